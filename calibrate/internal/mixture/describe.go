package mixture

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/internal/iq"
	"qreplay/internal/summary"
)

// Description is what a mixture says of the qubit and its detector. Intervals are 95%, and an estimate that the shots
// do not determine is nil. Signals are in the units of the shots.
type Description struct {
	Blobs      []summary.Blob
	Separation *summary.Estimate // of ground and excited, in the σ of their mean covariance
	IQAngle    *summary.Estimate // of excited less ground; nil for one channel
	Levels     []summary.Level   // of the prepared states
	Noise      *summary.Estimate // rms along the line from ground to excited

	// Mismatch says in a sentence what was seen, where the mixture clearly and materially fails to fit.
	// All that follows rests on the blobs' shapes, and is then left out.
	Mismatch string

	Thermal          *summary.Estimate // ground preparations that start in another prepared state
	ExcitedPrepError *summary.Estimate // excited preparations that start in the ground state
	Failed           *summary.Estimate // the mean of those two
	DecayShare       *summary.Estimate // excited shots that decay during the readout
	ExcitationShare  *summary.Estimate // ground shots that jump up during it
	// LeakShare has an entry for each preparation, or is nil where no leakage was found.
	LeakShare []summary.Estimate
	// Swapped says that "ground" shots jump far more often than "excited" ones, as if the labels were exchanged.
	Swapped bool
	Budget  *Budget
}

// Describe takes the shots that Fit was given for this model.
func (m *Model) Describe(shots [][]iq.Point) Description {
	d := Description{Blobs: m.blobs(), Mismatch: m.misfit}
	if m.misfit != "" && m.Flexible == nil {
		return d // discrete shots have no blobs to measure
	}
	counts := make([]float64, len(shots))
	for prep, points := range shots {
		counts[prep] = float64(len(points))
	}
	if d.Mismatch == "" {
		budget := m.compile().budget()
		if d.Mismatch = checkError(1-budget.Predicted, m.errorRates(shots), counts); d.Mismatch == "" {
			d.Budget = budget
		}
	}
	if u := newUncertainty(&m.Parameters, counts); u != nil {
		d.geometry(&m.Frame, u)
		if d.Mismatch == "" {
			d.shares(u, counts)
		}
	}
	return d
}

func (m *Model) blobs() []summary.Blob {
	blobs := make([]summary.Blob, len(m.Levels))
	for l, level := range m.Levels {
		cov := m.Whiten.Inverse().Map(level.Cov)
		if m.Channels == 1 {
			cov.QQ = 0
		}
		blobs[l] = summary.Blob{State: l, Centre: m.restore(level.Centre), Covariance: [2][2]float64{{cov.II, cov.IQ}, {cov.IQ, cov.QQ}}}
		if l >= m.prepared() {
			blobs[l].State = -1
		}
	}
	return blobs
}

// errorRates gives the shares of ground and of excited shots that are likelier under the other of those two.
// Rounding them to the table moves the total only in second order.
func (m *Model) errorRates(shots [][]iq.Point) (rates [2]float64) {
	var t *table
	if m.Poisson {
		t = newCountTable(shots[:2], &m.Frame)
	} else {
		t = newTable(shots[:2], &m.Frame, m.Channels)
	}
	d := m.compile()
	var at evaluation
	for _, c := range t.cells {
		d.evaluate(&at, c.at[0], c.at[1])
		wrong := 1
		if at.total[1] > at.total[0] {
			wrong = 0
		}
		rates[wrong] += c.count[wrong] / t.shots[wrong]
	}
	return rates
}

