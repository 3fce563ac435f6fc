package array

import (
	"errors"
	"io"
)

const (
	windowBytes = 256 << 10
	// maxGap is the most unwanted bytes that are read to save a system call.
	maxGap = 4 << 10
)

// flat is a box of an array that lies in one piece in a file.
type flat struct {
	file    io.ReaderAt
	offset  int64
	box     Box
	element int
}

func (f flat) readAt(dst []byte, at int) error {
	_, err := f.file.ReadAt(dst, f.offset+int64(at))
	if errors.Is(err, io.EOF) {
		return errShort
	}
	return err
}

// readFlat reads the part box into dst. Long runs go straight there; runs that lie close together
// are read in one window and picked from it.
func (r *boxReader) readFlat(f flat, dst region, part Box) error {
	t := planTransfer(dst.box, f.box, part, f.element)
	// The inner loops whose whole span fits a window.
	span, split := t.run, len(t.loops)
	near := func(l loop) bool { return span < windowBytes/4 && l.from-span <= maxGap }
	for ; split > 0 && near(t.loops[split-1]); split-- {
		l := t.loops[split-1]
		if span+(l.count-1)*l.from > windowBytes {
			break
		}
		span += (l.count - 1) * l.from
	}
	// The next loop, taken a few turns at a time.
	batched, batch, outer := loop{count: 1}, 1, t.loops[:split]
	if split > 0 && near(t.loops[split-1]) {
		batched = t.loops[split-1]
		outer = t.loops[:split-1]
		batch = windowBytes / batched.from
	}
	inner := transfer{run: t.run, loops: append([]loop{batched}, t.loops[split:]...)}
	return each(outer, t.from, t.to, func(from, to int) error {
		if batch == 1 && span == t.run {
			return f.readAt(dst.data[to:to+span], from)
		}
		for done := 0; done < batched.count; done += batch {
			inner.loops[0].count = min(batch, batched.count-done)
			r.window = resize(r.window, span+(inner.loops[0].count-1)*batched.from)
			if err := f.readAt(r.window, from+done*batched.from); err != nil {
				return err
			}
			inner.copy(dst.data[to+done*batched.to:], r.window)
		}
		return nil
	})
}
