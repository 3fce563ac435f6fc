package mixture

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"qreplay/internal/iq"
	"qreplay/internal/summary"
)

// Description is what a mixture says of the qubit and its detector. Intervals are 95%, and an estimate that the shots
// do not determine is nil. Signals are in the units of the shots.
type Description struct {
	Separation       *summary.Estimate // of ground and excited, in the σ of their mean covariance
	IQAngle          *summary.Estimate // of excited less ground; nil for one channel
	Levels           []summary.Level   // of the prepared states
	Noise            *summary.Estimate // rms along the line from ground to excited
	Thermal          *summary.Estimate // ground preparations that start in another prepared state
	ExcitedPrepError *summary.Estimate // excited preparations that start in the ground state
	DecayShare       *summary.Estimate // excited shots that decay during the readout
	ExcitationShare  *summary.Estimate // ground shots that jump up during it
	// LeakShare has an entry for each preparation, or is nil where no leakage was found.
	LeakShare []summary.Estimate
	// Swapped says that "ground" shots jump far more often than "excited" ones, as if the labels were exchanged.
	Swapped bool

	// Predicted is F for ground against excited at equal priors. With two preparations a leaked shot is an error.
	Predicted float64
	// The parts of 1 − Predicted. Overlap is the error if every shot started and stayed where it should, and each
	// other part is what its cause adds. Stray shots are left out, so they show as measured less predicted.
	Overlap, Decay, Excitation, Preparation, Leakage float64

	Blobs    []summary.Blob
	Mismatch string // a sentence, where the mixture clearly and materially fails to fit
}

// Describe takes the shots that the model was fitted to, by preparation.
func (m *Model) Describe(shots [][]iq.Point) Description {
	var d Description
	for l, level := range m.Levels {
		cov := m.Whiten.Inverse().Map(level.Cov)
		if m.Channels == 1 {
			cov.QQ = 0
		}
		b := summary.Blob{State: l, Centre: m.restore(level.Centre), Covariance: [2][2]float64{{cov.II, cov.IQ}, {cov.IQ, cov.QQ}}}
		if l >= m.prepared() {
			b.State = -1
		}
		d.Blobs = append(d.Blobs, b)
	}
	density := m.compile()
	nodes := density.nodes(fine)
	d.budget(&density, nodes)
	t := newTable(shots, m.Frame, m.Channels)
	if t.discrete {
		d.Mismatch = "The shots take only a few distinct values, so Gaussian blobs do not describe them."
		return d
	}
	d.Mismatch = m.mismatch(&density, nodes, shots, d.Predicted)
	if u := newUncertainty(&m.Parameters, t.shots); u != nil {
		d.geometry(m.Frame, u)
		d.shares(u, t.shots)
	}
	return d
}

func (d *Description) geometry(frame Frame, u *uncertainty) {
	restore := frame.Whiten.Inverse()
	way := func(p *Parameters) iq.Point { return iq.Sub(p.Levels[1].Centre, p.Levels[0].Centre) }
	noise := func(p *Parameters) iq.Cov { return p.Levels[0].Cov.Plus(1, p.Levels[1].Cov).Scaled(0.5) }
	normal := func(offset float64, f func(*Parameters) float64) *summary.Estimate {
		value, stdErr := u.of(f)
		return finite(summary.Normal(offset+value, stdErr))
	}
	d.Separation = normal(0, func(p *Parameters) float64 { return math.Sqrt(noise(p).Inverse().Form(way(p))) })
	if d.Separation != nil {
		d.Separation.Low = max(0, d.Separation.Low)
	}

	axis := restore.Times(way(&u.fitted))
	angle := math.Atan2(axis[1], axis[0])
	sin, cos := math.Sincos(angle)
	rms, stdErr := u.of(func(p *Parameters) float64 { return math.Sqrt(restore.Map(noise(p)).Form(iq.Point{cos, sin})) })
	d.Noise = finite(summary.LogNormal(rms, stdErr/rms))
	if u.fitted.Channels == 2 {
		d.IQAngle = normal(angle, func(p *Parameters) float64 {
			return iq.Dot(restore.Times(way(p)), iq.Point{-sin, cos}) / math.Hypot(axis[0], axis[1])
		})
		if d.IQAngle != nil && d.IQAngle.StdErr() > 0.35 {
			d.IQAngle = nil // the separation is within three standard errors of 0
		}
	}

	for state := range u.fitted.prepared() {
		part := func(c int) *summary.Estimate {
			return normal(frame.Origin[c], func(p *Parameters) float64 { return restore.Times(p.Levels[state].Centre)[c] })
		}
		i, q := part(0), part(1)
		if i == nil {
			d.Levels = nil
			return
		}
		if u.fitted.Channels == 1 {
			q = nil
		}
		d.Levels = append(d.Levels, summary.Level{I: *i, Q: q})
	}
}

