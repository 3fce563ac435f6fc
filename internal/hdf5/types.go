package hdf5

// #include "shim.h"
import "C"

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"qreplay/internal/shots"
)

// Class is the kind of a number.
type Class uint8

// The classes. An enumeration, such as h5py's bool, has the class of its base.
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

var recordNumbers = [...]Number{
	shots.Int8: {Class: Signed, Size: 1}, shots.Uint8: {Class: Unsigned, Size: 1},
	shots.Int16: {Class: Signed, Size: 2}, shots.Uint16: {Class: Unsigned, Size: 2},
	shots.Float32: {Class: Float, Size: 4}, shots.Float64: {Class: Float, Size: 8},
}

// NumberOf is the stored form of t. The supported machines are all little-endian.
func NumberOf(t shots.Type) Number { return recordNumbers[t] }

// RecordType is the type in which blocks carry n.
func (n Number) RecordType() shots.Type {
	for t, candidate := range recordNumbers {
		if candidate.Class == n.Class && candidate.Size == n.Size {
			return shots.Type(t)
		}
	}
	return shots.Float64
}

func (n Number) String() string {
	name := [...]string{Signed: "int", Unsigned: "uint", Float: "float"}[n.Class] + strconv.Itoa(8*n.Size)
	if n.BigEndian {
		return "big-endian " + name
	}
	return name
}

// Field is a number within an element, or an array of them in row-major order.
type Field struct {
	Name   string // empty unless the element is compound
	Offset int
	Number
	Shape []int // of an array column; empty for one number
}

// Type describes the elements of a dataset as Dataset.Read delivers them.
type Type struct {
	Name   string   // for people
	Size   int      // bytes in an element
	Fields []Field  // its numbers
	Texts  []string // the members of a compound that hold text, or an array of texts
	// Converted says that the file holds unusual numbers, such as float16, which the library turns into float64.
	Converted  bool
	StoredSize int // bytes in an element in the file
	// Indirect says that an element holds data of variable length, so that only the library can read it.
	Indirect bool
	Enum     map[float64]string // the names of an enumeration's values
}

func (n Number) handle() id {
	order := 0
	if n.BigEndian {
		order = 1
	}
	var orders [2]id
	switch (Number{Class: n.Class, Size: n.Size}) {
	case Number{Class: Signed, Size: 1}:
		orders = [2]id{C.H5T_STD_I8LE_g, C.H5T_STD_I8BE_g}
	case Number{Class: Signed, Size: 2}:
		orders = [2]id{C.H5T_STD_I16LE_g, C.H5T_STD_I16BE_g}
	case Number{Class: Signed, Size: 4}:
		orders = [2]id{C.H5T_STD_I32LE_g, C.H5T_STD_I32BE_g}
	case Number{Class: Signed, Size: 8}:
		orders = [2]id{C.H5T_STD_I64LE_g, C.H5T_STD_I64BE_g}
	case Number{Class: Unsigned, Size: 1}:
		orders = [2]id{C.H5T_STD_U8LE_g, C.H5T_STD_U8BE_g}
	case Number{Class: Unsigned, Size: 2}:
		orders = [2]id{C.H5T_STD_U16LE_g, C.H5T_STD_U16BE_g}
	case Number{Class: Unsigned, Size: 4}:
		orders = [2]id{C.H5T_STD_U32LE_g, C.H5T_STD_U32BE_g}
	case Number{Class: Unsigned, Size: 8}:
		orders = [2]id{C.H5T_STD_U64LE_g, C.H5T_STD_U64BE_g}
	case Number{Class: Float, Size: 4}:
		orders = [2]id{C.H5T_IEEE_F32LE_g, C.H5T_IEEE_F32BE_g}
	case Number{Class: Float, Size: 8}:
		orders = [2]id{C.H5T_IEEE_F64LE_g, C.H5T_IEEE_F64BE_g}
	default:
		return -1
	}
	return orders[order]
}

