package store

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
)

// maxValueBytes bounds an array that is read whole, as coordinates and tables of names are.
const maxValueBytes = 128 << 20

var errNotArray = errors.New("it is not an array of numbers")

// Group is a node whose members are all known.
type Group struct {
	Members map[string]Node // a name holds no slash
	Attrs   []Attribute
}

// Info implements Node.
func (g *Group) Info() Info { return Info{Kind: KindGroup} }

// Names implements Node.
func (g *Group) Names() ([]string, error) { return slices.Collect(maps.Keys(g.Members)), nil }

// Member implements Node.
func (g *Group) Member(name string) Node { return g.Members[name] }

// Attributes implements Node.
func (g *Group) Attributes() ([]Attribute, error) { return g.Attrs, nil }

// Open implements Node.
func (g *Group) Open() (*Data, error) { return nil, errNotArray }

// Value implements Node.
func (g *Group) Value(string) (Value, error) { return Value{}, errNotArray }

// Array is a node whose elements can be had as row-major bytes. Shape, Transposed and Dimensions are as in Info.
type Array struct {
	Shape      []int
	Transposed bool
	Dimensions []string
	Type       Type
	Attrs      []Attribute
	Problem    error // makes it a broken node: one that is reported only if it may have held the shots

	// Bytes gives the elements from offset 0 on, safe for concurrent use. It is called when they are first needed,
	// and perhaps again, so a costly one should remember its result.
	Bytes func() (io.ReaderAt, error)
	// Imaginary is set for a Complex type whose imaginary parts lie apart. Bytes then gives the real parts alone.
	Imaginary func() (io.ReaderAt, error)
	// Texts gives the strings of a Text array in row-major order, or those of a member named in Type.Texts.
	Texts func(member string) ([]string, error)
}

// Info implements Node.
func (a *Array) Info() Info {
	if a.Problem != nil {
		return Info{Kind: KindBroken, Problem: a.Problem}
	}
	return Info{Kind: KindArray, Shape: a.Shape, Transposed: a.Transposed, Dimensions: a.Dimensions, Type: a.Type}
}

// Names implements Node.
func (a *Array) Names() ([]string, error) { return nil, nil }

// Member implements Node.
func (a *Array) Member(string) Node { return nil }

// Attributes implements Node.
func (a *Array) Attributes() ([]Attribute, error) { return a.Attrs, nil }

// Open implements Node.
func (a *Array) Open() (*Data, error) {
	if a.Bytes == nil {
		return nil, errNotArray
	}
	var data Data
	var err error
	data.Flat, err = a.Bytes()
	if err == nil && a.Imaginary != nil {
		data.Imaginary, err = a.Imaginary()
	}
	return &data, err
}

// Value implements Node.
func (a *Array) Value(member string) (Value, error) {
	if member == "" && a.Type.IsText() || slices.Contains(a.Type.Texts, member) {
		texts, err := a.Texts(member)
		return Value{Texts: texts}, err
	}
	index := slices.IndexFunc(a.Type.Fields, func(f Field) bool { return f.Name == member && len(f.Shape) == 0 })
	if index < 0 || a.Imaginary != nil {
		return Value{}, nil
	}
	count := Elements(a.Shape)
	if Elements([]int{count, max(8, a.Type.Size)}) > maxValueBytes {
		return Value{}, fmt.Errorf("%d values are over the limit for a table of names or coordinates", count)
	}
	data, err := a.Open()
	if err != nil {
		return Value{}, err
	}
	raw := make([]byte, count*a.Type.Size)
	if n, err := data.Flat.ReadAt(raw, 0); n < len(raw) {
		return Value{}, err
	}
	field := a.Type.Fields[index]
	numbers := make([]float64, count)
	for i := range numbers {
		numbers[i] = field.Decode(raw[i*a.Type.Size+field.Offset:])
	}
	return Value{Numbers: numbers}, nil
}
