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
	// The search is on integers that are ordered as the numbers are, since their maximum needs no branch.
	var keys [Lanes]int32
	var totals Row // NaN where a lane holds one
	for l := range keys {
		keys[l] = math.MinInt32
	}
	for i := range rows {
		for l, x := range &rows[i] {
			keys[l] = max(keys[l], flipNegative(int32(math.Float32bits(x))))
			totals[l] += x
		}
	}
	var tops Row
	for l, key := range &keys {
		tops[l] = math.Float32frombits(uint32(flipNegative(key)))
		if math.IsNaN(float64(totals[l])) {
			tops[l] = totals[l]
		}
	}
	var sums [Lanes]float64
	for i := range rows {
		row := &rows[i]
		for l, top := range &tops {
			gap := row[l] - top
			row[l] = 0
			if gap > LeastLogDensity {
				term := tableExp(float64(gap))
				row[l] = float32(term)
				sums[l] += term
			}
		}
	}
	for l, sum := range &sums {
		logSum[l] = tops[l] + seriesLog(float32(sum))
		share[l] = 1 / float32(sum)
	}
}

// seriesLog is the vector kernels' logarithm, for a positive and normal x.
// It splits x into 2ⁿ·m with √½ ≤ m < √2, where log m = 2·atanh((m − 1)/(m + 1)).
func seriesLog(x float32) float32 {
	bits := math.Float32bits(x)
	n := int32(bits-math.Float32bits(math.Sqrt2/2)) >> mantissaBits
	m := math.Float32frombits(bits - uint32(n)<<mantissaBits)
	s := (m - 1) / (m + 1)
	s2 := s * s
	return float32(n)*math.Ln2 + s*(2+s2*(2.0/3+s2*(2.0/5+s2*(2.0/7+s2*(2.0/9)))))
}

// flipNegative turns a float32's bits into an integer of the same order, and back.
func flipNegative(bits int32) int32 { return bits ^ (bits >> 31 & math.MaxInt32) }

// expSteps is the number of steps that tableExp takes for each power of two.
const expSteps = 64

// stepPowers holds the bits of 2^(k/expSteps), less k/expSteps in the exponent's place, which tableExp adds again.
var stepPowers = func() (table [expSteps]uint64) {
	for k := range table {
		table[k] = math.Float64bits(math.Exp2(float64(k)/expSteps)) - uint64(k)*(1<<52/expSteps)
	}
	return table
}()

// tableExp is eˣ = 2^(k/expSteps)·eʳ for |x| < 700, with a relative error below 3e-8.
func tableExp(x float64) float64 {
	const rounder = 3 << 51 // Adding this rounds to a whole number, and leaves it in the low bits.
	steps := x*(expSteps/math.Ln2) + rounder
	k := math.Float64bits(steps)
	r := x - (steps-rounder)*(math.Ln2/expSteps)
	return math.Float64frombits(stepPowers[k%expSteps]+k*(1<<52/expSteps)) * (1 + r*(1+r/2))
}
