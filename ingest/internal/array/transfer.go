package array

import "slices"

// A region is memory that holds a box of an array, in row-major order.
type region struct {
	data []byte
	box  Box
}

// strides are the bytes between neighbours along each axis of a row-major shape.
func strides(shape []int, element int) []int {
	result := make([]int, len(shape))
	for i := len(shape) - 1; i >= 0; i-- {
		result[i] = element
		element *= shape[i]
	}
	return result
}

// A loop is one level of a strided copy, with its steps in bytes.
type loop struct{ count, from, to int }

// A transfer moves runs of bytes, one for each index of its loops, which go from outer to inner.
type transfer struct {
	from, to int // where the first run lies
	run      int
	loops    []loop
}

// planTransfer moves the part box between two row-major layouts that both contain it.
func planTransfer(to, from, part Box, element int) transfer {
	t := transfer{run: element, loops: make([]loop, len(part.Count))}
	fromStride, toStride := element, element
	for i, count := range slices.Backward(part.Count) {
		t.from += (part.Start[i] - from.Start[i]) * fromStride
		t.to += (part.Start[i] - to.Start[i]) * toStride
		t.loops[i] = loop{count, fromStride, toStride}
		fromStride = fromStride * from.Count[i]
		toStride = toStride * to.Count[i]
	}
	return t.simplified()
}

// simplified drops loops of one turn, and merges inner loops into the run where both sides are dense.
func (t transfer) simplified() transfer {
	loops := slices.DeleteFunc(t.loops, func(l loop) bool { return l.count == 1 })
	for n := len(loops); n > 0 && loops[n-1].from == t.run && loops[n-1].to == t.run; n-- {
		t.run *= loops[n-1].count
		loops = loops[:n-1]
	}
	t.loops = loops
	return t
}

// each calls visit with the offsets of every index of the loops, until it fails.
func each(loops []loop, from, to int, visit func(from, to int) error) error {
	if len(loops) == 0 {
		return visit(from, to)
	}
	for i := range loops[0].count {
		if err := each(loops[1:], from+i*loops[0].from, to+i*loops[0].to, visit); err != nil {
			return err
		}
	}
	return nil
}

// resize returns a buffer of n bytes, reusing the old one if it is large enough.
func resize(buffer []byte, n int) []byte {
	if cap(buffer) < n {
		return make([]byte, n, (n+7)&^7) // a capacity of whole words keeps small buffers aligned
	}
	return buffer[:n]
}
