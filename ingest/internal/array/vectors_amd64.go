package array

import "golang.org/x/sys/cpu"

var useVectors = cpu.X86.HasAVX2

// vector is the size of the registers in which the kernels shuffle.
const vector = 16

// transposeVectors works in squares of one vector a side, of which the last in each direction overlaps
// its neighbour. It reports false if it has no kernel for the run.
func transposeVectors(dst, src []byte, run int, rows, columns loop) bool {
	var kernel func(dst, src *byte, dstStride, srcStride, squares int)
	switch {
	case !useVectors:
		return false
	case run == 2:
		kernel = transpose2
	case run == 4:
		kernel = transpose4
	case run == 8:
		kernel = transpose8
	default:
		return false
	}
	_ = dst[(columns.count-1)*columns.to+rows.count*run-1]
	_ = src[(rows.count-1)*rows.from+columns.count*run-1]
	side := vector / run
	width := min(128/run, columns.count/side*side) // two cache lines of each row
	for next := 0; next < columns.count; next += width {
		column := min(next, columns.count-width)
		for next := 0; next < rows.count; next += side {
			row := min(next, rows.count-side)
			kernel(&dst[column*columns.to+row*run], &src[row*rows.from+column*run], columns.to, rows.from, width/side)
		}
	}
	return true
}

// interleaveVectors returns how many bytes of a it did.
func interleaveVectors(dst, a, b []byte, size int) int {
	done := len(a) &^ (vector - 1)
	if !useVectors || done == 0 {
		return 0
	}
	_, _ = dst[2*done-1], b[done-1]
	switch size {
	case 1:
		interleave1(&dst[0], &a[0], &b[0], done)
	case 2:
		interleave2(&dst[0], &a[0], &b[0], done)
	case 4:
		interleave4(&dst[0], &a[0], &b[0], done)
	default:
		interleave8(&dst[0], &a[0], &b[0], done)
	}
	return done
}

// swapVectors returns how many bytes it did.
func swapVectors(data []byte, size int) int {
	done := len(data) &^ (2*vector - 1)
	if !useVectors || done == 0 {
		return 0
	}
	var order [vector]byte
	for i := range order {
		order[i] = byte(i ^ (size - 1))
	}
	permute(&data[0], &order, done)
	return done
}

// widenInt32Vectors returns how many values it did.
func widenInt32Vectors(dst []float64, src []byte) int {
	done := len(dst) &^ 7
	if !useVectors || done == 0 {
		return 0
	}
	_ = src[4*done-1]
	widenInt32(&dst[0], &src[0], done)
	return done
}

//go:noescape
func transpose2(dst, src *byte, dstStride, srcStride, squares int)

//go:noescape
func transpose4(dst, src *byte, dstStride, srcStride, squares int)

//go:noescape
func transpose8(dst, src *byte, dstStride, srcStride, squares int)

//go:noescape
func interleave1(dst, a, b *byte, length int)

//go:noescape
func interleave2(dst, a, b *byte, length int)

//go:noescape
func interleave4(dst, a, b *byte, length int)

//go:noescape
func interleave8(dst, a, b *byte, length int)

//go:noescape
func permute(data *byte, order *[vector]byte, length int)

//go:noescape
func widenInt32(dst *float64, src *byte, count int)
