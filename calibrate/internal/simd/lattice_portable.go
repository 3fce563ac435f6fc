package simd

import "math"

const (
	mantissaBits = 23
	exponentBias = 127
)

// atLeast is max for a bound that is a number. The built-in is slow, since it must carry a NaN along.
func atLeast(x, bound float32) float32 {
	if x > bound {
		return x
	}
	return bound
}

// flooredExp is eˣ with x held above LeastLogDensity.
func flooredExp(x float32) float32 { return float32(tableExp(float64(atLeast(x, LeastLogDensity)))) }

func logDensity(dst *Row, d *Density, inputs []Row) {
	a, b, c, e := &inputs[0], &inputs[1], &inputs[2], &inputs[3]
	w, bias := d.Weights, d.Bias
	for l := range dst {
		dst[l] = bias + w[0]*a[l] + w[1]*b[l] + w[2]*c[l] + w[3]*e[l]
	}
}

// tabulatePortable sets the outlier's likelihood, and adds it to that of each other density. All are divided by exp(tops),
// which is the greatest.
func tabulatePortable(table, inputs []Row, densities []Density, outlier, tops *Row) {
	logDensity(outlier, &densities[0], inputs)
	top := *outlier
	for i := range table {
		logDensity(&table[i], &densities[i+1], inputs)
		for l, x := range &table[i] {
			top[l] = atLeast(x, top[l])
		}
	}
	for l := range outlier {
		outlier[l] = flooredExp(outlier[l] - top[l])
	}
	for i := range table {
		row := &table[i]
		for l := range row {
			row[l] = flooredExp(row[l]-top[l]) + outlier[l]
		}
	}
	*tops = top
}

// stepBackwardPortable sets one stage's values, scaled by a power of two so that the greatest lies between 1 and 2.
// A cell's likelihood is table[shared[cell]].
func stepBackwardPortable(values, kept, later, jumps, table []Row, shared []int32, links []Link, tops, logScale *Row) {
	var greatest Row
	for cell := range values {
		link := links[cell]
		value, keep, next, jump := &values[cell], &kept[cell], &later[link.Next], &jumps[link.Level]
		for l, density := range &table[shared[cell]] {
			keep[l] = density
			value[l] = density * (link.Stay*next[l] + jump[l])
			greatest[l] = atLeast(value[l], greatest[l])
		}
	}
	var factor Row
	for l, x := range &greatest {
		exponent := int32(math.Float32bits(x)>>mantissaBits) - exponentBias
		factor[l] = math.Float32frombits(uint32(exponentBias-exponent) << mantissaBits)
		logScale[l] += tops[l] + float32(exponent)*math.Ln2
	}
	for cell := range values {
		value := &values[cell]
		for l := range value {
			value[l] = atLeast(value[l]*factor[l], LeastValue)
		}
	}
}

// gatherJumpsPortable sets each level's Σ Enter·value over the cells that are born from it.
func gatherJumpsPortable(jumps, values []Row, links []Link) {
	clear(jumps)
	for cell, link := range links {
		jump := &jumps[link.From]
		for l, value := range &values[cell] {
			jump[l] += link.Enter * value
		}
	}
}

// spreadJumpsPortable is the transpose of gatherJumps.
func spreadJumpsPortable(inflow, leaving []Row, links []Link) {
	for cell, link := range links {
		in := &inflow[cell]
		for l, flow := range &leaving[link.From] {
			in[l] = link.Enter * flow
		}
	}
}

// stepForwardPortable turns a stage's inflow into its posterior, inflow·value. It divides that by the likelihood
// of the later inputs, and hands it on to the successors (next) and to the jumps from each level (leaving).
func stepForwardPortable(inflow, next, leaving, tally, values, later, jumps []Row, links []Link) {
	clear(next)
	clear(leaving)
	for cell, link := range links {
		in, value, class := &inflow[cell], &values[cell], &tally[link.Class]
		successor, jump := &later[link.Next], &jumps[link.Level]
		stayed, left := &next[link.Next], &leaving[link.Level]
		for l := range in {
			posterior := atLeast(in[l]*value[l], LeastPosterior)
			in[l] = posterior
			class[l] += posterior
			flow := posterior / (link.Stay*successor[l] + jump[l])
			stayed[l] += link.Stay * flow
			left[l] += flow
		}
	}
}

func addCellSumsPortable(sums, posterior, densities, inputs []Row, outlier *Row) {
	for cell := range posterior {
		count, first, second := &sums[cell*CellSums], &sums[cell*CellSums+1], &sums[cell*CellSums+2]
		density := &densities[cell]
		for l, p := range &posterior[cell] {
			p *= 1 - outlier[l]/density[l]
			count[l] += p
			first[l] += p * inputs[0][l]
			second[l] += p * inputs[1][l]
		}
	}
}
