package simd

import "qreplay/internal/shots"

// Binning turns a stored shot into features.
type Binning struct {
	Format shots.Format
	// Centre is taken from each channel before anything is rounded to float32, so a large offset costs no digits.
	Centre [2]float64
	// Gain multiplies every feature. It brings stored values of any magnitude (1e-12 to 1e12) near 1.
	Gain float64
	// Edges are the bins' bounds in samples, rising from 0 to Format.Samples.
	Edges []int
	// Weights holds, for each output of a bin, a weight for every value of the shot.
	// When it is nil, a bin's outputs are the means of its channels.
	Weights [][]float32
	// Scatter, if it is not zero, asks for one more row for each bin, after all features: the mean square of
	// its samples, less Scatter times the sum of its squared features.
	Scatter float64
}

// rows is the number of rows that a shot takes.
func (b *Binning) rows() int {
	if b.Scatter != 0 {
		return (b.outputs() + 1) * (len(b.Edges) - 1)
	}
	return b.outputs() * (len(b.Edges) - 1)
}

// outputs is the number of features that each bin gives.
func (b *Binning) outputs() int {
	if b.Weights != nil {
		return len(b.Weights)
	}
	return b.Format.Channels
}

func (b *Binning) valid() bool {
	bins := len(b.Edges) - 1
	ok := bins > 0 && b.Edges[0] == 0 && b.Edges[bins] == b.Format.Samples && (b.Format.Channels == 1 || b.Format.Channels == 2)
	for bin := range bins {
		ok = ok && b.Edges[bin] < b.Edges[bin+1]
	}
	for _, weights := range b.Weights {
		ok = ok && len(weights) >= b.Format.Values()
	}
	return ok && b.outputs() > 0
}

// Extremes holds the least and the greatest stored value of each shot, over all channels, rounded to float32.
// They are unspecified for a shot that holds a NaN; at least one of its features is NaN.
type Extremes struct{ Low, High Row }

// Projector applies a Binning. It holds scratch space, so each goroutine needs its own.
type Projector struct {
	binning Binning
	vector  *vectorProjector // nil on the portable path
}

// NewProjector prepares a binning for use. It panics if the edges or the weights do not fit the format.
func NewProjector(b Binning) *Projector {
	if !b.valid() {
		panic("vec: the binning does not fit its format")
	}
	if b.Format.Channels == 1 {
		b.Centre[1] = b.Centre[0] // Even and odd values can then be centred alike in every format.
	}
	return &Projector{binning: b, vector: newVectorProjector(&b)}
}

// Project bins up to Lanes consecutive shots: output k of bin b goes to dst[b·outputs + k].
// Lanes past the last shot are zero.
func (p *Projector) Project(dst []Row, extremes *Extremes, shots []byte) {
	b := &p.binning
	count := len(shots) / b.Format.Bytes()
	if count > Lanes {
		panic("vec: more shots than lanes")
	}
	dst, shots = need(dst, b.rows()), shots[:count*b.Format.Bytes()]
	if p.vector != nil {
		p.vector.project(dst, extremes, shots)
	} else {
		projectPortable(b, dst, extremes, shots)
	}
	if b.Scatter != 0 {
		subtractFeatures(b, dst)
	}
	if count < Lanes {
		for i := range dst {
			clear(dst[i][count:])
		}
		clear(extremes.Low[count:])
		clear(extremes.High[count:])
	}
}
