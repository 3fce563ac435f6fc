// Package texttable reads tables of numbers in text, as programs, spreadsheets and people save them.
//
// The first lines decide the separator, the decimal mark, the header and what each column holds. Every row must then agree,
// or the error names its line. Each named column becomes an array, and a table without names is one matrix, "data".
package texttable

import (
	"errors"
	"fmt"
	"io"

	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
)

// Limits lie far above real use, so that a damaged file is refused quickly.
const (
	maxLineBytes  = 16 << 20
	maxColumns    = 200_000
	maxLabels     = 1024 // distinct values in a column of text, past which it cannot be read
	maxLabelBytes = 256
)

// The sample that decides how the table is read ends at either limit. The rows must start within it.
const (
	sampleLines = 1000
	sampleBytes = 256 << 10
)

// Format is text in UTF-8, UTF-16 or Windows-1252.
var Format = store.Format{Name: "text table", Matches: matches, Open: open}

var errNoTable = fmt.Errorf("this is text, but its first %d lines hold no rows of numbers: a table of shots has a row for each", sampleLines)

// matches reports whether the start of a file has next to no control characters.
func matches(file io.ReaderAt, size int64) bool {
	const headBytes, rarity = 4 << 10, 200
	head, _ := io.ReadAll(io.LimitReader(decoded(file, size), headBytes))
	controls := 0
	for _, c := range head {
		if c < '\t' || '\r' < c && c < ' ' && c != '\x1b' && c != '\x1a' {
			controls++
		}
	}
	return len(head) > 0 && controls <= len(head)/rarity
}

func readSample(text *lines) []line {
	const fewestLines = 4 // however long they are
	var sample []line
	for size := 0; len(sample) < sampleLines && (size < sampleBytes || len(sample) < fewestLines); {
		next, more := text.next()
		if !more {
			break
		}
		sample = append(sample, next)
		size += len(next.text)
	}
	return sample
}

func open(in store.Input) (store.Contents, error) {
	text := newLines(decoded(in.File, in.Size))
	sample := readSample(text)
	if text.err != nil {
		return store.Contents{}, text.err
	}
	l, err := detect(sample)
	if err != nil {
		return store.Contents{}, err
	}
	blocks := l.blocks()
	reader := newRowReader(l, blocks)
	space := &unpack.Space{}
	if err := reader.readAll(sample, text, space); err != nil {
		return store.Contents{}, errors.Join(err, space.Close())
	}
	root := &store.Group{Attrs: l.attributes}
	for _, b := range blocks {
		reader.addArray(root, b, space)
	}
	return store.Contents{Root: root, Notes: reader.notes, Close: space.Close}, nil
}
