package matfile

import (
	"slices"
	"strconv"
	"strings"

	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
)

// CellNote tells users how Cells names them.
const CellNote = "MATLAB's cells are numbered from 0 here, so x{1} is /x/0."

// Cells presents a cell array of any version of MAT-file. The cells come in MATLAB's order, with the first axis of size
// the fastest. One cell is its content, a vector of strings is an array of text, and any other has a level of groups,
// with members numbered from 0, for each axis that is longer than 1.
func Cells(size []int, cells []store.Node) store.Node {
	size = slices.DeleteFunc(slices.Clone(size), func(length int) bool { return length == 1 })
	if len(size) == 1 && !slices.ContainsFunc(cells, isNotString) {
		return &store.Array{Shape: size, Type: store.Text, Texts: func(string) ([]string, error) { return stringsIn(cells) }}
	}
	return nest(size, cells, 1)
}

// nest makes the groups for the cells that lie step apart along the first axis.
func nest(size []int, cells []store.Node, step int) store.Node {
	if len(size) == 0 {
		return cells[0]
	}
	group := &store.Group{}
	for i := range size[0] {
		unpack.Add(group, strconv.Itoa(i), nest(size[1:], cells[i*step:], step*size[0]))
	}
	return group
}

func isNotString(node store.Node) bool {
	info := node.Info()
	return !info.Type.IsText() || len(info.Shape) > 0
}

func stringsIn(cells []store.Node) ([]string, error) {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		value, err := cell.Value("")
		if err != nil {
			return nil, err
		}
		texts[i] = value.Text()
	}
	return texts, nil
}

// Characters presents a char array as one string, or a string for each row. read gives it column by column.
func Characters(rows int, read func() (string, error)) store.Node {
	array := &store.Array{Type: store.Text}
	if rows > 1 {
		array.Shape = []int{rows}
	}
	array.Texts = func(string) ([]string, error) {
		all, err := read()
		if err != nil {
			return nil, err
		}
		characters := []rune(all)
		texts := make([]string, rows)
		for row := range texts {
			var text strings.Builder
			for at := row; at < len(characters); at += rows {
				text.WriteRune(characters[at])
			}
			texts[row] = strings.TrimRight(text.String(), " ")
		}
		return texts, nil
	}
	return array
}
