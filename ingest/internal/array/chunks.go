package array

import (
	"iter"
	"slices"

	"qreplay/ingest/internal/store"
)

// A piece is the part of a box that lies in one chunk.
type piece struct {
	chunkKey
	whole, part Box
}

type chunkKey struct {
	array *Array
	index int // row-major, in the grid of chunks
}

// pieces cuts a box along the edges of chunks. The piece is reused.
func (a *Array) pieces(box Box) iter.Seq[*piece] {
	shape := a.data.Chunks.Shape
	p := &piece{chunkKey{array: a}, Box{make([]int, len(shape)), shape}, Whole(shape)}
	return func(yield func(*piece) bool) {
		var visit func(axis, index int) bool
		visit = func(axis, index int) bool {
			if axis == len(shape) {
				p.index = index
				return yield(p)
			}
			size := shape[axis]
			start := box.Start[axis]
			end := box.Start[axis] + box.Count[axis]
			index *= (a.Shape[axis] + size - 1) / size
			for k := start / size; k*size < end; k++ {
				p.whole.Start[axis] = k * size
				p.part.Start[axis] = max(start, k*size)
				p.part.Count[axis] = min(end, (k+1)*size) - p.part.Start[axis]
				if !visit(axis+1, index+k) {
					return false
				}
			}
			return true
		}
		visit(0, 0)
	}
}

// complete reports whether the piece is all of its chunk that lies within the array.
func (p *piece) complete() bool {
	for i, count := range p.part.Count {
		if count < min(p.whole.Count[i], p.array.Shape[i]-p.whole.Start[i]) {
			return false
		}
	}
	return true
}

// readChunks reads each chunk that the region touches. Those that another goroutine is decoding are left
// for last, so that readers of one band share its work.
func (r *boxReader) readChunks(a *Array, dst region) error {
	var busy []Box
	for p := range a.pieces(dst.box) {
		if done, err := r.readPiece(p, dst, false); err != nil {
			return err
		} else if !done {
			busy = append(busy, Box{slices.Clone(p.part.Start), slices.Clone(p.part.Count)})
		}
	}
	for _, part := range busy {
		for p := range a.pieces(part) {
			a.decodeAhead(dst.box, p.chunkKey)
			if _, err := r.readPiece(p, dst, true); err != nil {
				return err
			}
		}
	}
	return nil
}

// decodeAhead works on the bands after a box for as long as the awaited chunk is being decoded.
func (a *Array) decodeAhead(box Box, awaited chunkKey) {
	axis := a.bandAxis
	size := a.data.Chunks.Shape[axis]
	next := Box{slices.Clone(box.Start), slices.Clone(box.Count)}
	next.Count[axis] = 1
	for range a.bandsAhead {
		if next.Start[axis] += size; next.Start[axis] >= a.Shape[axis] {
			return
		}
		for p := range a.pieces(next) {
			if !cache.busy(awaited) {
				return
			}
			if !a.spill.has(p.index) {
				cache.release(cache.acquire(p, false)) // a failure is reported to the reader that needs the chunk
			}
		}
	}
}

// readPiece reports false if it would have had to wait, and was told not to.
func (r *boxReader) readPiece(p *piece, dst region, wait bool) (done bool, err error) {
	a := p.array
	size := a.chunkBytes()
	if a.spillBytes > 0 {
		switch tooLarge := size > budget.chunk; {
		case len(a.data.Chunks.Filters) == 0 && (tooLarge || a.bandBytes > 0):
			return true, r.readSlice(p, dst)
		case tooLarge:
			return true, r.readLarge(p, dst)
		}
		if found, err := a.spill.read(r, p, dst); found {
			return true, err
		}
	}
	t := planTransfer(dst.box, p.whole, p.part, a.Type.Size)
	if p.complete() && a.bandsAhead == 0 && a.spillBytes == 0 && size <= budget.aligned { // no other block needs it
		if t.run == size {
			return true, r.decoder.decode(a, dst.data[t.to:][:size], p.whole)
		}
		r.decoded = resize(r.decoded, size)
		if err := r.decoder.decode(a, r.decoded, p.whole); err != nil {
			return true, err
		}
		t.copy(dst.data, r.decoded)
		return true, nil
	}
	entry := cache.acquire(p, wait)
	if entry == nil {
		return false, nil
	}
	defer cache.release(entry)
	if entry.err == nil {
		t.copy(dst.data, entry.data)
	}
	return true, entry.err
}

// readSlice has the library read a part of an unfiltered chunk. It makes a system call for each run, so short ones are joined.
func (r *boxReader) readSlice(p *piece, dst region) error {
	a := p.array
	slice := Box{slices.Clone(p.part.Start), slices.Clone(p.part.Count)}
	run := a.Type.Size
	for i := len(slice.Count) - 1; i > 0 && run*p.whole.Count[i] <= maxGap; i-- {
		slice.Start[i] = p.whole.Start[i]
		slice.Count[i] = min(p.whole.Count[i], a.Shape[i]-p.whole.Start[i])
		run *= p.whole.Count[i]
	}
	r.decoded = resize(r.decoded, store.Elements(slice.Count)*a.Type.Size)
	if err := a.data.Box(r.decoded, slice.Start, slice.Count); err != nil {
		return err
	}
	planTransfer(dst.box, slice, p.part, a.Type.Size).copy(dst.data, r.decoded)
	return nil
}
