package hmm

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
)

// cellMean is the whitened mean of a cell's bin. The second value is zero for one output.
type cellMean struct {
	mean [2]float64
	// blur is the variance, in each output, that comes from not knowing where in its place the jump fell.
	blur float64
}

// templateBuilder finds the whitened records of the levels and of the transients, relative to a reference record.
type templateBuilder struct {
	*Model
	columns   [][]float64 // of the whitening matrix, from the diagonal down to the last element that is not zero
	precision []float64   // of each bin, given the earlier ones
	observed  [][]float64 // each level's contrast as features
	levels    [][]float64 // whitened
}

func newTemplateBuilder(m *Model, reference []float64) *templateBuilder {
	t := &templateBuilder{Model: m, columns: m.Noise.whiteningColumns(), precision: make([]float64, m.Bins())}
	for i, column := range t.columns {
		t.precision[i/m.Outputs] += column[0] * column[0] / float64(m.Outputs)
	}
	for _, contrast := range m.Contrast {
		observed := m.Observed(contrast)
		level := floats.AddTo(make([]float64, len(observed)), observed, m.Ground)
		floats.Sub(level, reference)
		t.observed = append(t.observed, observed)
		t.levels = append(t.levels, m.Noise.Whiten(level))
	}
	return t
}

// transient follows one kind of jump through the bins in which it may fall.
type transient struct {
	*templateBuilder
	response *response
	// earlier is the whitened effect, on every bin, of having been in the other level during the bins passed so far.
	earlier []float64
	// departure is a transient's whitened record less its level's, and blur its variance in each bin.
	departure, blur []float64
	features        []float64
}

func (t *templateBuilder) newTransient(jump *Jump) *transient {
	n := t.Features()
	return &transient{
		templateBuilder: t, response: t.response(*jump),
		earlier: make([]float64, n), departure: make([]float64, n), blur: make([]float64, t.Bins()), features: make([]float64, n),
	}
}

// addWhitened adds to dst the effect of one feature's value, up to the length of dst.
func (t *templateBuilder) addWhitened(dst []float64, feature int, value float64) {
	column, rest := t.columns[feature], dst[feature:]
	for i, weight := range column[:min(len(column), len(rest))] {
		rest[i] += weight * value
	}
}

// pass moves on from a bin.
func (t *transient) pass(b int) {
	jump := t.response.jump
	for i := b * t.Outputs; i < (b+1)*t.Outputs; i++ {
		t.addWhitened(t.earlier, i, t.observed[jump.From][i]-t.observed[jump.To][i])
	}
}

// fall sets departure and blur, on bins b up to end, for a jump that falls anywhere between two times in bin b.
//
// With Δ the gap between the levels, a jump at u leaves Δ·exp(−pole·(t − u)) at later times t. That is averaged over
// each bin and over u. The blur is a twelfth of the squared change from the first u to the last.
func (t *transient) fall(b, end int, opens, closes float64) {
	r, outputs := t.response, t.Outputs
	edge, width, span := float64(t.Edges[b+1]), t.Width(b), complex(closes-opens, 0)
	gap := r.gapAt(r.jump, (opens+closes)/2, b)
	fadeChange := cmplx.Exp(-r.pole*complex(edge-closes, 0)) - cmplx.Exp(-r.pole*complex(edge-opens, 0))
	fade := fadeChange / (r.pole * span)
	before := complex((opens+closes)/2-float64(t.Edges[b]), 0)
	inBin := (r.gap(r.jump, b)*before + gap*(1-fade)/r.pole) / complex(width, 0)
	change := gap * (span - fadeChange/r.pole) / complex(width, 0)
	left, leftChange := gap*fade, gap*fadeChange

	departure := t.departure[:end*outputs]
	copy(departure[b*outputs:], t.earlier[b*outputs:])
	clear(t.blur[b:end])
	for at := b; at < end; at++ {
		if at > b {
			if (squared(left)+squared(leftChange))*t.precision[at] < 1e-8 {
				break
			}
			inBin, change = left*r.mean[at], leftChange*r.mean[at]
			left, leftChange = left*r.fade[at], leftChange*r.fade[at]
		}
		t.observe(t.features, at, inBin)
		for i := at * outputs; i < (at+1)*outputs; i++ {
			t.addWhitened(departure, i, t.features[i])
		}
		t.blur[at] = stepVariance * squared(change) * t.precision[at] / float64(outputs)
	}
}

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// measure gives, for a jump in each bin, the squared distance in σ² that its record moves as the jump crosses the bin,
// and the squared distance from its level's record that remains after 0, 1, 2... more bins.
func (t *templateBuilder) measure(jump *Jump) (lengths []float64, remaining [][]float64) {
	moving, bins := t.newTransient(jump), t.Bins()
	for b := range bins {
		moving.fall(b, bins, float64(t.Edges[b]), float64(t.Edges[b+1]))
		length := floats.Sum(moving.blur[b:]) * float64(t.Outputs) / stepVariance
		if math.IsNaN(length) {
			length = 0
		}
		rest := make([]float64, bins-b-1)
		var sum float64
		for at := bins - 1; at > b; at-- {
			for _, d := range moving.departure[at*t.Outputs : (at+1)*t.Outputs] {
				sum += d * d
			}
			sum += moving.blur[at] * float64(t.Outputs)
			rest[at-b-1] = sum
		}
		lengths, remaining = append(lengths, length), append(remaining, rest)
		moving.pass(b)
	}
	return lengths, remaining
}

// cellMeans gives every cell's whitened mean less the reference.
func (l *layout) cellMeans(m *Model, reference []float64) []cellMean {
	t, outputs := newTemplateBuilder(m, reference), m.Outputs
	means := make([]cellMean, len(l.cells))
	for b := range m.Bins() {
		first, end := l.inBin(b)
		for c := first; c < end; c++ {
			copy(means[c].mean[:], t.levels[l.cells[c].level][b*outputs:(b+1)*outputs])
		}
	}
	for j, births := range l.births {
		moving := t.newTransient(&m.Jumps[j])
		for b, born := range births {
			span := m.Width(b) / float64(born.places)
			for place := range born.places {
				opens := float64(m.Edges[b]) + span*float64(place)
				moving.fall(b, b+len(born.cells), opens, opens+span)
				for age, first := range born.cells {
					mean := &means[first+place]
					mean.blur = moving.blur[b+age]
					for k := range outputs {
						mean.mean[k] += moving.departure[(b+age)*outputs+k]
					}
				}
			}
			moving.pass(b)
		}
	}
	return means
}
