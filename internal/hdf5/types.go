package hdf5

// #include "shim.h"
import "C"

import (
	"fmt"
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

// Field is one number within an element.
type Field struct {
	Name   string // empty unless the element is compound
	Offset int
	Number
}

// Type describes the elements of a dataset as Dataset.Read delivers them.
type Type struct {
	Name   string  // for people
	Size   int     // bytes in an element
	Fields []Field // empty unless the element is made of numbers alone
	// Converted says that the file holds unusual numbers, such as float16, which the library turns into float64.
	Converted  bool
	StoredSize int                // bytes in an element in the file
	Enum       map[float64]string // the names of an enumeration's values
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
		if n, standard := s.number(s.own(C.H5Tget_super(t))); standard && described.Size == 2*n.Size {
			described.Name, described.Fields = "pair of "+n.String(), []Field{{"r", 0, n}, {"i", n.Size, n}}
		}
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

func (s *scope) describeCompound(t id, described Type) Type {
	names := s.memberNames(t)
	described.Name = "{" + strings.Join(names, ", ") + "}"
	for i, name := range names {
		n, standard := s.number(s.own(C.H5Tget_member_type(t, C.uint(i))))
		offset := int(C.H5Tget_member_offset(t, C.uint(i)))
		if n.Class == 0 || offset < 0 || offset+n.Size > described.Size {
			described.Fields, described.Converted = nil, false
			return described
		}
		described.Fields = append(described.Fields, Field{name, offset, n})
		described.Converted = described.Converted || !standard
	}
	if len(names) > 0 {
		described.Name = fmt.Sprintf("%s %s", described.Fields[0].Number, described.Name)
	}
	return described.delivered()
}

// delivered lays converted fields out as packed float64.
func (t Type) delivered() Type {
	if t.Converted {
		t.Size = 8 * len(t.Fields)
		for i := range t.Fields {
			t.Fields[i].Offset, t.Fields[i].Number = 8*i, NumberOf(shots.Float64)
		}
	}
	return t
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
