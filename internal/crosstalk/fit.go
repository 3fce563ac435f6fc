package crosstalk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"qreplay/internal/shots"
)

const (
	leastShots, mostShots, runShots = 200, 16384, 256
	// A neighbour is kept if it explains this share of the variance, and this much χ² on its four coefficients.
	leastShare, leastChiSquared = 0.02, 30
)

// Fit regresses a qubit's shots on its neighbours', within each of its own preparations, and keeps the neighbours that matter.
// That removes their signals and any noise that they share. Their preparations must be independent of its own.
func Fit(source shots.Source, units shots.Units) ([]Term, error) {
	neighbours := slices.DeleteFunc(slices.Clone(source.Neighbours), func(n shots.Neighbour) bool { return n.Format.Samples > 1 })
	if source.Format.Samples > 1 || len(neighbours) == 0 {
		return nil, nil
	}
	rows, labels, err := sample(source, units, neighbours)
	if rows, labels = withoutOutliers(rows, labels); err != nil || len(rows) < leastShots {
		return nil, err
	}
	scatter, means := withinLabels(rows, labels)
	var kept []int
	slopes, left := regress(scatter, kept)
	for {
		next, least := kept, left*(1-max(leastShare, leastChiSquared/float64(len(rows))))
		for k := range neighbours {
			trial := append(slices.Clone(kept), k)
			if trialSlopes, trialLeft := regress(scatter, trial); !slices.Contains(kept, k) && trialLeft < least {
				next, slopes, left, least = trial, trialSlopes, trialLeft, trialLeft
			}
		}
		if len(next) == len(kept) {
			break
		}
		kept = next
	}
	var terms []Term
	for i, k := range kept {
		terms = append(terms, Term{neighbours[k].Name, [2]float64(means[2+2*k:]), [2][2]float64{
			{slopes.At(2*i, 0), slopes.At(2*i+1, 0)}, {slopes.At(2*i, 1), slopes.At(2*i+1, 1)},
		}})
	}
	return terms, nil
}

// sample reads runs of prepared shots from all over the source. A row is the qubit's I and Q, then each neighbour's.
func sample(source shots.Source, units shots.Units, neighbours []shots.Neighbour) (rows [][]float64, labels []shots.Label, err error) {
	channels := source.Format.Channels
	for i, stream := range source.Streams {
		r := newReader(source, neighbours, i)
		for first := 0; first < stream.Shots; first += max(runShots, stream.Shots*runShots*len(source.Streams)/mostShots) {
			ofRun := make([]shots.Label, min(runShots, stream.Shots-first))
			stream.Labels(ofRun, first, 0)
			if err := r.read(first, len(ofRun)); err != nil {
				return nil, nil, err
			}
			for shot, label := range ofRun {
				row := make([]float64, 2, 2+2*len(neighbours))
				floats.MulTo(row[:channels], r.own[shot*channels:(shot+1)*channels], units.Gain[:channels])
				for _, other := range r.others {
					row = append(row, other[shot][:]...)
				}
				if label.Prepared() && row[0] != 0 && !math.IsNaN(0*floats.Sum(row)) {
					rows, labels = append(rows, row), append(labels, label)
				}
			}
		}
	}
	return rows, labels, nil
}

func withoutOutliers(rows [][]float64, labels []shots.Label) (keptRows [][]float64, keptLabels []shots.Label) {
	if len(rows) == 0 {
		return nil, nil
	}
	wild, column := make([]bool, len(rows)), make([]float64, len(rows))
	for j := range rows[0] {
		for i, row := range rows {
			column[i] = row[j]
		}
		slices.Sort(column)
		low, high := column[len(column)/20], column[len(column)-1-len(column)/20]
		for i, row := range rows {
			wild[i] = wild[i] || row[j] < 3*low-2*high || row[j] > 3*high-2*low
		}
	}
	for i, row := range rows {
		if !wild[i] {
			keptRows, keptLabels = append(keptRows, row), append(keptLabels, labels[i])
		}
	}
	return keptRows, keptLabels
}

// withinLabels gives the rows' scatter about the mean of their own label, and their mean over all labels.
func withinLabels(rows [][]float64, labels []shots.Label) (scatter *mat.SymDense, mean []float64) {
	n := len(rows[0])
	sums, counts := map[shots.Label][]float64{}, map[shots.Label]float64{}
	scatter, mean = mat.NewSymDense(n, nil), make([]float64, n)
	for i, row := range rows {
		if counts[labels[i]]++; sums[labels[i]] == nil {
			sums[labels[i]] = make([]float64, n)
		}
		floats.Add(sums[labels[i]], row)
		floats.AddScaled(mean, 1/float64(len(rows)), row)
	}
	for i, row := range rows {
		floats.AddScaled(row, -1/counts[labels[i]], sums[labels[i]])
		scatter.SymRankOne(scatter, 1, mat.NewVecDense(n, row))
	}
	return scatter, mean
}

// regress gives the slopes on some neighbours, and the scatter that they leave.
func regress(scatter *mat.SymDense, neighbours []int) (slopes *mat.Dense, left float64) {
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
		// The ridge gives an absent Q a slope of zero.
		normal.SetSym(i, i, scatter.At(column(i), column(i))+1e-9*(scatter.At(column(i), column(i))+scatter.At(column(i^1), column(i^1))))
		right.SetRow(i, []float64{scatter.At(column(i), 0), scatter.At(column(i), 1)})
	}
	var factor mat.Cholesky
	if slopes = new(mat.Dense); !factor.Factorize(normal) || factor.SolveTo(slopes, right) != nil {
		return nil, left
	}
	return slopes, left - floats.Dot(slopes.RawMatrix().Data, right.RawMatrix().Data)
}
