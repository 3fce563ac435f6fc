package simd

// addOuter covers the sum with blocks of four by four, and its edges with thinner ones.
func addOuter(sum []float64, a, b [][]Row, lowerOnly bool) {
	if active == portable {
		addOuterPortable(sum, a, b, lowerOnly)
		return
	}
	rows, cols := len(a[0]), len(b[0])
	for i := 0; i < rows; i += blockSide(rows - i) {
		tall := blockSide(rows-i) > 1
		for j := 0; j < neededColumns(i+blockSide(rows-i), cols, lowerOnly); j += blockSide(cols - j) {
			wide := blockSide(cols-j) > 1
			switch corner := &sum[i*cols+j]; {
			case tall && wide:
				outer4x4NEON(corner, cols, a, b, i, j)
			case tall:
				outer4x1NEON(corner, cols, a, b, i, j)
			case wide:
				outer1x4NEON(corner, cols, a, b, i, j)
			default:
				outer1x1NEON(corner, cols, a, b, i, j)
			}
		}
	}
}

func blockSide(left int) int {
	if left >= 4 {
		return 4
	}
	return 1
}
