package reference

import (
	"math"

	"qreplay/internal/shots"
)

// layout says which stored channels are the signal and which the reference.
type layout struct {
	readout           *shots.Readout
	signal, reference []channel
	// scale is the size of a stored step of the signal, in the file's unit.
	scale float64
}

// channel is one stored channel. A value v stands for gain·v + offset.
type channel struct {
	apart        bool
	index        int
	gain, offset float64
}

// withoutReference is the place of the reference in a record that is all signal.
const withoutReference = -2

func layoutOf(readout *shots.Readout, place int) *layout {
	l := &layout{readout: readout}
	for c := range readout.Format.Channels {
		own := channel{index: c, gain: readout.Units.Gain[c], offset: readout.Units.Offset[c]}
		if c == place {
			l.reference = append(l.reference, own)
		} else {
			l.signal = append(l.signal, own)
		}
	}
	if apart := readout.Reference; place == Apart {
		for c := range apart.Format.Channels {
			l.reference = append(l.reference, channel{apart: true, index: c, gain: apart.Units.Gain[c], offset: apart.Units.Offset[c]})
		}
	}
	l.scale = math.Abs(l.signal[0].gain)
	return l
}

// reader reads a stream's shots together with their references.
type reader struct {
	*layout
	own, apart    shots.Reader
	block, beside shots.Block
}

func (l *layout) newReader(stream int) *reader {
	r := &reader{layout: l, own: l.readout.Streams[stream].NewReader()}
	if len(l.reference) > 0 && l.reference[0].apart {
		r.apart = l.readout.Streams[stream].NewReferenceReader()
	}
	return r
}

func (r *reader) load(first, count int) (err error) {
	if r.block, err = r.own(first, count); err == nil && r.apart != nil {
		r.beside, err = r.apart(first, count)
	}
	return err
}

// take sets dst to (x − centre)/scale for one channel x of a loaded shot, and returns its extreme stored values.
func (r *reader) take(dst []float32, shot int, c channel, centre, scale float64) (low, high float32) {
	block := &r.block
	if c.apart {
		block = &r.beside
	}
	data := block.Shot(shot)
	step := block.Format.Channels
	zero := (centre - c.offset) / c.gain
	gain := c.gain / scale
	switch block.Format.Type {
	case shots.Int8:
		return takeValues(dst, shots.View[int8](data)[c.index:], step, zero, gain)
	case shots.Uint8:
		return takeValues(dst, data[c.index:], step, zero, gain)
	case shots.Int16:
		return takeValues(dst, shots.View[int16](data)[c.index:], step, zero, gain)
	case shots.Uint16:
		return takeValues(dst, shots.View[uint16](data)[c.index:], step, zero, gain)
	case shots.Float32:
		return takeValues(dst, shots.View[float32](data)[c.index:], step, zero, gain)
	}
	return takeValues(dst, shots.View[float64](data)[c.index:], step, zero, gain)
}

func takeValues[T shots.Value](dst []float32, src []T, step int, zero, gain float64) (low, high float32) {
	least, greatest := src[0], src[0]
	for n := range dst {
		v := src[n*step]
		if v < least {
			least = v
		}
		if v > greatest {
			greatest = v
		}
		dst[n] = float32((float64(v) - zero) * gain)
	}
	return float32(least), float32(greatest)
}
