package detector

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/given"
	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/iq"
	"qreplay/internal/summary"
)

// givenMethod applies a user's weights, with their own threshold if they have one.
var givenMethod = Method{Name: summary.Given, Blank: blankWeighted, Fit: func(t *Training) error {
	for k, g := range t.Detector.Given {
		t.Detector.Add(summary.Given.Numbered(k+1), t.fitGiven(g, g.cut))
	}
	return nil
}}

// retunedMethod gives the best threshold to those of a user's weights that came with one.
var retunedMethod = Method{Name: summary.GivenRetuned, Blank: blankWeighted, Fit: func(t *Training) error {
	for k, g := range t.Detector.Given {
		if g.cut != nil {
			t.Detector.Add(summary.GivenRetuned.Numbered(k+1), t.fitGiven(g, nil))
		}
	}
	return nil
}}

// GivenKernels are a user's weights as kernels on the model's features and the remainders.
type GivenKernels struct {
	*given.Placed
	kernels [2][]float64 // for the real and the imaginary part of the weighted sum
	cut     *float64     // the user's threshold on the first kernel's score
	unit    float64      // a score of 1 is this much of the user's sum
}

// AddGiven splits weights into the part that is constant on the model's bins, and a remainder that joins the extras.
// Together they are exact. A correction of the features, as for drift, then acts on nearly all of the sum.
func (d *Detector) AddGiven(p *given.Placed) {
	front := d.Front
	parts := [2][]float64{p.Stored(1), p.Stored(1i)}
	g := GivenKernels{Placed: p, unit: max(floats.Norm(parts[0], 2), floats.Norm(parts[1], 2)) / front.Gain}
	firstRow := front.Features() + len(d.Remainders)
	for k, weights := range parts {
		floats.Scale(1/g.unit, weights)
		g.kernels[k] = front.Contract(weights)
		if d.Integrated() {
			continue
		}
		remainder := make([]float32, len(weights))
		for i, binned := range front.Expand(g.kernels[k]) {
			remainder[i] = float32((weights[i] - binned) / front.Gain)
		}
		d.Remainders = append(d.Remainders, remainder)
		g.kernels[k] = append(g.kernels[k], make([]float64, firstRow+len(parts)-front.Features())...)
		g.kernels[k][firstRow+k] = 1
	}
	if p.Threshold != nil {
		g.cut = new(*p.Threshold/g.unit - front.AtCentre(parts[0]))
	}
	d.Given = append(d.Given, g)
}

// fitGiven fits what the weights leave open: without a cut, the threshold, and the axis or which side of it is excited.
func (t *Training) fitGiven(g GivenKernels, cut *float64) *WeightedFilter {
	kernel := slices.Clone(g.kernels[0])
	switch {
	case cut != nil:
	case g.FreeAxis:
		points := t.plane(g.kernels)
		axis := threshold.FitLine(points[0], points[1], t.Detector.Policy()).Axis
		floats.Scale(axis[0], kernel)
		floats.AddScaled(kernel, axis[1], g.kernels[1])
	default:
		if scores := t.project(kernel); iq.Median(scores[1]) < iq.Median(scores[0]) {
			floats.Scale(-1, kernel)
		}
	}
	f := t.weighted(kernel, cut, g.kernels)
	f.Scale *= g.unit
	return f
}
