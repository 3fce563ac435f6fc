package mixture

import (
	"fmt"
	"math"
	"slices"

	"qreplay/internal/iq"
)

const (
	// tailEvidence is the gain in log-posterior that keeps a tail that most readouts lack.
	tailEvidence = 2
	// tooFewToChoose is the number of shots, in all, up to which the priors outweigh any sign of a further part.
	tooFewToChoose = 24
)

// Fit fits the mixture to the shots of two or three preparations, in the order ground, excited, second.
func Fit(shots [][]iq.Point, channels int) (*Model, error) {
	// Where every preparation has two large blobs, the first frame spans both, and its grid is too coarse.
	const leastVariance = 0.4
	if err := checkShots(shots, channels); err != nil {
		return nil, err
	}
	if constantQ(shots) {
		channels = 1
	}
	frame, centres := startingFrame(shots, channels)
	f := newFitter()
	defer f.release()
	plain := f.fitPlain(shots, channels, &frame, centres)
	if small, _ := plain.Levels[0].Cov.Eigenvalues(); small < leastVariance && !f.discrete {
		for l, level := range plain.Levels {
			centres[l] = frame.restore(level.Centre)
		}
		frame.Whiten = frame.Whiten.Inverse().Map(plain.Levels[0].Cov).Root().Inverse()
		plain = f.fitPlain(shots, channels, &frame, centres)
	}
	if f.total > tooFewToChoose {
		plain = f.settleTails(f.addLeaks(plain))
	}
	m := f.finish(frame, plain, shots)
	if err := m.Validate(); err != nil {
		return nil, fmt.Errorf("the fit failed: %w", err)
	}
	return m, nil
}

// finish makes the model of the best candidate, and gives it a flexible form where the shots call for one.
func (f *fitter) finish(frame Frame, best candidate, shots [][]iq.Point) *Model {
	m := &Model{Frame: frame, Parameters: f.unrounded(&best.Parameters), Converged: best.converged, Iterations: f.iterations}
	if m.validate() != nil {
		return m
	}
	m.misfit = m.check(f.table, shots)
	// A bent tail leaves the figures right, but a blob on its bend calls the shots there better.
	bent := f.unexplained > max(f.leakEvidence(), materialDivergence*f.total) && m.resolved()
	if (m.misfit != "" || bent) && !f.discrete {
		flexible := f.fitFlexible(best)
		m.Flexible = new(f.unrounded(&flexible))
	}
	return m
}

// unrounded takes the grid's variance out of the blobs.
func (f *fitter) unrounded(p *Parameters) Parameters {
	c := p.clone()
	for l := range c.Levels {
		c.Levels[l].Cov = c.Levels[l].Cov.Plus(-1, f.rounding)
	}
	return c
}

