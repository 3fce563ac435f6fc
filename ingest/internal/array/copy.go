package array

import (
	"slices"
	"unsafe"
)

// copy carries out the transfer in memory.
func (t transfer) copy(dst, src []byte) {
	if len(t.loops) == 0 {
		if from, to := src[t.from:][:t.run], dst[t.to:]; &from[0] != &to[0] {
			copy(to, from)
		}
		return
	}
	inner := slices.IndexFunc(t.loops, func(l loop) bool { return l.to == t.run })
	across := slices.IndexFunc(t.loops, func(l loop) bool { return l.from == t.run })
	if inner >= 0 && across >= 0 && inner != across {
		rows, columns := t.loops[inner], t.loops[across]
		if min(rows.count, columns.count) >= shortLoop {
			_ = each(without(t.loops, inner, across), t.from, t.to, func(from, to int) error {
				transpose(dst[to:], src[from:], t.run, rows, columns)
				return nil
			})
			return
		}
	}
	inner = len(t.loops) - 1
	for i := inner - 1; i >= 0 && t.loops[inner].count < shortLoop; i-- {
		if t.loops[i].count > t.loops[inner].count {
			inner = i
		}
	}
	_ = each(without(t.loops, inner, inner), t.from, t.to, func(from, to int) error {
		copyRuns(dst[to:], src[from:], t.run, t.loops[inner])
		return nil
	})
}

// shortLoop is the count below which a loop is not worth running innermost.
const shortLoop = 8

func without(loops []loop, i, j int) []loop {
	var rest []loop
	for k, l := range loops {
		if k != i && k != j {
			rest = append(rest, l)
		}
	}
	return rest
}

// transpose turns the source's rows into columns, in tiles whose cache lines are used whole.
func transpose(dst, src []byte, run int, rows, columns loop) {
	if transposeVectors(dst, src, run, rows, columns) {
		return
	}
	const tile = 32
	for column := 0; column < columns.count; column += tile {
		stretch := loop{min(tile, columns.count-column), columns.from, columns.to}
		for row := range rows.count {
			copyRuns(dst[row*run+column*columns.to:], src[row*rows.from+column*run:], run, stretch)
		}
	}
}

// interleave fills dst with values of the given size from a and b by turns.
func interleave(dst, a, b []byte, size int) {
	done := interleaveVectors(dst, a, b, size)
	if rest := (loop{(len(a) - done) / size, size, 2 * size}); rest.count > 0 {
		copyRuns(dst[2*done:], a[done:], size, rest)
		copyRuns(dst[2*done+size:], b[done:], size, rest)
	}
}

func copyRuns(dst, src []byte, run int, l loop) {
	switch run {
	case 1:
		copyValues[[1]byte](dst, src, l)
	case 2:
		copyValues[[2]byte](dst, src, l)
	case 4:
		copyValues[[4]byte](dst, src, l)
	case 8:
		copyValues[[8]byte](dst, src, l)
	case 16:
		copyValues[[16]byte](dst, src, l)
	case 32:
		copyValues[[32]byte](dst, src, l)
	default:
		for i := range l.count {
			copy(dst[i*l.to:][:run], src[i*l.from:])
		}
	}
}

// copyValues checks its bounds once, which makes it twice as fast.
func copyValues[T any](dst, src []byte, l loop) {
	var value T
	last, size := l.count-1, int(unsafe.Sizeof(value))
	_, _, _, _ = dst[last*l.to], src[last*l.from], dst[last*l.to+size-1], src[last*l.from+size-1]
	to := unsafe.Pointer(&dst[0])
	from := unsafe.Pointer(&src[0])
	for i, j := 0, 0; last >= 0; i, j, last = i+l.to, j+l.from, last-1 {
		*(*T)(unsafe.Add(to, i)) = *(*T)(unsafe.Add(from, j))
	}
}