// number describes a numeric type. Its class is 0 for any other, and standard says whether Go can read its bytes.
func (s *scope) number(t id) (n Number, standard bool) {
	switch C.H5Tget_class(t) {
	case C.H5T_ENUM:
		return s.number(s.own(C.H5Tget_super(t)))
	case C.H5T_FLOAT:
		n.Class = Float
	case C.H5T_BITFIELD: // PyTables' bool
		if C.H5Tget_size(t) == 1 {
			return Number{Class: Unsigned, Size: 1}, true
		}
		return n, false
	case C.H5T_INTEGER:
		n.Class = Signed
		if C.H5Tget_sign(t) == C.H5T_SGN_NONE {
			n.Class = Unsigned
		}
	default:
		return n, false
	}
	n.Size, n.BigEndian = int(C.H5Tget_size(t)), C.H5Tget_order(t) == C.H5T_ORDER_BE
	return n, n.handle() >= 0 && C.H5Tequal(t, n.handle()) > 0
}

// VariableRows is the name of a type whose elements are lists, each of any length.
const VariableRows = "variable-length rows"

const nativeComplex = 11 // H5T_COMPLEX, from libhdf5 2.0

func (s *scope) describeType(t id) Type {
	described := Type{Name: "other", Size: int(C.H5Tget_size(t))}
	described.StoredSize = described.Size
	switch C.H5Tget_class(t) {
	case C.H5T_STRING:
		described.Name = "text"
	case C.H5T_REFERENCE:
		described.Name = "reference"
	case C.H5T_COMPOUND:
		return s.describeCompound(t, described)
	case C.H5T_ARRAY, nativeComplex:
		if n, shape, standard := s.numbers(t); n.Class != 0 && slices.Equal(shape, []int{2}) {
			described.Name = "pair of " + n.String()
			described.Fields = []Field{{Name: "r", Number: n}, {Name: "i", Offset: n.Size, Number: n}}
			described.Converted = !standard
		}
	case C.H5T_VLEN:
		described.Name = VariableRows
	case C.H5T_ENUM:
		described.Enum = s.enumNames(t)
		fallthrough
	default:
		if n, standard := s.number(t); n.Class != 0 {
			described.Name, described.Fields, described.Converted = n.String(), []Field{{Number: n}}, !standard
		}
	}
	return described.delivered()
}

// numbers is number for a type that may also be an array of numbers, or a native complex number, which is an array of two.
func (s *scope) numbers(t id) (n Number, shape []int, standard bool) {
	switch C.H5Tget_class(t) {
	case nativeComplex:
		shape = []int{2}
	case C.H5T_ARRAY:
		shape = s.arrayShape(t)
	case C.H5T_COMPOUND:
		if !slices.Equal(s.memberNames(t), []string{"r", "i"}) { // h5py's complex number
			return n, nil, false
		}
		n, standard = s.number(s.own(C.H5Tget_member_type(t, 0)))
		if !standard || int(C.H5Tget_size(t)) != 2*n.Size || int(C.H5Tget_member_offset(t, 1)) != n.Size {
			return Number{}, nil, false
		}
		return n, []int{2}, true
	default:
		n, standard = s.number(t)
		return n, nil, standard
	}
	n, inner, standard := s.numbers(s.own(C.H5Tget_super(t)))
	return n, append(shape, inner...), standard
}

func (s *scope) arrayShape(t id) []int {
	var lengths [C.H5S_MAX_RANK]C.hsize_t
	rank := C.H5Tget_array_ndims(t)
	if !s.ok(rank) || rank > C.H5S_MAX_RANK || !s.ok(C.H5Tget_array_dims2(t, &lengths[0])) {
		return nil
	}
	shape := make([]int, rank)
	for i := range shape {
		shape[i] = int(lengths[i])
	}
	return shape
}

func (s *scope) holdsText(t id) bool {
	if C.H5Tget_class(t) == C.H5T_ARRAY {
		t = s.own(C.H5Tget_super(t))
	}
	return C.H5Tget_class(t) == C.H5T_STRING
}

