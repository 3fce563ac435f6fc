package array

import (
	"slices"

	"qreplay/ingest/internal/store"
)

// A column is a field of a table that is itself an array. Its axes follow the table's.
type column struct {
	table *Array
	field store.Field
}

// findParts makes the arrays of the fields that are not one number among the others of their element.
func (a *Array) findParts() {
	a.parts = map[int]*Array{}
	for i, field := range a.Type.Fields {
		part := &Array{Shape: slices.Concat(a.Shape, field.Shape), Type: store.Real(field.Number), Path: a.Path, file: a.file}
		switch {
		case len(field.Shape) > 0:
			part.data = &store.Data{}
			part.column = &column{a, field}
		case a.data.Imaginary == nil:
			continue
		case i == 0:
			part.data = &store.Data{Flat: a.data.Flat, Offset: a.data.Offset}
		default:
			part.data = &store.Data{Flat: a.data.Imaginary, Offset: a.data.ImaginaryOffset}
		}
		a.parts[i] = part
	}
}

// Channel is one field from an index on. The index of an array column also covers the column's own axes.
func (a *Array) Channel(field int, origin []int) Channel {
	if part := a.parts[field]; part != nil {
		return Channel{part, 0, origin}
	}
	return Channel{a, field, origin}
}

// readColumn reads a few whole rows of the table at a time, and picks the box from them.
func (r *boxReader) readColumn(a *Array, dst []byte, box Box) error {
	table, field := a.column.table, a.column.field
	rank := len(table.Shape)
	rows := Box{slices.Clone(box.Start[:rank]), slices.Clone(box.Count[:rank])}
	inner := Box{box.Start[rank:], box.Count[rank:]}
	pick := planTransfer(inner, Whole(field.Shape), inner, field.Size)
	pick.from += field.Offset
	pickedBytes := store.Elements(inner.Count) * field.Size
	for len(dst) > 0 {
		if rank > 0 {
			fitting := budget.aligned / (store.Elements(rows.Count[1:]) * table.Type.Size)
			rows.Count[0] = min(max(1, fitting), box.Start[0]+box.Count[0]-rows.Start[0])
		}
		count := store.Elements(rows.Count)
		r.rows = resize(r.rows, count*table.Type.Size)
		if err := r.read(table, r.rows, rows); err != nil {
			return err
		}
		all := pick
		all.loops = append([]loop{{count, table.Type.Size, pickedBytes}}, pick.loops...)
		all.simplified().copy(dst, r.rows)
		dst = dst[count*pickedBytes:]
		if rank > 0 {
			rows.Start[0] += rows.Count[0]
		}
	}
	return nil
}

// readPlanes puts together complex numbers whose real and imaginary parts lie apart.
func (r *boxReader) readPlanes(a *Array, dst []byte, box Box) error {
	r.decoded = resize(r.decoded, len(dst))
	planes := [2][]byte{r.decoded[:len(dst)/2], r.decoded[len(dst)/2:]}
	for i, plane := range planes {
		if err := r.read(a.parts[i], plane, box); err != nil {
			return err
		}
	}
	interleave(dst, planes[0], planes[1], a.Type.Size/2)
	return nil
}