func checkShots(shots [][]iq.Point, channels int) error {
	if len(shots) < 2 || len(shots) > maxPrepared || channels < 1 || channels > 2 {
		return fmt.Errorf("a mixture needs 2 or 3 preparations and 1 or 2 channels, not %d and %d", len(shots), channels)
	}
	for prep, points := range shots {
		if len(points) == 0 {
			return fmt.Errorf("preparation %d has no shots", prep)
		}
		for n := range points {
			if math.IsNaN(0*points[n][0] + 0*points[n][1]) {
				return fmt.Errorf("shot %d of preparation %d is not finite", n, prep)
			}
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
	const (
		enough = 40  // shots, to give a state's own covariance
		plenty = 256 // shots of each state, for a scale and a start
	)
	shots = iq.Thinned(shots, plenty)
	centres, pooled := iq.Robust(shots)
	byPooled := pooled.Root().Inverse()
	frame := Frame{centres[0], byPooled}
	narrowest := 0.5 // of the pooled determinant: less than that is no accident
	for state, points := range shots {
		if len(points) < enough || !slices.ContainsFunc(points, func(x iq.Point) bool { return x != points[0] }) {
			continue
		}
		_, own := iq.Robust(shots[state : state+1])
		if ratio := byPooled.Map(own).Det(); ratio < narrowest {
			narrowest = ratio
			frame.Whiten = own.Root().Inverse()
		}
	}
	if channels == 1 {
		frame.Whiten.QI = 0
		frame.Whiten.QQ = frame.Whiten.II
	}
	return frame, centres
}

// fitPlain tabulates the shots, and fits one blob for each preparation, with a shared covariance.
func (f *fitter) fitPlain(shots [][]iq.Point, channels int, frame *Frame, centres []iq.Point) candidate {
	f.table = newTable(shots, frame, channels)
	placed := make([]iq.Point, len(centres))
	for l := range centres {
		placed[l][0], placed[l][1] = frame.place(&centres[l], channels)
	}
	start := initial(placed, channels)
	if f.total <= tooFewToChoose {
		start.Levels[0].Rate = 0
		return f.converge(start, coarseTolerance/2, anyFit)
	}
	best := f.convergeFromGuess(start, 1)
	if !best.mostlyInPlace() {
		if peaks, differ := f.ownPeaks(placed); differ {
			if other := f.convergeFromGuess(initial(peaks, channels), 2); other.logPosterior > best.logPosterior {
				best = other
			}
		}
	}
	f.shared = best.Levels[0].Cov
	return best
}

// initial starts from the shares and rates of a typical qubit.
func initial(centres []iq.Point, channels int) Parameters {
	const stray, failed, decay, excitation = 0.002, 0.01, 0.03, 0.005
	p := Parameters{Channels: channels, Stray: stray, Levels: make([]Level, len(centres)), Start: make([][]float64, len(centres))}
	for l, centre := range centres {
		p.Levels[l] = Level{Centre: centre, Cov: identity, Rate: decay, Target: l - 1}
		p.Start[l] = slices.Repeat([]float64{failed}, len(centres))
		p.Start[l][l] = 1
		normalise(p.Start[l])
	}
	p.Levels[0].Rate = excitation
	p.Levels[0].Target = 1
	return p
}

// mostlyInPlace reports whether the blobs are distinct and each holds nearly all of its preparation.
func (p *Parameters) mostlyInPlace() bool {
	const distinct, nearlyAll = 2, 0.85
	for l, level := range p.Levels {
		inPlace := (1 - p.Stray) * p.Start[l][l] * math.Exp(-level.Rate)
		if inPlace < nearlyAll || level.Cov.Inverse().Form(p.toTarget(l)) < distinct*distinct {
			return false
		}
	}
	return true
}

// ownPeaks finds where each preparation most outnumbers the others. That is far from its median when most of its
// shots decay, leak or were never prepared.
func (f *fitter) ownPeaks(centres []iq.Point) (peaks []iq.Point, differ bool) {
	const (
		radius, far = 1.5, 2.0 // in σ
		mostSites   = 200
	)
	peaks = slices.Clone(centres)
	var leads [maxPrepared]float64
	squares, _ := f.squares()
	for _, site := range fullest(squares, mostSites, anywhere) {
		counts := f.around(site, identity.Scaled(1/(radius*radius)))
		for prep := range centres {
			var rival float64
			for other := range centres {
				if other != prep {
					rival = max(rival, counts[other]*f.shots[prep]/f.shots[other])
				}
			}
			if lead := counts[prep] - rival - math.Sqrt(counts[prep]+rival)/2; lead > leads[prep] {
				leads[prep] = lead
				peaks[prep] = site
			}
		}
	}
	for prep, centre := range centres {
		differ = differ || identity.Form(iq.Sub(peaks[prep], centre)) > far*far
	}
	return peaks, differ
}

func anywhere(iq.Point) bool { return true }

// schwarzPenalty is the log-likelihood that further parameters must gain: Schwarz's criterion, and a margin.
func (f *fitter) schwarzPenalty(parameters int) float64 {
	const margin = 2
	return margin + float64(parameters)/2*math.Log(f.total)
}

// chooseCovariances lets each state have its own covariance if that pays for its parameters.
// The result's logPosterior is net of that penalty.
func (f *fitter) chooseCovariances(shared candidate) candidate {
	p := shared.clone()
	p.Unequal = true
	f.shared = shared.Levels[0].Cov
	penalty := f.schwarzPenalty((p.prepared() - 1) * (2*p.Channels - 1))
	unequal := f.converge(p, coarseTolerance, shared.logPosterior+penalty)
	unequal.logPosterior -= penalty
	if unequal.logPosterior > shared.logPosterior {
		return unequal
	}
	return shared
}

// settleTails keeps the excitation tail, and gives leakage a tail, only where the shots show one.
// It converges the result finely.
func (f *fitter) settleTails(c candidate) candidate {
	const trialRate = 0.1
	if c.Unequal {
		c = f.converge(c.Parameters, coarseTolerance, anyFit) // for a log-posterior without the penalty
	}
	for l := c.prepared(); l < len(c.Levels); l++ {
		with := c.clone()
		with.Levels[l].Rate = trialRate
		goal := c.logPosterior + 2*tailEvidence
		if tried := f.converge(with, coarseTolerance, goal); tried.logPosterior > goal {
			c = tried
		}
	}
	without := c.clone()
	without.Levels[0].Rate = 0
	goal := c.logPosterior - tailEvidence
	if tried := f.converge(without, fineTolerance, goal); tried.logPosterior > goal {
		return tried
	}
	return f.converge(c.Parameters, fineTolerance, anyFit)
}
