package detector

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/learned"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/shots"
)

// Extras are what some filters read of a shot besides the model's features: a row for each remainder, and then the
// features of the fine bins. A kernel that is longer than the model's features runs on into these rows.
type Extras struct {
	// Remainders are the parts of given weights that vary within the model's bins. Each has a weight for every stored
	// value, and acts on gain·(value − centre).
	Remainders [][]float32 `json:"remainder_weights,omitempty"`
	// FineEdges bound the learned filters' own bins, so that they see what the model's choice of bins hides.
	// They are nil where the model's bins are short already.
	FineEdges []int `json:"fine_bin_edges,omitempty"`
	// Given are the user's weights, for the fit.
	Given []GivenKernels `json:"-"`
}

// fineBins is the number of equal bins that the fine ones are at least as short as.
const fineBins = 48

// ChooseFineBins sets FineEdges, to give at most so many features.
func (d *Detector) ChooseFineBins(mostFeatures int) {
	for bins := fineBins; bins > 1; bins = bins * 3 / 4 {
		edges := learned.Refine(d.Front.Edges, bins)
		if len(edges) == len(d.Front.Edges) {
			return
		}
		if (len(edges)-1)*d.Front.Outputs() <= mostFeatures {
			d.FineEdges = edges
			return
		}
	}
}

// RebinExtras adapts the extras to a front end that has replaced an earlier one. The learned filters keep their bins.
func (d *Detector) RebinExtras(earlier *features.FrontEnd) {
	before := d.Extras
	d.Extras = Extras{FineEdges: before.FineEdges}
	if d.FineEdges == nil {
		d.FineEdges = earlier.Edges
	}
	for _, g := range before.Given {
		d.AddGiven(g.Placed)
	}
}

// fineFront is the front end with the fine bins, or nil.
func (d *Detector) fineFront() *features.FrontEnd {
	if d.FineEdges == nil {
		return nil
	}
	fine := *d.Front
	fine.Edges = d.FineEdges
	fine.Scatter = false
	return &fine
}

// ExtraRows is the number of rows that the extras have.
func (d *Detector) ExtraRows() int {
	return len(d.Remainders) + max(0, len(d.FineEdges)-1)*d.Front.Outputs()
}

func (d *Detector) validateExtras() error {
	if slices.ContainsFunc(d.Remainders, func(weights []float32) bool { return len(weights) != d.Front.Samples*d.Front.Channels }) {
		return errors.New("its given weights have the wrong length")
	}
	if fine := d.fineFront(); fine != nil {
		return fine.Validate()
	}
	return nil
}

// expand gives the weight of each stored value such that Σ weight·(value − centre) is the kernel's score.
func (d *Detector) expand(kernel []float64) []float64 {
	own := d.Front.Features()
	weights := d.Front.Expand(kernel[:own])
	rest := kernel[own:]
	for k := range min(len(rest), len(d.Remainders)) {
		for i, weight := range d.Remainders[k] {
			weights[i] += rest[k] * d.Front.Gain * float64(weight)
		}
	}
	if len(rest) > len(d.Remainders) {
		floats.Add(weights, d.fineFront().Expand(rest[len(d.Remainders):]))
	}
	return weights
}

// extraIntake turns stored shots into the leading rows of the extras.
type extraIntake struct {
	remainders, fine *simd.Projector // nil where they are not needed
	fineFrom         int             // the first row of the fine bins
	extremes         simd.Extremes   // unused: the model's features have screened the shots
}

func newExtraIntake(d *Detector, rows int, stored shots.Type) extraIntake {
	in := extraIntake{fineFrom: min(rows, len(d.Remainders))}
	if in.fineFrom > 0 {
		whole := d.Front.Binning(stored)
		whole.Scatter = 0
		whole.Edges = []int{0, d.Front.Samples}
		whole.Weights = d.Remainders[:in.fineFrom]
		in.remainders = simd.NewProjector(whole)
	}
	if rows > in.fineFrom {
		in.fine = simd.NewProjector(d.fineFront().Binning(stored))
	}
	return in
}

func (in *extraIntake) take(rows []simd.Row, shots []byte) {
	if in.remainders != nil {
		in.remainders.Project(rows[:in.fineFrom], &in.extremes, shots)
	}
	if in.fine != nil {
		in.fine.Project(rows[in.fineFrom:], &in.extremes, shots)
	}
}
