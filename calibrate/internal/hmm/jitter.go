package hmm

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/features"
)

// Jitter describes each shot's own phase, gain and delay. They are independent, and summed over on a grid.
type Jitter struct {
	// Pivot is the I and Q of no signal, about which the signal turns and grows.
	Pivot [2]float64 `json:"pivot"`
	Phase Grid       `json:"phase"` // in radians
	Gain  Grid       `json:"gain"`  // less 1
	Delay Grid       `json:"delay"` // in samples
	// A delay of one sample turns the signal by Turn radians, and moves its envelope by Shift samples.
	Turn  float64 `json:"turn"`
	Shift float64 `json:"shift"`
}

// Grid is a distribution on a few values. An empty one is certain to be 0.
type Grid struct {
	Values []float64 `json:"values,omitempty"`
	Shares []float64 `json:"shares,omitempty"`
}

// mostPoses bounds the combinations of phase, gain and delay, each of which costs one recursion.
const mostPoses = 72

// Varies reports whether the grid has several values.
func (g Grid) Varies() bool { return len(g.Values) > 1 }

// Mean is the distribution's mean.
func (g Grid) Mean() float64 { return floats.Dot(g.Values, g.Shares) }

// Spread is its standard deviation.
func (g Grid) Spread() float64 {
	mean := g.Mean()
	var variance float64
	for i, value := range g.Values {
		variance += g.Shares[i] * (value - mean) * (value - mean)
	}
	return math.Sqrt(variance)
}

func (g Grid) orZero() Grid {
	if len(g.Values) == 0 {
		return Grid{Values: []float64{0}, Shares: []float64{1}}
	}
	return g
}

// The axes of a jitter, in the order of its grids.
const (
	phaseAxis = iota
	gainAxis
	delayAxis
	axes
)

func (j *Jitter) grids() [axes]*Grid { return [axes]*Grid{&j.Phase, &j.Gain, &j.Delay} }

func (j *Jitter) size() int {
	size := 1
	for _, grid := range j.grids() {
		size *= max(1, len(grid.Values))
	}
	return size
}

func (j *Jitter) valid() bool {
	for _, grid := range j.grids() {
		if len(grid.Values) > mostPoses || !positive(grid.Shares, len(grid.Values)) {
			return false
		}
	}
	return j.size() <= mostPoses && slices.Min(j.Gain.orZero().Values) > -1
}

// pose is one combination of phase, gain and delay.
type pose struct {
	factor complex128 // on the signal
	shift  float64    // of its envelope, in samples
	share  float64
	index  [axes]int // in each grid
}

// poses lists every combination. A nil jitter has one.
func (j *Jitter) poses() []pose {
	if j == nil {
		return []pose{{factor: 1, share: 1}}
	}
	phases, gains, delays := j.Phase.orZero(), j.Gain.orZero(), j.Delay.orZero()
	var poses []pose
	for p, phase := range phases.Values {
		for g, gain := range gains.Values {
			for d, delay := range delays.Values {
				poses = append(poses, pose{
					factor: cmplx.Rect(1+gain, phase+j.Turn*delay), shift: j.Shift * delay,
					share: phases.Shares[p] * gains.Shares[g] * delays.Shares[d], index: [axes]int{p, g, d},
				})
			}
		}
	}
	return poses
}

// posed is the model of the shots that have one pose.
func (m *Model) posed(p pose) *Model {
	if p.factor == 1 && p.shift == 0 {
		return m
	}
	posed := m.Clone()
	posed.Ground = m.posedRecord(p, m.Ground)
	for state, contrast := range m.Contrast {
		posed.Contrast[state] = m.moved(contrast, p, 0)
	}
	return posed
}

// posedRecord applies a pose to a whole record of features.
func (m *Model) posedRecord(p pose, record []float64) []float64 {
	pivot := m.General.Jitter.Pivot
	baseband := m.Baseband(record)
	change := m.moved(baseband, p, complex(pivot[0], pivot[1]))
	floats.Sub(change, baseband)
	posed := m.Observed(change)
	floats.Add(posed, record)
	return posed
}

// moved delays a baseband record, and turns and scales it about a pivot.
func (m *Model) moved(baseband []float64, p pose, pivot complex128) []float64 {
	moved := make([]float64, len(baseband))
	for b := range m.Bins() {
		z := features.Complex(baseband, b, m.Outputs)
		if p.shift != 0 {
			z = m.meanBetween(baseband, float64(m.Edges[b])-p.shift, float64(m.Edges[b+1])-p.shift)
		}
		features.SetComplex(moved, b, m.Outputs, pivot+p.factor*(z-pivot))
	}
	return moved
}

// meanBetween averages a baseband record between two times. Its first and last bins go on beyond the record.
func (m *Model) meanBetween(baseband []float64, from, to float64) complex128 {
	last := m.Bins() - 1
	var sum complex128
	for b, at := max(0, min(last, m.binAt(from))), from; at < to; b++ {
		end := to
		if b < last {
			end = min(to, float64(m.Edges[b+1]))
		}
		sum += complex(end-at, 0) * features.Complex(baseband, b, m.Outputs)
		at = end
	}
	return sum / complex(to-from, 0)
}
