package hdf5

// #include "shim.h"
import "C"

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unsafe"
)

// maxValueBytes bounds what is read whole: attributes, coordinates and tables of names.
const maxValueBytes = 128 << 20

// Value is the content of an attribute or a small dataset, flattened. An enumeration has both
// numbers and texts. A type with no use here leaves all empty.
type Value struct {
	Numbers    []float64
	Texts      []string
	References []uint64 // addresses; of a list of lists, the first of each, or 0
}

// Len is the number of elements.
func (v Value) Len() int { return max(len(v.Numbers), len(v.Texts), len(v.References)) }

// Text is the only element if that is text, and otherwise empty.
func (v Value) Text() string {
	if len(v.Texts) != 1 {
		return ""
	}
	return v.Texts[0]
}

// Number is the only element, if that is a number.
func (v Value) Number() (float64, bool) {
	if len(v.Numbers) != 1 {
		return 0, false
	}
	return v.Numbers[0], true
}

// Attribute is a named value on an object.
type Attribute struct {
	Name string
	Value
}

// Attributes lists an object's attributes by name. A failure to read one is kept in Problem.
func (o *Object) Attributes() []Attribute {
	if o == nil || o.Kind == KindBroken {
		return nil
	}
	if o.attributes != nil {
		return o.attributes
	}
	o.attributes = []Attribute{}
	err := call(func(s *scope) {
		object := s.openObject(o)
		names := s.list(func(names *C.qr_names) C.herr_t { return C.qr_list_attributes(object, names) })
		for _, name := range slices.Sorted(maps.Keys(names)) {
			s.expect(o.File, 0)
			attribute := s.own(C.H5Aopen(object, s.text(name), defaults))
			value := s.readValue(s.own(C.H5Aget_type(attribute)), s.own(C.H5Aget_space(attribute)), "",
				func(t id, buffer unsafe.Pointer) C.herr_t { return C.H5Aread(attribute, t, buffer) })
			o.attributes = append(o.attributes, Attribute{name, value})
		}
	})
	if err != nil {
		o.Problem = fmt.Errorf("its attributes cannot be read: %w", damaged(err))
	}
	return o.attributes
}

// Attr is the first of the named attributes that the object has, in any letter case, or an empty value.
func (o *Object) Attr(names ...string) Value {
	for _, name := range names {
		for _, attribute := range o.Attributes() {
			if strings.EqualFold(attribute.Name, name) {
				return attribute.Value
			}
		}
	}
	return Value{}
}

// Value reads a small dataset whole through the library, or with a member's name that column of a compound one.
func (d *Dataset) Value(member string) (Value, error) {
	var value Value
	if err := d.CheckFilters(); err != nil {
		return value, err
	}
	err := d.call(func(s *scope, dataset id) {
		s.expect(d.File, Elements(d.Shape))
		all := s.own(C.H5Dget_space(dataset))
		value = s.readValue(s.own(C.H5Dget_type(dataset)), all, member, func(t id, buffer unsafe.Pointer) C.herr_t {
			if s.read(d, t, all, all, buffer); s.err != nil {
				return -1
			}
			return 0
		})
	})
	return value, err
}

// A valueReader reads all elements of an attribute or dataset, converted to a given type.
type valueReader struct {
	*scope
	space  id
	count  int
	member string
	shape  []int // of each element, if that is an array
	read   func(t id, buffer unsafe.Pointer) C.herr_t
}

