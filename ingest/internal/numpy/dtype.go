package numpy

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
)

// An unsupported type is sound, but is not read.
type unsupported string

func (u unsupported) Error() string { return string(u) }

const errObjects unsupported = "it holds pickled Python objects, such as a dict or rows of unequal length, and unpickling could run any code: " +
	"save plain arrays, as with np.savez(file, ground=np.asarray(g), excited=np.asarray(e))"

// A scalar is a type without fields, such as "<f8".
type scalar struct {
	kind   byte // NumPy's letter
	size   int
	number store.Number // of the value, of each part of a complex one, or of each character
}

var scalarPattern = regexp.MustCompile(`^([<>|=]?)([biufcSUVMmO])(\d{0,9})(\[\w+\])?$`)

func parseScalar(descr string) (scalar, error) {
	parts := scalarPattern.FindStringSubmatch(descr)
	if parts == nil {
		return scalar{}, fmt.Errorf("%q is not a NumPy type", descr)
	}
	size, _ := strconv.Atoi(parts[3]) // an absent size is 0
	s := scalar{kind: parts[2][0], size: size}
	s.number = store.Number{Class: store.Signed, Size: size, BigEndian: parts[1] == ">"}
	switch s.kind {
	case 'O':
		return s, errObjects
	case 'S', 'V':
		return s, nil
	case 'U':
		s.size *= 4
		s.number.Size = 4
	case 'u':
		s.number.Class = store.Unsigned
	case 'f':
		s.number.Class = store.Float
	case 'c':
		s.number.Class = store.Float
		s.number.Size = size / 2
	}
	switch isFloat := s.number.Class == store.Float; {
	case isFloat && s.number.Size > 8:
		return s, unsupported("it holds long doubles, whose form depends on the machine: save it as float64 or complex128")
	case !slices.Contains([]int{1, 2, 4, 8}, s.number.Size), isFloat && s.number.Size == 1, s.kind == 'c' && size != 8 && size != 16:
		return s, fmt.Errorf("%q is not a NumPy type", descr)
	}
	return s, nil
}

func (s scalar) isHalf() bool { return s.kind == 'f' && s.size == 2 }

// textDecoder is nil unless the type is a string.
func (s scalar) textDecoder() func([]byte) string {
	switch s.kind {
	case 'S':
		return unpack.Text
	case 'U':
		return unpack.WideText(s.number)
	}
	return nil
}

// decodeHalf reads an IEEE float of 16 bits: a sign, five bits of exponent and ten of fraction.
func (s scalar) decodeHalf(data []byte) float64 {
	bits := int(store.Number{Class: store.Unsigned, Size: 2, BigEndian: s.number.BigEndian}.Decode(data))
	exponent := bits >> 10 & 31
	fraction := float64(bits & 1023)
	value := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		value = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		value = math.Inf(1)
	case exponent == 31:
		value = math.NaN()
	}
	if bits>>15 == 1 {
		return -value
	}
	return value
}

// A structure is a structured type, with the fields of nested ones flattened.
type structure struct {
	size      int
	fields    []store.Field
	textNames []string
	texts     map[string]textField
}

type textField struct {
	offset int
	scalar
}

var errField = errors.New("a field of its structured type is not (name, type) or (name, type, shape)")

// addFields appends a list of fields, in which padding has fields of its own.
func (s *structure) addFields(list literal, prefix string) error {
	for _, field := range list.items {
		if len(field.items) != 2 && len(field.items) != 3 {
			return errField
		}
		name := field.items[0]
		if len(name.items) == 2 { // (title, name)
			name = name.items[1]
		}
		var shape []int
		var err error
		if len(field.items) == 3 {
			if shape, err = field.items[2].shape(); err != nil {
				return err
			}
		}
		switch descr := field.items[1]; {
		case !descr.sequence:
			err = s.addField(prefix+name.text, descr.text, shape)
		case len(shape) == 0:
			err = s.addFields(descr, prefix+name.text+"_")
		default:
			err = unsupported(fmt.Sprintf("its field %q is an array of records: save its members as fields of their own", name.text))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *structure) addField(name, descr string, shape []int) error {
	element, err := parseScalar(descr)
	if err != nil {
		return err
	}
	field := store.Field{Name: name, Offset: s.size, Number: element.number, Shape: shape}
	size := store.Elements(append([]int{element.size}, shape...))
	if size > maxElementBytes-s.size {
		return fmt.Errorf("a row is larger than the limit of %d MiB", maxElementBytes>>20)
	}
	s.size += size
	switch {
	case element.isHalf():
		return unsupported(fmt.Sprintf("its field %q is float16, which is read only as a whole array: save it as float32", name))
	case element.kind == 'V', size == 0, element.textDecoder() != nil && len(shape) > 0:
	case name == "":
		return errField
	case element.textDecoder() != nil:
		s.textNames = append(s.textNames, name)
		s.texts[name] = textField{field.Offset, element}
	case element.kind == 'c' && len(shape) > 0:
		field.Shape = append(shape, 2)
		s.fields = append(s.fields, field)
	case element.kind == 'c':
		s.fields = append(s.fields,
			store.Field{Name: name + "_real", Offset: field.Offset, Number: field.Number},
			store.Field{Name: name + "_imag", Offset: field.Offset + field.Size, Number: field.Number})
	default:
		s.fields = append(s.fields, field)
	}
	return nil
}
