package hmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/features"
)

// stateMeans gives, for each state and bin, the mean of the shots that were in that state then, and their number.
func (e *expectation) stateMeans() (means, counts [][]float64) {
	s, m := e.scorer, e.scorer.model
	for range m.States() {
		means, counts = append(means, make([]float64, m.Features())), append(counts, make([]float64, m.Bins()))
	}
	add := func(state, node, b int, share float64) {
		counts[state][b] += share * e.weights[node]
		for i := b * m.Outputs; i < (b+1)*m.Outputs; i++ {
			means[state][i] += share * e.residuals[node][i]
		}
	}
	for _, f := range s.families {
		for _, h := range s.histories[f.stay:f.doubles] {
			for b := range m.Bins() {
				before := max(0, min(1, (h.opens-float64(m.Edges[b]))/m.Width(b)))
				add(h.start, h.from, b, before)
				add(h.end, h.from, b, 1-before)
			}
		}
	}
	for state, mean := range means {
		for b := range counts[state] {
			counts[state][b] = max(counts[state][b], 0.5)
		}
		for i := range mean {
			mean[i] = m.Ground[i] + s.templates[state][i] + mean[i]/counts[state][i/m.Outputs]
		}
	}
	return means, counts
}

// setMeans fits the model's records to each state's means. The contrast has a random-walk prior from bin to bin,
// which matters where shots are few or the state has all but decayed. A stiffness of 0 is chosen from the data.
func (m *Model) setMeans(means, counts [][]float64, stiffness []float64) {
	precision := m.Noise.inverse()
	for state := 1; state < m.States(); state++ {
		paired := make([]float64, m.Bins())
		for b := range paired {
			paired[b] = 1 / (1/counts[0][b] + 1/counts[state][b])
		}
		difference := floats.SubTo(make([]float64, m.Features()), means[state], means[0])
		smoother := m.newSmoother(precision, paired, difference)
		if stiffness[state] == 0 {
			stiffness[state] = smoother.likeliestStiffness()
		}
		if contrast, _ := smoother.solve(stiffness[state]); contrast != nil {
			m.Contrast[state] = contrast
		}
	}
	totals := make([]float64, m.Features())
	clear(m.Ground)
	for state, mean := range means {
		for i, offset := range m.Observed(m.Contrast[state]) {
			m.Ground[i] += counts[state][i/m.Outputs] * (mean[i] - offset)
			totals[i] += counts[state][i/m.Outputs]
		}
	}
	floats.Div(m.Ground, totals)
}

// smoother holds the normal equations for one state's baseband contrast.
type smoother struct {
	outputs       int
	normal, right []float64
}

func (m *Model) newSmoother(precision, counts, difference []float64) smoother {
	n := m.Features()
	s := smoother{outputs: m.Outputs, normal: make([]float64, n*n), right: make([]float64, n)}
	roots := make([]float64, n)
	for i := range roots {
		roots[i] = math.Sqrt(counts[i/m.Outputs])
	}
	for i := range n {
		row := floats.MulTo(s.normal[i*n:(i+1)*n], precision[i*n:(i+1)*n], roots)
		floats.Scale(roots[i], row)
		s.right[i] = floats.Dot(row, difference)
		copy(row, m.Observed(row))
	}
	s.right = m.Observed(s.right)
	for b, mixing := range m.Mixing {
		first, second := s.normal[2*b*n:(2*b+1)*n], s.normal[(2*b+1)*n:(2*b+2)*n]
		for j := range n {
			z := mixing.Apply(complex(first[j], second[j]))
			first[j], second[j] = real(z), imag(z)
		}
	}
	return s
}

// solve returns the most probable contrast and the log-evidence for the stiffness, or nil if there is none.
func (s smoother) solve(stiffness float64) (contrast []float64, evidence float64) {
	n := len(s.right)
	matrix := slices.Clone(s.normal)
	for i := s.outputs; i < n; i++ {
		j := i - s.outputs
		matrix[i*n+i] += stiffness
		matrix[j*n+j] += stiffness
		matrix[i*n+j] -= stiffness
	}
	factor := NewCovariance(n, matrix)
	if factor == nil {
		return nil, math.Inf(-1)
	}
	contrast = factor.Solve(slices.Clone(s.right))
	return contrast, (floats.Dot(contrast, s.right) - factor.logDet() + float64(n-s.outputs)*math.Log(stiffness)) / 2
}

func (s smoother) likeliestStiffness() float64 {
	n := len(s.right)
	var typical float64
	for i := range n {
		typical += s.normal[i*n+i] / float64(n)
	}
	best, bestEvidence := typical, math.Inf(-1)
	for stiffness := 1e-6 * typical; stiffness < 1e3*typical; stiffness *= 5 {
		if _, evidence := s.solve(stiffness); evidence > bestEvidence {
			best, bestEvidence = stiffness, evidence
		}
	}
	return best
}

// roughness is Σ (a[b+1] − a[b])·(c[b+1] − c[b]): the random-walk prior's quadratic form.
func (m *Model) roughness(a, c []float64) float64 {
	var sum float64
	for i := m.Outputs; i < len(a); i++ {
		sum += (a[i] - a[i-m.Outputs]) * (c[i] - c[i-m.Outputs])
	}
	return sum
}

// Baseband maps features back to a baseband record.
func (m *Model) Baseband(binned []float64) []float64 { return features.Unmix(m.Mixing, binned) }
