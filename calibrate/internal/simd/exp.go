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
	for l, key := range &keys {
		top := math.Float32frombits(uint32(flipNegative(key)))
		if math.IsNaN(float64(totals[l])) {
			top = totals[l]
		}
		var sum float64
		for i := range rows {
			var term float64
			if gap := rows[i][l] - top; gap > LeastLogDensity {
				term = tableExp(float64(gap))
			}
			rows[i][l] = float32(term)
			sum += term
		}
		logSum[l] = top + float32(math.Log(sum))
		share[l] = float32(1 / sum)
	}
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
