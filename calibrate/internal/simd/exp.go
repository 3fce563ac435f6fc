package simd

import "math"

// ExpSum replaces each row by exp(row − max), and sets logSum = log Σ exp(row) and share = 1/Σ exp(row − max),
// so that row·share is a probability. Terms below e⁻⁴⁰ of the largest become zero: subnormals are slow.
// A lane that holds a NaN gets terms of zero, a logSum of NaN and an infinite share.
func ExpSum(logSum, share *Row, rows []Row) {
	need(rows, 1)
	expSum(logSum, share, rows)
}

func expSumPortable(logSum, share *Row, rows []Row) {
	tops := rows[0]
	for i := range rows {
		for l, x := range &rows[i] {
			if x > tops[l] || math.IsNaN(float64(x)) {
				tops[l] = x
			}
		}
	}
	var sums [Lanes]float64
	for i := range rows {
		row := &rows[i]
		for l, top := range &tops {
			var term float64
			if gap := row[l] - top; gap > -40 {
				term = math.Exp(float64(gap))
			}
			row[l] = float32(term)
			sums[l] += term
		}
	}
	for l, sum := range &sums {
		logSum[l], share[l] = tops[l]+float32(math.Log(sum)), float32(1/sum)
	}
}
