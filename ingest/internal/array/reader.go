package array

import (
	"slices"

	"qreplay/ingest/internal/store"
	"qreplay/internal/shots"
)

// Reader reads the shots of a view into buffers that it reuses. It is for one goroutine.
type Reader struct {
	view       *View
	blockShots int
	boxReader
	converter
	stored []byte
	planes [2][]byte
	out    []byte
}

// NewReader returns a reader that works through at most blockShots shots at a time.
func (v *View) NewReader(blockShots int) *Reader { return &Reader{view: v, blockShots: blockShots} }

// Read returns count shots from first on, in time order with the channels interleaved.
// They are valid until the next Read.
func (r *Reader) Read(first, count int) ([]byte, error) {
	v := r.view
	size := v.Format().Bytes()
	r.out = resize(r.out, count*size)
	for done := 0; done < count && size > 0; {
		at := first + done
		shots := v.shotBox(at, min(count-done, r.blockShots-at%r.blockShots))
		n := store.Elements(shots.Count)
		if err := r.readShots(r.out[done*size:(done+n)*size], shots); err != nil {
			return nil, err
		}
		done += n
	}
	if v.Scale != nil {
		scale(shots.View[float64](r.out), *v.Scale, len(v.Channels))
	}
	if v.Polar.Radians != 0 {
		toCartesian(shots.View[float64](r.out), v.Polar)
	}
	return r.out, nil
}

// readShots moves I and Q as one where they are neighbours. Otherwise it makes a plane of each, and interleaves them.
func (r *Reader) readShots(dst []byte, shots Box) error {
	v := r.view
	together := v.readTogether()
	box := v.storedBox(v.Channels[:1], shots)
	if together {
		box = v.storedBox(v.Channels, shots)
	}
	if len(v.Channels) == 1 || together && v.neighbours(box) {
		return r.readPlane(dst, v.Channels, box, shots, true)
	}
	for i := range v.Channels {
		if !together {
			box = v.storedBox(v.Channels[i:i+1], shots)
		}
		r.planes[i] = resize(r.planes[i], len(dst)/2)
		if err := r.readPlane(r.planes[i], v.Channels[i:i+1], box, shots, i == 0 || !together); err != nil {
			return err
		}
	}
	interleave(dst, r.planes[0], r.planes[1], v.Type.Size())
	return nil
}

// readPlane fills dst with neighbouring channels. Unless fetch is set, r.stored already holds the box.
func (r *Reader) readPlane(dst []byte, channels []Channel, box, shots Box, fetch bool) error {
	a, n := channels[0].Array, channels[0].number()
	t := r.view.gather(channels, box, shots)
	size := store.Elements(box.Count) * a.Type.Size
	stored := dst
	alone := len(channels) == len(r.view.Channels) || !r.view.readTogether()
	if !alone || t.run != size || !carries(r.view.Type, n) {
		r.stored = resize(r.stored, size)
		stored = r.stored
	}
	if fetch {
		if err := r.read(a, stored, box); err != nil {
			return err
		}
	}
	r.extract(dst, stored, t, n, r.view.Type)
	return nil
}

// readTogether reports whether one box should hold all channels: they share a chunk, lie close by in the file,
// or take turns along an axis.
func (v *View) readTogether() bool {
	i, q := v.Channels[0], v.Channels[len(v.Channels)-1]
	if i.Array != q.Array {
		return false
	}
	shape, apart := i.Array.chunkShape(), i.Array.Type.Size
	for axis := len(i.Origin) - 1; axis >= 0; axis-- {
		distance := max(i.Origin[axis]-q.Origin[axis], q.Origin[axis]-i.Origin[axis])
		far := distance*apart > 4*maxGap
		if shape != nil {
			far = i.Origin[axis]/shape[axis] != q.Origin[axis]/shape[axis]
		}
		stepsOver := func(a Axis) bool { return a.Stored == axis && a.Length > 1 && a.Step > distance }
		if far && !stepsOver(v.Time) && !slices.ContainsFunc(v.Shots, stepsOver) {
			return false
		}
		apart *= i.Array.Shape[axis]
	}
	return true
}

// neighbours reports whether each Q follows its I in a stored box, as a number of the same kind.
func (v *View) neighbours(box Box) bool {
	i, q := v.Channels[0], v.Channels[1]
	return i.number() == q.number() && q.offsetIn(box)-i.offsetIn(box) == i.number().Size
}

// offsetIn is where the channel's very first sample would lie, in bytes from the start of a stored box.
func (c Channel) offsetIn(box Box) int {
	offset := c.Array.Type.Fields[c.Field].Offset
	for i, stride := range strides(box.Count, c.Array.Type.Size) {
		offset += (c.Origin[i] - box.Start[i]) * stride
	}
	return offset
}

// gather plans the move of neighbouring channels from a stored box into the order of shots.
func (v *View) gather(channels []Channel, box, shots Box) transfer {
	c := channels[0]
	t := transfer{from: c.offsetIn(box), run: len(channels) * c.number().Size}
	axes := append(slices.Clone(v.Shots), v.Time)
	counts := append(slices.Clone(shots.Count), v.Time.Length)
	from := strides(box.Count, c.Array.Type.Size)
	to := strides(counts, t.run)
	for i, axis := range axes {
		if axis.Length == 1 {
			continue
		}
		step := axis.Step * from[axis.Stored]
		if i < len(v.Shots) {
			t.from += shots.Start[i] * step
		}
		t.loops = append(t.loops, loop{counts[i], step, to[i]})
	}
	return t.simplified()
}
