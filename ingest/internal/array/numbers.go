package array

import (
	"math"
	"slices"
	"unsafe"

	"qreplay/ingest/internal/store"
	"qreplay/internal/shots"
)

// Floats reads a box of one field as float64, in row-major order.
func (a *Array) Floats(box Box, field int) ([]float64, error) {
	values := make([]float64, store.Elements(box.Count))
	raw := make([]byte, len(values)*a.Type.Size)
	var r boxReader
	if err := r.read(a, raw, box); err != nil {
		return nil, err
	}
	if f := a.Type.Fields[field]; len(values) > 0 {
		pick := transfer{from: f.Offset, run: f.Size, loops: []loop{{len(values), a.Type.Size, f.Size}}}
		new(converter).extract(shots.Raw(values), raw, pick.simplified(), f.Number, shots.Float64)
	}
	return values, nil
}

// Cost is the number of bytes that must be decoded to read a box.
func (a *Array) Cost(box Box) int {
	covered := append(slices.Clone(box.Count), a.Type.Size)
	for i, size := range a.chunkShape() {
		covered[i] = ((box.Start[i]+box.Count[i]+size-1)/size - box.Start[i]/size) * size
	}
	return store.Elements(covered)
}

// A converter turns stored numbers into those of a block.
type converter struct{ packed []byte }

// extract fills dst with the numbers that a transfer picks from stored, whose bytes it may reorder.
func (c *converter) extract(dst, stored []byte, t transfer, n store.Number, target shots.Type) {
	widens := !carries(target, n)
	packed := dst
	switch size := len(dst) / target.Size() * n.Size; {
	case widens && len(t.loops) == 0:
		packed = stored[t.from:][:size]
	case widens:
		c.packed = resize(c.packed, size)
		packed = c.packed
		fallthrough
	default:
		t.copy(packed, stored)
	}
	if n.BigEndian {
		swapBytes(packed, n.Size)
	}
	if widens {
		widen(shots.View[float64](dst), packed, n)
	}
}

// blockNumbers are the stored forms of the types that blocks carry. The supported machines are all little-endian.
var blockNumbers = [...]store.Number{
	shots.Int8: {Class: store.Signed, Size: 1}, shots.Uint8: {Class: store.Unsigned, Size: 1},
	shots.Int16: {Class: store.Signed, Size: 2}, shots.Uint16: {Class: store.Unsigned, Size: 2},
	shots.Float32: {Class: store.Float, Size: 4}, shots.Float64: store.Float64,
}

// blockType is the type in which blocks carry n.
func blockType(n store.Number) shots.Type {
	for t := range blockNumbers {
		if carries(shots.Type(t), n) {
			return shots.Type(t)
		}
	}
	return shots.Float64
}

// carries reports whether a type is the stored one but for byte order.
func carries(t shots.Type, n store.Number) bool {
	n.BigEndian = false
	return blockNumbers[t] == n
}

// widen converts numbers in the machine's byte order.
func widen(dst []float64, src []byte, n store.Number) {
	switch n.BigEndian = false; n {
	case store.Number{Class: store.Signed, Size: 4}:
		done := widenInt32Vectors(dst, src)
		widenFrom[int32](dst[done:], src[4*done:])
	case store.Number{Class: store.Unsigned, Size: 4}:
		widenFrom[uint32](dst, src)
	case store.Number{Class: store.Signed, Size: 8}:
		widenFrom[int64](dst, src)
	case store.Number{Class: store.Unsigned, Size: 8}:
		widenFrom[uint64](dst, src)
	default:
		shots.Decode(dst, src, blockType(n))
	}
}

func widenFrom[T int32 | uint32 | int64 | uint64](dst []float64, src []byte) {
	for i, value := range cast[T](src)[:len(dst)] {
		dst[i] = float64(value)
	}
}

func cast[T any](data []byte) []T {
	var value T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/int(unsafe.Sizeof(value)))
}

// swapBytes reverses each number of the given size, in place.
func swapBytes(data []byte, size int) {
	if size == 1 {
		return
	}
	for data = data[swapVectors(data, size):]; len(data) > 0; data = data[size:] {
		slices.Reverse(data[:size])
	}
}

func scale(values []float64, units shots.Units, channels int) {
	for c := range channels {
		for i := c; i < len(values); i += channels {
			values[i] = units.Gain[c]*values[i] + units.Offset[c]
		}
	}
}

func toCartesian(values []float64, polar Polar) {
	for i := 0; i < len(values); i += 2 {
		magnitude := values[i]
		if polar.Decibels {
			magnitude = math.Pow(10, magnitude/20)
		}
		sin, cos := math.Sincos(values[i+1] * polar.Radians)
		values[i] = magnitude * cos
		values[i+1] = magnitude * sin
	}
}