func (d *Description) geometry(frame *Frame, u *uncertainty) {
	const vagueAngle = 0.35 // rad: the standard error at which the separation is three standard errors from 0
	restore := frame.Whiten.Inverse()
	contrast := func(p *Parameters) iq.Point { return restore.Times(iq.Sub(p.Levels[1].Centre, p.Levels[0].Centre)) }
	estimate := func(offset float64, f func(*Parameters) float64) *summary.Estimate {
		value, stdErr := u.of(f)
		return finite(summary.Normal(offset+value, stdErr))
	}
	if d.Separation = estimate(0, (*Parameters).separation); d.Separation != nil {
		d.Separation.Low = max(0, d.Separation.Low)
	}

	axis := contrast(&u.fitted)
	angle := math.Atan2(axis[1], axis[0])
	sin, cos := math.Sincos(angle)
	rms, stdErr := u.of(func(p *Parameters) float64 { return math.Sqrt(restore.Map(p.meanNoise()).Form(iq.Point{cos, sin})) })
	d.Noise = finite(summary.LogNormal(rms, stdErr/rms))
	if u.fitted.Channels == 2 {
		across := iq.Along(iq.Point{}, 1/math.Hypot(axis[0], axis[1]), iq.Point{-sin, cos})
		d.IQAngle = estimate(angle, func(p *Parameters) float64 { return iq.Dot(contrast(p), across) })
		if d.IQAngle != nil && d.IQAngle.StdErr() > vagueAngle {
			d.IQAngle = nil
		}
	}

	for state := range u.fitted.prepared() {
		var parts [2]*summary.Estimate
		for c := range u.fitted.Channels {
			parts[c] = estimate(frame.Origin[c], func(p *Parameters) float64 { return restore.Times(p.Levels[state].Centre)[c] })
		}
		if parts[0] == nil {
			d.Levels = nil
			return
		}
		d.Levels = append(d.Levels, summary.Level{I: *parts[0], Q: parts[1]})
	}
}

func finite(e summary.Estimate) *summary.Estimate {
	if !iq.Finite(e.Value, e.Low, e.High) {
		return nil
	}
	return &e
}

func (d *Description) shares(u *uncertainty, shots []float64) {
	// The labels look swapped where ground jumps this many times as often as excited, by this many standard errors.
	const swappedRatio, swappedSigmas = 2, 3.5
	prepared := len(shots)
	jumps := func(l int) func(*Parameters) float64 {
		return func(p *Parameters) float64 { return -math.Expm1(-p.Levels[l].Rate) }
	}
	d.Thermal = u.share(shots[0], func(p *Parameters) float64 { return p.failed(0) })
	d.ExcitedPrepError = u.share(shots[1], func(p *Parameters) float64 { return p.Start[1][0] })
	d.Failed = u.share(shots[0]+shots[1], func(p *Parameters) float64 { return (p.failed(0) + p.Start[1][0]) / 2 })
	d.ExcitationShare = u.share(shots[0], jumps(0))
	d.DecayShare = u.share(shots[1], jumps(1))

	excess, stdErr := u.of(func(p *Parameters) float64 { return p.Levels[0].Rate - swappedRatio*p.Levels[1].Rate })
	if len(u.fitted.Levels) == prepared {
		// A drive that makes the qubit leak also excites it, whatever the labels.
		d.Swapped = excess > swappedSigmas*stdErr
		return
	}
	for prep := range prepared {
		leaked := func(p *Parameters) float64 { return floats.Sum(p.Start[prep][prepared:]) }
		share := u.share(shots[prep], leaked)
		if share == nil {
			share = &summary.Estimate{Value: leaked(&u.fitted), Low: 0, High: 1}
		}
		d.LeakShare = append(d.LeakShare, *share)
	}
}

// averagedSeparation, in σ, is several times what any single-shot readout reaches.
const averagedSeparation = 100

// Averaged reports whether the shots that the model was fitted to look like averages of many, and gives their
// separation in σ. Averages are very far apart, and none lies with the wrong state, as a failed preparation would.
func (m *Model) Averaged(shots [][]iq.Point) (separation float64, averaged bool) {
	separation = m.separation()
	if separation < averagedSeparation || m.Poisson {
		return separation, false
	}
	// Assigned states have no noise at all, and repeat their values.
	noisy := slices.ContainsFunc(shots[0], func(x iq.Point) bool { return x != shots[0][0] })
	return separation, noisy && m.errorRates(shots) == [2]float64{}
}
