package hmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// shape is a direction in which the templates can move. The fit takes Newton steps in a few of them:
// those that trade off against the rates, along which expectation-maximisation alone would crawl.
type shape struct {
	move func(m *Model, step float64)
	// limit is the longest step, and curvature that of the prior.
	limit, curvature float64
	// slope is the prior's gradient.
	slope float64
	// A bend of a mean record gives its state and the change of that state's contrast.
	state int
	bend  []float64
}

// shapes lists the directions at m. The cavity's prior is centred on the given rate.
func (m *Model) shapes(cavityGuess float64) []shape {
	list := m.cavityShapes(cavityGuess)
	for state := range m.States() {
		for _, bend := range m.bends(state) {
			list = append(list, shape{move: bendMove(state, bend), limit: 0.3, curvature: 4, state: state, bend: bend})
		}
	}
	return list
}

// cavityShapes lists the cavity's rate, and then the detuning of each state that a jump can reach.
func (m *Model) cavityShapes(cavityGuess float64) []shape {
	const logSpread, detuningSpread = 2, 3
	list := []shape{{
		move: func(m *Model, step float64) {
			factor := min(math.Exp(step), fastestCavity/m.CavityRate)
			m.CavityRate *= factor
		},
		limit: 0.7, curvature: 1.0 / (logSpread * logSpread), slope: -math.Log(m.CavityRate/cavityGuess) / (logSpread * logSpread),
	}}
	unit := m.CavityRate
	for state := range m.States() {
		if m.Outputs == 2 && slices.ContainsFunc(m.Jumps, func(jump Jump) bool { return jump.To == state }) && (m.General != nil || state < max(2, m.States()-1)) {
			list = append(list, shape{
				move:  func(m *Model, step float64) { m.Detuning[state] += step * unit },
				limit: 0.7, curvature: 1.0 / (detuningSpread * detuningSpread), slope: -m.Detuning[state] / unit / (detuningSpread * detuningSpread),
			})
		}
	}
	return list
}

// fastestCavity is a response that the samples cannot tell from an instant one.
const fastestCavity = 20

// instantCavity is a response so quick that its rate hardly matters.
const instantCavity = 1.5

// bends are a state's contrast times the first cosines in time, made orthogonal under the noise and equal in length.
// The ground state bends along the excited contrast.
func (m *Model) bends(state int) [][]float64 {
	var bends, whitened [][]float64
	if m.Blips() && state == 1 {
		return nil
	}
	for k := range min(m.Bins(), []int{3, 4, 2, 1}[min(state, 3)]) {
		bend := make([]float64, m.Features())
		for i, d := range m.Contrast[max(state, m.SignalLevel())] {
			// The square root gives the early record, where most shots are still excited, its share of the detail.
			bend[i] = d * math.Cos(math.Pi*float64(k)*math.Sqrt(m.Middle(i/m.Outputs)/m.Length()))
		}
		white := m.Noise.Whiten(m.Observed(bend))
		for j, earlier := range whitened {
			overlap := floats.Dot(white, earlier) / (floats.Dot(earlier, earlier) + 1e-200)
			floats.AddScaled(white, -overlap, earlier)
			floats.AddScaled(bend, -overlap, bends[j])
		}
		if k > 0 {
			stretch := min(1e3, floats.Norm(whitened[0], 2)/(floats.Norm(white, 2)+1e-100))
			floats.Scale(stretch, white)
			floats.Scale(stretch, bend)
		}
		bends, whitened = append(bends, bend), append(whitened, white)
	}
	return bends
}

// bendMove moves one state's record and leaves the others where they are.
func bendMove(state int, bend []float64) func(*Model, float64) {
	return func(m *Model, step float64) {
		if state > 0 {
			floats.AddScaled(m.Contrast[state], step, bend)
			return
		}
		floats.AddScaled(m.Ground, step, m.Observed(bend))
		for _, contrast := range m.Contrast[m.SignalLevel():] {
			floats.AddScaled(contrast, -step, bend)
		}
	}
}

// signOn is how the shape's bend enters a state's contrast.
func (s shape) signOn(state int) float64 {
	switch {
	case s.bend == nil:
		return 0
	case s.state == 0:
		return -1
	case s.state == state:
		return 1
	}
	return 0
}

// shapeGradient is the log-likelihood's gradient along each shape: Σ ∂(node's mean)·C⁻¹·residual.
func (e *expectation) shapeGradient(shapes []shape) []float64 {
	const step = 1e-6
	m := e.scorer.model
	pulls := cloneRows(e.residuals)
	for _, pull := range pulls {
		m.Noise.Solve(pull)
	}
	gradient := make([]float64, len(shapes))
	for k, shape := range shapes {
		moved := m.Clone()
		shape.move(moved, step)
		shift := floats.SubTo(make([]float64, m.Features()), moved.Ground, m.Ground)
		for j, template := range moved.templates() {
			floats.Sub(template, e.scorer.templates[j])
			floats.Add(template, shift)
			gradient[k] += floats.Dot(template, pulls[j]) / step
		}
	}
	return gradient
}