// describeCompound leaves out the members that are neither numbers nor text.
func (s *scope) describeCompound(t id, described Type) Type {
	names := s.memberNames(t)
	described.Name = "{" + strings.Join(names, ", ") + "}"
	for i, name := range names {
		member := s.own(C.H5Tget_member_type(t, C.uint(i)))
		n, shape, standard := s.numbers(member)
		field := Field{Name: name, Offset: int(C.H5Tget_member_offset(t, C.uint(i))), Number: n, Shape: shape}
		switch class := C.H5Tget_class(member); {
		case s.holdsText(member):
			described.Texts = append(described.Texts, name)
		case n.Class == 0 || field.Offset < 0 || Elements(append([]int{n.Size}, shape...)) > described.Size-field.Offset,
			!standard && class != C.H5T_INTEGER && class != C.H5T_FLOAT:
		default:
			described.Fields = append(described.Fields, field)
			described.Converted = described.Converted || !standard
		}
	}
	if len(described.Fields) == 0 {
		return described
	}
	described.Indirect = C.qr_is_indirect(t) != 0
	described.Converted = described.Converted || described.Indirect
	described.Name = fmt.Sprintf("%s %s", described.Fields[0].Number, described.Name)
	return described.delivered()
}

// delivered lays converted fields out as packed float64.
func (t Type) delivered() Type {
	if t.Converted {
		t.Size = 0
		for i := range t.Fields {
			t.Fields[i].Offset = t.Size
			t.Fields[i].Number = Number{Class: Float, Size: 8}
			t.Size += 8 * Elements(t.Fields[i].Shape)
		}
	}
	return t
}

// asDoubles is the library's form of the delivered type, for a stored one that is converted.
func (s *scope) asDoubles(stored id, delivered Type) id {
	switch C.H5Tget_class(stored) {
	case nativeComplex:
		return s.own(C.qr_complex_double())
	case C.H5T_ARRAY:
		shape := s.arrayShape(stored)
		element := s.asDoubles(s.own(C.H5Tget_super(stored)), Type{})
		return s.own(C.H5Tarray_create2(element, C.uint(len(shape)), sizes(shape)))
	case C.H5T_COMPOUND:
		if len(delivered.Fields) == 0 {
			return s.compound(C.H5T_NATIVE_DOUBLE_g, "r", "i")
		}
		row := s.own(C.H5Tcreate(C.H5T_COMPOUND, C.size_t(delivered.Size)))
		for _, field := range delivered.Fields {
			name := s.text(field.Name)
			member := s.own(C.H5Tget_member_type(stored, C.uint(C.H5Tget_member_index(stored, name))))
			s.ok(C.H5Tinsert(row, name, C.size_t(field.Offset), s.asDoubles(member, Type{})))
		}
		return row
	}
	return C.H5T_NATIVE_DOUBLE_g
}

func (s *scope) memberNames(t id) []string {
	var names []string
	for i := range max(0, C.H5Tget_nmembers(t)) {
		name := C.H5Tget_member_name(t, C.uint(i))
		names = append(names, C.GoString(name))
		C.H5free_memory(unsafe.Pointer(name))
	}
	return names
}

// compound packs members of one type under the given names. Without names it is that type.
func (s *scope) compound(member id, names ...string) id {
	if len(names) == 0 || names[0] == "" {
		return member
	}
	size := C.H5Tget_size(member)
	t := s.own(C.H5Tcreate(C.H5T_COMPOUND, size*C.size_t(len(names))))
	for i, name := range names {
		s.ok(C.H5Tinsert(t, s.text(name), size*C.size_t(i), member))
	}
	return t
}

// variableText is the type of a C string in the given character set.
func (s *scope) variableText(set C.H5T_cset_t) id {
	t := s.own(C.H5Tcopy(C.H5T_C_S1_g))
	s.ok(C.H5Tset_size(t, ^C.size_t(0)))
	s.ok(C.H5Tset_cset(t, set))
	return t
}
