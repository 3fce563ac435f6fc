package simd

// addOuter covers the sum with the largest blocks that fit. Every block sums in the same order.
func addOuter(sum []float64, a, b [][]Row, lowerOnly bool) {
	if active == portable {
		addOuterPortable(sum, a, b, lowerOnly)
		return
	}
	rows, cols := len(a[0]), len(b[0])
	whole := cols &^ 3
	for i, height := 0, 0; i < rows; i += height {
		height = blockHeight(rows - i)
		for j := 0; j < neededColumns(i+height, whole, lowerOnly); j += 4 {
			switch corner := &sum[i*cols+j]; {
			case height == 6:
				outer6x4AVX512(corner, cols, a, b, i, j)
			case height == 3:
				outer3x4AVX2(corner, cols, a, b, i, j)
			case active == avx512:
				outer1x4AVX512(corner, cols, a, b, i, j)
			default:
				outer1x4AVX2(corner, cols, a, b, i, j)
			}
		}
	}
	for j := whole; j < cols; j++ {
		i := 0
		for ; i+3 <= rows; i += 3 {
			outer3x1AVX2(&sum[i*cols+j], cols, a, b, i, j)
		}
		for ; i < rows; i++ {
			outer1x1AVX2(&sum[i*cols+j], cols, a, b, i, j)
		}
	}
}

func blockHeight(rows int) int {
	switch {
	case rows >= 6 && active == avx512:
		return 6
	case rows >= 3:
		return 3
	default:
		return 1
	}
}