func (s *scope) readValue(t, space id, member string, read func(id, unsafe.Pointer) C.herr_t) Value {
	r := valueReader{scope: s, space: space, count: Elements(s.shape(space)), member: member, read: read}
	if member != "" {
		index := C.H5Tget_member_index(t, s.text(member))
		if index < 0 {
			return Value{}
		}
		t = s.own(C.H5Tget_member_type(t, C.uint(index)))
	}
	if t < 0 || r.count == 0 {
		return Value{}
	}
	if C.H5Tget_class(t) == C.H5T_ARRAY {
		r.shape = s.arrayShape(t)
		r.count = Elements(append([]int{r.count}, r.shape...))
		t = s.own(C.H5Tget_super(t))
	}
	if Elements([]int{r.count, max(8, int(C.H5Tget_size(t)))}) > maxValueBytes {
		s.fail(fmt.Errorf("%d values are over the limit for a table of names or coordinates", r.count))
		return Value{}
	}
	switch C.H5Tget_class(t) {
	case C.H5T_INTEGER, C.H5T_FLOAT:
		return Value{Numbers: readAs[float64](r, C.H5T_NATIVE_DOUBLE_g, r.count)}
	case C.H5T_BITFIELD:
		var value Value
		for _, bits := range readAs[uint8](r, C.H5T_NATIVE_B8_g, r.count) {
			value.Numbers = append(value.Numbers, float64(bits))
		}
		return value
	case C.H5T_ENUM:
		return r.enumeration(t)
	case C.H5T_STRING:
		return Value{Texts: r.texts(t)}
	case C.H5T_REFERENCE:
		if C.H5Tequal(t, C.H5T_STD_REF_OBJ_g) > 0 {
			return Value{References: readAs[uint64](r, t, r.count)}
		}
	case C.H5T_VLEN:
		if r.shape == nil && C.H5Tequal(s.own(C.H5Tget_super(t)), C.H5T_STD_REF_OBJ_g) > 0 {
			return Value{References: r.firstReferences()}
		}
	}
	return Value{}
}

// readAs returns nil on failure.
func readAs[T any](r valueReader, t id, length int) []T {
	if length == 0 {
		return nil
	}
	if r.shape != nil {
		t = r.own(C.H5Tarray_create2(t, C.uint(len(r.shape)), sizes(r.shape)))
	}
	buffer := make([]T, length)
	if status := r.read(r.compound(t, r.member), unsafe.Pointer(&buffer[0])); status < 0 {
		r.ok(status)
		return nil
	}
	return buffer
}

func (r valueReader) texts(t id) []string {
	texts := make([]string, 0, r.count)
	if C.H5Tis_variable_str(t) > 0 {
		for _, text := range readAs[*C.char](r, r.variableText(C.H5Tget_cset(t)), r.count) {
			texts = append(texts, C.GoString(text))
			C.H5free_memory(unsafe.Pointer(text))
		}
		return texts
	}
	size := max(1, int(C.H5Tget_size(t)))
	for padded := range slices.Chunk(readAs[byte](r, t, r.count*size), size) {
		text, _, _ := strings.Cut(string(padded), "\x00")
		texts = append(texts, strings.TrimRight(text, " "))
	}
	return texts
}

func (r valueReader) enumeration(t id) Value {
	names := r.enumNames(t)
	value := Value{Numbers: readAs[float64](r, C.H5T_NATIVE_DOUBLE_g, r.count)}
	for _, number := range value.Numbers {
		value.Texts = append(value.Texts, names[number])
	}
	return value
}

// enumNames gives the name of each value of an enumeration.
func (s *scope) enumNames(t id) map[float64]string {
	base := s.own(C.H5Tget_super(t))
	if C.H5Tget_size(base) > 8 || C.H5Tget_size(t) > 8 {
		return nil
	}
	names := map[float64]string{}
	for i, name := range s.memberNames(t) {
		var value float64
		s.ok(C.H5Tget_member_value(t, C.uint(i), unsafe.Pointer(&value)))
		s.ok(C.H5Tconvert(base, C.H5T_NATIVE_DOUBLE_g, 1, unsafe.Pointer(&value), nil, defaults))
		names[value] = name
	}
	return names
}

func (r valueReader) firstReferences() []uint64 {
	t := r.own(C.H5Tvlen_create(C.H5T_STD_REF_OBJ_g))
	lists := readAs[C.hvl_t](r, t, r.count)
	addresses := make([]uint64, len(lists))
	for i, list := range lists {
		if list.len > 0 {
			addresses[i] = *(*uint64)(list.p)
		}
	}
	if lists != nil {
		C.qr_reclaim(t, r.space, unsafe.Pointer(&lists[0]))
	}
	return addresses
}
