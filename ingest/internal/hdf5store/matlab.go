package hdf5store

import (
	"errors"
	"slices"
	"strings"

	"qreplay/ingest/internal/matfile"
	"qreplay/ingest/internal/store"
	"qreplay/internal/hdf5"
)

// cellGroup holds the contents of all cells.
const cellGroup = "#refs#"

// maxCellDepth bounds cells within cells, which in a damaged file may lead round in a cycle.
const maxCellDepth = 32

// asCells reads a cell array of MATLAB v7.3, or a field of an array of structs: a dataset of references into cellGroup.
func asCells(n node, depth int) store.Node {
	const mostCells = 200_000
	o := n.object
	n.file.cells += store.Elements(o.Shape)
	if depth > maxCellDepth || n.file.cells > mostCells || n.file.cells < 0 {
		return &store.Array{Problem: errors.New("the file's cells are over the limit of 200,000, or nested deeper than 32: join the shots into one matrix, as cell2mat does")}
	}
	value, err := n.Value("")
	if err != nil || len(value.References) == 0 {
		return n
	}
	cells := make([]store.Node, len(value.References))
	for i, address := range value.References {
		cells[i] = n.file.cell(o.File, address, depth)
	}
	size := slices.Clone(o.Shape)
	slices.Reverse(size)
	return matfile.Cells(size, cells)
}

func (f *file) cell(in *hdf5.File, address uint64, depth int) store.Node {
	if refs := in.Root.Find(cellGroup); in.Referent(address) == nil && refs != nil && !f.listedCells {
		f.listedCells = true
		names, _ := refs.Names() // a cell that is not found says so
		for _, name := range names {
			refs.Find(name)
		}
	}
	n := node{in.Referent(address), f}
	switch o := n.object; {
	case o == nil:
		return &store.Array{Problem: errors.New("the file is damaged, since this cell refers to nothing: copy it again from its source")}
	case o.Type.Name == "reference":
		return asCells(n, depth+1)
	case o.Attr("MATLAB_class").Text() == "char" && len(o.Shape) == 2:
		return matfile.Characters(o.Shape[1], func() (string, error) {
			codes, err := n.Value("")
			var text strings.Builder
			for _, code := range codes.Numbers {
				text.WriteRune(rune(code))
			}
			return text.String(), err
		})
	}
	return transposed{n}
}

// transposed is a cell's content, which no layout gets to see in a series of shots.
type transposed struct{ node }

func (t transposed) Info() store.Info {
	info := t.node.Info()
	info.Transposed = info.Kind == store.KindArray
	return info
}
