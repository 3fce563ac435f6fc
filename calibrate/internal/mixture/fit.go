package mixture

import (
	"fmt"
	"math"
	"slices"

	"qreplay/internal/iq"
)

// tailEvidence is the gain in log-posterior that keeps a tail that most readouts lack.
const tailEvidence = 2

// Fit fits the mixture to the shots of two or three preparations, in the order ground, excited, second.
func Fit(shots [][]iq.Point, channels int) (*Model, error) {
	if err := check(shots, channels); err != nil {
		return nil, err
	}
	if constantQ(shots) {
		channels = 1
	}
	frame, centres := startingFrame(shots, channels)
	f, plain := fitPlain(shots, channels, frame, centres)
	// Where every preparation has two large blobs, the first frame spans both, and its grid is too coarse.
	if small, _ := plain.Levels[0].Cov.Eigenvalues(); small < 0.4 && !f.discrete {
		for l, level := range plain.Levels {
			centres[l] = frame.restore(level.Centre)
		}
		frame.Whiten = frame.Whiten.Inverse().Map(plain.Levels[0].Cov).Root().Inverse()
		spent := f.iterations
		f, plain = fitPlain(shots, channels, frame, centres)
		f.iterations += spent
	}
	best := f.settleTails(f.addLeaks(plain))
	m := &Model{Frame: frame, Parameters: best.Parameters, Converged: best.converged, Iterations: f.iterations}
	for l := range m.Levels {
		m.Levels[l].Cov = m.Levels[l].Cov.Plus(-1, f.rounding)
	}
	if err := m.Validate(); err != nil {
		return nil, fmt.Errorf("the fit failed: %w", err)
	}
	return m, nil
}

func check(shots [][]iq.Point, channels int) error {
	if len(shots) < 2 || len(shots) > maxPrepared || channels < 1 || channels > 2 {
		return fmt.Errorf("a mixture needs 2 or 3 preparations and 1 or 2 channels, not %d and %d", len(shots), channels)
	}
	for prep, points := range shots {
		if len(points) == 0 {
			return fmt.Errorf("preparation %d has no shots", prep)
		}
		if i := slices.IndexFunc(points, func(x iq.Point) bool { return !iq.Finite(x[0], x[1]) }); i >= 0 {
			return fmt.Errorf("shot %d of preparation %d is not finite", i, prep)
		}
	}
	return nil
}

func constantQ(shots [][]iq.Point) bool {
	return !slices.ContainsFunc(shots, func(points []iq.Point) bool {
		return slices.ContainsFunc(points, func(x iq.Point) bool { return x[1] != shots[0][0][1] })
	})
}

// startingFrame takes its scale from the narrowest state that has shots enough, since decay and leakage widen others.
func startingFrame(shots [][]iq.Point, channels int) (Frame, []iq.Point) {
	const enough = 40
	centres, pooled := iq.Robust(shots)
	frame := Frame{centres[0], pooled.Root().Inverse()}
	narrowest := 0.5 // of the pooled determinant: less than that is no accident
	for _, points := range shots {
		if len(points) >= enough && slices.ContainsFunc(points, func(x iq.Point) bool { return x != points[0] }) {
			_, own := iq.Robust([][]iq.Point{points})
			if ratio := pooled.Root().Inverse().Map(own).Det(); ratio < narrowest {
				narrowest, frame.Whiten = ratio, own.Root().Inverse()
			}
		}
	}
	if channels == 1 {
		frame.Whiten.QI, frame.Whiten.QQ = 0, frame.Whiten.II
	}
	return frame, centres
}

// fitPlain fits one blob for each preparation, with a shared covariance.
func fitPlain(shots [][]iq.Point, channels int, frame Frame, centres []iq.Point) (*fitter, candidate) {
	f := &fitter{table: newTable(shots, frame, channels)}
	placed := make([]iq.Point, len(centres))
	for l, centre := range centres {
		placed[l] = frame.place(centre, channels)
	}
	best := f.converge(initial(placed, channels), roughly)
	if peaks, differ := f.ownPeaks(placed); differ {
		if other := f.converge(initial(peaks, channels), roughly); other.logPosterior > best.logPosterior {
			best = other
		}
	}
	f.shared = best.Levels[0].Cov
	return f, best
}

func initial(centres []iq.Point, channels int) Parameters {
	p := Parameters{Channels: channels, Stray: 0.002}
	for l, centre := range centres {
		level := Level{Centre: centre, Cov: unit, Rate: 0.03, Target: l - 1}
		if l == 0 {
			level.Rate, level.Target = 0.005, 1
		}
		start := slices.Repeat([]float64{0.01}, len(centres))
		start[l] = 1
		normalise(start)
		p.Levels, p.Start = append(p.Levels, level), append(p.Start, start)
	}
	return p
}

// ownPeaks finds where each preparation most outnumbers the others. That is far from its median when most of its
// shots decay, leak or were never prepared.
func (f *fitter) ownPeaks(centres []iq.Point) (peaks []iq.Point, differ bool) {
	const radius, far = 1.5, 2.0
	peaks = slices.Clone(centres)
	var leads [maxPrepared]float64
	for _, site := range f.sites(200, func(iq.Point) bool { return true }) {
		counts := f.around(site, unit.Scaled(1/(radius*radius)))
		for prep := range centres {
			var rival float64
			for other := range centres {
				if other != prep {
					rival = max(rival, counts[other]*f.shots[prep]/f.shots[other])
				}
			}
			if lead := counts[prep] - rival - math.Sqrt(counts[prep]+rival)/2; lead > leads[prep] {
				leads[prep], peaks[prep] = lead, site
			}
		}
	}
	for prep, centre := range centres {
		differ = differ || unit.Form(iq.Sub(peaks[prep], centre)) > far*far
	}
	return peaks, differ
}

// chooseCovariances lets each state have its own covariance if that pays for its parameters (Schwarz's criterion).
// The result's logPosterior is net of that price.
func (f *fitter) chooseCovariances(shared candidate) candidate {
	p := shared.clone()
	p.Unequal, f.shared = true, shared.Levels[0].Cov
	unequal := f.converge(p, roughly)
	extra := (p.prepared() - 1) * (2*p.Channels - 1)
	if unequal.logPosterior -= 2 + float64(extra)/2*math.Log(f.total); unequal.logPosterior > shared.logPosterior {
		return unequal
	}
	return shared
}

// settleTails keeps the excitation tail, and gives leakage a tail, only where the shots show one.
func (f *fitter) settleTails(c candidate) candidate {
	c = f.converge(c.Parameters, finely)
	for l := c.prepared(); l < len(c.Levels); l++ {
		with := c.clone()
		with.Levels[l].Rate = 0.1
		if tried := f.converge(with, finely); tried.logPosterior > c.logPosterior+2*tailEvidence {
			c = tried
		}
	}
	without := c.clone()
	without.Levels[0].Rate = 0
	if tried := f.converge(without, finely); tried.logPosterior > c.logPosterior-tailEvidence {
		return tried
	}
	return c
}
