package hdf5store

import (
	"errors"
	"io"
	"slices"

	"qreplay/ingest/internal/store"
	"qreplay/internal/hdf5"
)

type node struct {
	object *hdf5.Object
	file   *file
}

// file is what the nodes of one file share.
type file struct {
	isMATLAB    bool
	cells       int // met so far
	listedCells bool
	wholeRows   map[string]int // of each table whose last row was cut short
}

// presented hides the way in which a program packed a table, a list or a text into HDF5.
func (n node) presented() store.Node {
	o := n.object
	switch rows, isCut := n.file.wholeRows[o.Parent.Path]; {
	case o.Kind == hdf5.KindGroup:
		if frame, isFrame := asFrame(n); isFrame {
			return frame
		}
	case n.file.isMATLAB && o.Type.Name == "reference":
		return asCells(n, 0)
	case o.Type.Name == hdf5.VariableRows:
		return &store.Array{Problem: errors.New("it has rows of variable length: cut them to one length, and save them as a plain matrix")}
	case holdsCharacters(o):
		return characters{n}
	case isCut && len(o.Shape) > 0 && o.Shape[0] == rows+1:
		return shortened{n}
	}
	return n
}

// child is a member that is known to exist, as it is stored.
func (n node) child(name string) node { return node{n.object.Find(name), n.file} }

var kinds = [...]store.Kind{
	hdf5.KindBroken: store.KindBroken, hdf5.KindGroup: store.KindGroup,
	hdf5.KindDataset: store.KindArray, hdf5.KindType: store.KindOther,
}

var classes = [...]store.Class{hdf5.Signed: store.Signed, hdf5.Unsigned: store.Unsigned, hdf5.Float: store.Float}

func (n node) Info() store.Info {
	o := n.object
	info := store.Info{Kind: kinds[o.Kind], Problem: o.Problem, Shape: o.Shape, Type: typeOf(o.Type), Linked: o.Linked}
	if o.Kind != hdf5.KindBroken {
		info.ID = store.ID{File: o.File.Path, Address: o.Address}
	}
	return info
}

func typeOf(t hdf5.Type) store.Type {
	converted := store.Type{Name: t.Name, Size: t.Size, Texts: t.Texts, Enum: t.Enum, Converted: t.Converted, StoredSize: t.StoredSize}
	for _, f := range t.Fields {
		number := store.Number{Class: classes[f.Class], Size: f.Size, BigEndian: f.BigEndian}
		converted.Fields = append(converted.Fields, store.Field{Name: f.Name, Offset: f.Offset, Number: number, Shape: f.Shape})
	}
	return converted
}

func (n node) Names() ([]string, error) {
	names, err := n.object.Names()
	return slices.DeleteFunc(names, func(name string) bool { return n.file.isMATLAB && name == cellGroup }), err
}

func (n node) Member(name string) store.Node {
	member := n.object.Visit(name) // the store remembers the members that are worth it
	if member == nil {
		return nil
	}
	return node{member, n.file}.presented()
}

func (n node) Attributes() ([]store.Attribute, error) {
	var attributes []store.Attribute
	for _, a := range n.object.Attributes() {
		attributes = append(attributes, store.Attribute{Name: a.Name, Value: store.Value(a.Value)})
	}
	return attributes, n.object.Problem
}

func (n node) Value(member string) (store.Value, error) {
	d, err := n.object.Open()
	if err != nil {
		return store.Value{}, err
	}
	value, err := d.Value(member)
	return store.Value(value), err
}

func (n node) Open() (*store.Data, error) {
	d, err := n.object.Open()
	if err != nil {
		return nil, err
	}
	data := &store.Data{Box: d.Read, Unwritten: d.Unwritten, Elsewhere: d.Elsewhere || d.File.Root != n.root()}
	if d.Offset >= 0 && !d.Type.Converted {
		data.Flat = d.File
		data.Offset = d.Offset
	}
	if d.Chunk == nil {
		return data, nil
	}
	data.Chunks = &store.Chunks{Shape: d.Chunk}
	for _, filter := range d.Filters {
		data.Chunks.Filters = append(data.Chunks.Filters, filter.ID)
		data.Chunks.Parameters = append(data.Chunks.Parameters, filter.Parameters)
	}
	if !d.RawEdges && !d.Type.Indirect {
		data.Chunks.Raw = rawChunks{d}
	}
	return data, d.CheckFilters()
}

// root is that of the file where the node's path starts.
func (n node) root() *hdf5.Object {
	o := n.object
	for o.Parent != nil {
		o = o.Parent
	}
	return o
}

type rawChunks struct{ dataset *hdf5.Dataset }

func (c rawChunks) Read(buffer []byte, origin []int) ([]byte, uint32, error) {
	chunk := hdf5.RawChunk{Data: buffer}
	err := c.dataset.ReadChunk(&chunk, origin)
	return chunk.Data, chunk.Skipped, err
}

func (c rawChunks) Locates() bool { return c.dataset.LocatesChunks() }

func (c rawChunks) Locate(origin []int) (*io.SectionReader, error) {
	return c.dataset.LocateChunk(origin)
}

func (c rawChunks) Convert(stored []byte) ([]byte, error) { return c.dataset.Convert(stored) }

func (c rawChunks) Growing() error {
	if c.dataset.File.Grew() {
		return hdf5.ErrGrowing
	}
	return nil
}