func finite(e summary.Estimate) *summary.Estimate {
	if !iq.Finite(e.Value, e.Low, e.High) {
		return nil
	}
	return &e
}

func (d *Description) shares(u *uncertainty, shots []float64) {
	prepared := len(shots)
	jumps := func(l int) func(*Parameters) float64 {
		return func(p *Parameters) float64 { return -math.Expm1(-p.Levels[l].Rate) }
	}
	d.Thermal = u.share(shots[0], func(p *Parameters) float64 { return floats.Sum(p.Start[0][1:prepared]) })
	d.ExcitedPrepError = u.share(shots[1], func(p *Parameters) float64 { return p.Start[1][0] })
	d.ExcitationShare, d.DecayShare = u.share(shots[0], jumps(0)), u.share(shots[1], jumps(1))

	excess, stdErr := u.of(func(p *Parameters) float64 { return p.Levels[0].Rate - 2*p.Levels[1].Rate })
	d.Swapped = excess > 3.5*stdErr && d.Mismatch == ""

	for prep := 0; prep < prepared && len(u.fitted.Levels) > prepared; prep++ {
		leaked := func(p *Parameters) float64 { return floats.Sum(p.Start[prep][prepared:]) }
		share := u.share(shots[prep], leaked)
		if share == nil {
			share = &summary.Estimate{Value: leaked(&u.fitted), Low: 0, High: 1}
		}
		d.LeakShare = append(d.LeakShare, *share)
	}
}

// wrong reports whether a shot of the ground (0) or excited (1) preparation is misassigned between those two.
func (d *density) wrong(at *evaluation, prep int) bool {
	return (at.total[1] > at.total[0]) != (prep == 1) || d.prepared() == 2 && d.leaked(at)
}

func (d *Description) budget(model *density, nodes []node) {
	// Each preparation's error from the shots that start in a level, and stay or jump.
	var stayed, jumped [2][maxLevels]float64
	var at evaluation
	for _, n := range nodes {
		model.evaluate(&at, n.at, nil)
		for prep := range 2 {
			if model.wrong(&at, prep) && n.jumped {
				jumped[prep][n.level] += n.weight
			} else if model.wrong(&at, prep) {
				stayed[prep][n.level] += n.weight
			}
		}
	}
	for prep, ownJumps := range []*float64{&d.Excitation, &d.Decay} {
		overlap := stayed[prep][prep] * math.Exp(model.Levels[prep].Rate)
		d.Overlap += overlap
		for l, share := range model.Start[prep] {
			added := share * (stayed[prep][l] + jumped[prep][l] - overlap)
			switch {
			case added < 0: // a cause that happens to help, as leakage away from the boundary does
				d.Overlap += added
			case l == prep:
				*ownJumps += added
			case l < model.prepared():
				d.Preparation += added
			default:
				d.Leakage += added
			}
		}
	}
	d.Predicted = 1 - d.Overlap - d.Decay - d.Excitation - d.Preparation - d.Leakage
}
