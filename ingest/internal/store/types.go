package store

import (
	"encoding/binary"
	"math"
	"strconv"
	"strings"
)

// Class is the kind of a number.
type Class uint8

// The classes. A boolean or an enumeration has the class of the integer that holds it.
const (
	Signed Class = iota + 1
	Unsigned
	Float
)

// Number is a two's-complement integer of 1, 2, 4 or 8 bytes, or an IEEE float of 4 or 8.
type Number struct {
	Class     Class
	Size      int
	BigEndian bool
}

// Float64 is a little-endian double.
var Float64 = Number{Class: Float, Size: 8}

func (n Number) String() string {
	name := [...]string{Signed: "int", Unsigned: "uint", Float: "float"}[n.Class] + strconv.Itoa(8*n.Size)
	if n.BigEndian {
		return "big-endian " + name
	}
	return name
}

// Decode is the value of the number at the start of data. It is for headers and small arrays.
func (n Number) Decode(data []byte) float64 {
	var word [8]byte
	var bits uint64
	if n.BigEndian {
		copy(word[8-n.Size:], data[:n.Size])
		bits = binary.BigEndian.Uint64(word[:])
	} else {
		copy(word[:], data[:n.Size])
		bits = binary.LittleEndian.Uint64(word[:])
	}
	switch {
	case n.Class == Unsigned:
		return float64(bits)
	case n.Class == Signed:
		unused := 64 - 8*n.Size
		return float64(int64(bits<<unused) >> unused)
	case n.Size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

// Field is a number within an element, or an array of them in row-major order.
type Field struct {
	Name   string // empty unless the element is compound
	Offset int
	Number
	Shape []int // of an array column; empty for one number
}

// Type describes the elements of an array.
type Type struct {
	Name   string  // for people
	Size   int     // bytes in an element
	Fields []Field // its numbers; a complex one has the fields r and i
	// Texts names the members of a compound that hold text, which Node.Value reads.
	Texts []string
	Enum  map[float64]string // the names of an enumeration's values
	// Converted says that raw chunks hold unusual numbers, of StoredSize bytes an element, and not these.
	Converted  bool
	StoredSize int
}

// Text is the type of an array of strings, which Node.Value reads.
var Text = Type{Name: "text"}

// IsText reports whether each element is a string.
func (t Type) IsText() bool { return t.Name == Text.Name }

// Real is the type of an array of plain numbers.
func Real(n Number) Type { return Type{Name: n.String(), Size: n.Size, Fields: []Field{{Number: n}}} }

// Complex is the type of an array of pairs, the real part first.
func Complex(n Number) Type {
	return Compound(2*n.Size, []Field{{Name: "r", Number: n}, {Name: "i", Offset: n.Size, Number: n}}, nil)
}

// Compound is the type of a table whose rows have size bytes. A complex column z is two fields, z_real and z_imag.
func Compound(size int, fields []Field, texts []string) Type {
	var names []string
	for _, field := range fields {
		names = append(names, field.Name)
	}
	name := "{" + strings.Join(append(names, texts...), ", ") + "}"
	if len(fields) > 0 {
		name = fields[0].String() + " " + name
	}
	return Type{Name: name, Size: size, Fields: fields, Texts: texts}
}

// Value is the content of an attribute or a small array, flattened. An enumeration has both numbers and texts.
type Value struct {
	Numbers    []float64
	Texts      []string
	References []uint64 // addresses of nodes in the same file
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

// Attribute is a named value on a node.
type Attribute struct {
	Name string
	Value
}

// Elements is the product of a shape. It saturates at 2⁶², so that a damaged shape cannot wrap round.
func Elements(shape []int) int {
	const most = 1 << 62
	n := 1
	for _, length := range shape {
		if length > 0 && n > most/length {
			n = most
		} else {
			n *= length
		}
	}
	return n
}
