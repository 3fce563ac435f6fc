package crosstalk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"qreplay/internal/iq"
	"qreplay/internal/shots"
)

const (
	// The fit takes between leastShots and about mostShots, in runs of runShots.
	leastShots, mostShots, runShots = 200, 16384, 256
	// A neighbour is kept if it explains this share of the variance, and this much χ² on its four coefficients.
	leastShare, leastChiSquared = 0.02, 30
)

// row is one shot of the regression.
type row struct {
	label  shots.Label
	values []float64 // the qubit's I and Q, then each neighbour's
}

// Fit regresses a qubit's shots on its neighbours', within each of its own preparations, and keeps the neighbours that matter.
// That removes their signals and any noise that they share. Their preparations must be independent of its own.
func Fit(source shots.Source, units shots.Units) ([]Term, error) {
	neighbours := slices.DeleteFunc(slices.Clone(source.Neighbours), func(n shots.Neighbour) bool { return n.Format.Samples > 1 })
	if source.Format.Samples > 1 || len(neighbours) == 0 || source.Bytes() < leastShots*int64(source.Format.Bytes()) {
		return nil, nil
	}
	rows, err := sample(source, units, neighbours)
	if err != nil {
		return nil, err
	}
	rows = withoutOutliers(rows)
	if len(rows) < leastShots {
		return nil, nil
	}
	scatter, mean := withinLabels(rows)
	kept := choose(scatter, len(neighbours), max(leastShare, leastChiSquared/float64(len(rows))))
	slopes, _ := regress(scatter, kept)
	var terms []Term
	for i, k := range kept {
		term := Term{Qubit: neighbours[k].Name, Centre: [2]float64(mean[2+2*k:])}
		for own := range term.Matrix {
			term.Matrix[own] = [2]float64{slopes.At(2*i, own), slopes.At(2*i+1, own)}
		}
		terms = append(terms, term)
	}
	return terms, nil
}

// choose adds the most telling neighbour at each step, while one explains the given share of the scatter that is left.
func choose(scatter *mat.SymDense, neighbours int, share float64) (kept []int) {
	for {
		_, left := regress(scatter, kept)
		goal := left * (1 - share)
		best := -1
		for k := range neighbours {
			if slices.Contains(kept, k) {
				continue
			}
			if _, with := regress(scatter, append(slices.Clone(kept), k)); with < goal {
				best = k
				goal = with
			}
		}
		if best < 0 {
			return kept
		}
		kept = append(kept, best)
	}
}

// sample reads runs of prepared shots from all over the source. It leaves out those that are blank or not finite.
func sample(source shots.Source, units shots.Units, neighbours []shots.Neighbour) (rows []row, err error) {
	channels := source.Format.Channels
	width := 2 + 2*len(neighbours)
	for i, stream := range source.Streams {
		r := newReader(source, neighbours, i)
		stride := max(runShots, stream.Shots*runShots*len(source.Streams)/mostShots)
		for first := 0; first < stream.Shots; first += stride {
			labels := make([]shots.Label, min(runShots, stream.Shots-first))
			stream.Labels(labels, first, 0)
			if err := r.read(first, len(labels)); err != nil {
				return nil, err
			}
			all := make([]float64, len(labels)*width)
			for shot, label := range labels {
				values := all[shot*width : (shot+1)*width]
				floats.MulTo(values[:channels], r.own[shot*channels:(shot+1)*channels], units.Gain[:channels])
				for k, other := range r.others {
					copy(values[2+2*k:], other[shot][:])
				}
				if label.Prepared() && values[0] != 0 && iq.Finite(values...) {
					rows = append(rows, row{label, values})
				}
			}
		}
	}
	return rows, nil
}

// withoutOutliers drops each row with a value that lies beyond its column's bulk by more than twice the bulk's width.
func withoutOutliers(rows []row) []row {
	const beyondBulk, reach = 0.05, 2
	if len(rows) == 0 {
		return nil
	}
	width := len(rows[0].values)
	lowest, highest := make([]float64, width), make([]float64, width)
	column := make([]float64, len(rows))
	for j := range width {
		for i, r := range rows {
			column[i] = r.values[j]
		}
		low := iq.Quantile(column, beyondBulk)
		high := iq.Quantile(column, 1-beyondBulk)
		lowest[j] = low - reach*(high-low)
		highest[j] = high + reach*(high-low)
	}
	return slices.DeleteFunc(rows, func(r row) bool {
		for j, value := range r.values {
			if value < lowest[j] || value > highest[j] {
				return true
			}
		}
		return false
	})
}

// withinLabels gives the rows' scatter about the mean of their own label, and their mean over all labels.
func withinLabels(rows []row) (scatter *mat.SymDense, mean []float64) {
	width := len(rows[0].values)
	var sums [math.MaxUint8 + 1][]float64
	var counts shots.Census
	mean = make([]float64, width)
	for _, r := range rows {
		if sums[r.label] == nil {
			sums[r.label] = make([]float64, width)
		}
		counts[r.label]++
		floats.Add(sums[r.label], r.values)
		floats.AddScaled(mean, 1/float64(len(rows)), r.values)
	}
	residuals := mat.NewDense(width, len(rows), nil)
	for i, r := range rows {
		for j, value := range r.values {
			residuals.Set(j, i, value-sums[r.label][j]/float64(counts[r.label]))
		}
	}
	scatter = new(mat.SymDense)
	scatter.SymOuterK(1, residuals)
	return scatter, mean
}

// regress gives the slopes on some neighbours, and the scatter that they leave.
func regress(scatter *mat.SymDense, neighbours []int) (slopes *mat.Dense, left float64) {
	const ridge = 1e-9 // gives an absent Q a slope of zero
	left = scatter.At(0, 0) + scatter.At(1, 1)
	if len(neighbours) == 0 {
		return nil, left
	}
	n := 2 * len(neighbours)
	column := func(i int) int { return 2 + 2*neighbours[i/2] + i%2 }
	normal, right := mat.NewSymDense(n, nil), mat.NewDense(n, 2, nil)
	for i := range n {
		for j := range i {
			normal.SetSym(j, i, scatter.At(column(i), column(j)))
		}
		own := scatter.At(column(i), column(i))
		otherChannel := scatter.At(column(i^1), column(i^1))
		normal.SetSym(i, i, own+ridge*(own+otherChannel))
		right.SetRow(i, []float64{scatter.At(column(i), 0), scatter.At(column(i), 1)})
	}
	var factor mat.Cholesky
	slopes = new(mat.Dense)
	if !factor.Factorize(normal) || factor.SolveTo(slopes, right) != nil {
		return nil, left
	}
	return slopes, left - floats.Dot(slopes.RawMatrix().Data, right.RawMatrix().Data)
}
