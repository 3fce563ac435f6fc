package hdf5store

import (
	"io"

	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
)

// picked is some cells of each row of a dataset, packed together.
type picked struct {
	data      *store.Data
	shape     []int
	rowBytes  int
	offsets   []int // of the cells in a row
	cellBytes int
}

// picker suits store.Array.Bytes.
func picker(dataset node, offsets []int, cellBytes int) func() (io.ReaderAt, error) {
	return func() (io.ReaderAt, error) {
		o := dataset.object
		data, err := dataset.Open()
		return picked{data, o.Shape, store.Elements(append([]int{o.Type.Size}, o.Shape[1:]...)), offsets, cellBytes}, err
	}
}

func (p picked) ReadAt(dst []byte, offset int64) (int, error) {
	const windowBytes = 1 << 20
	pickedBytes := len(p.offsets) * p.cellBytes
	row := int(offset) / pickedBytes
	skipped := int(offset) % pickedBytes
	end := min(p.shape[0], (int(offset)+len(dst)+pickedBytes-1)/pickedBytes)
	step := max(1, min(windowBytes/p.rowBytes, end-row))
	window := make([]byte, step*p.rowBytes)
	done := 0
	for ; row < end; row += step {
		rows := window[:min(step, end-row)*p.rowBytes]
		if err := p.readRows(rows, row); err != nil {
			return done, err
		}
		for ; len(rows) > 0; rows = rows[p.rowBytes:] {
			for _, at := range p.offsets {
				from := min(skipped, p.cellBytes)
				skipped -= from
				done += copy(dst[done:], rows[at+from:at+p.cellBytes])
			}
		}
	}
	if done < len(dst) {
		return done, io.EOF
	}
	return done, nil
}

func (p picked) readRows(dst []byte, first int) error {
	if p.data.Flat != nil {
		return unpack.ReadFull(p.data.Flat, dst, p.data.Offset+int64(first*p.rowBytes))
	}
	start := make([]int, len(p.shape))
	start[0] = first
	return p.data.Box(dst, start, append([]int{len(dst) / p.rowBytes}, p.shape[1:]...))
}
