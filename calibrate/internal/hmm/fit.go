package hmm

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/parallel"
)

const (
	mostRounds = 40
	// A fit stops when a round moves no rate by more than this many standard errors. The first serves to classify.
	roughly, finely = 0.7, 0.2
	// This many shots of each preparation give the curvature for a step.
	steeringShots = 1024
)

// Fitted is a model with what is known of its fit.
type Fitted struct {
	Model     *Model
	Converged bool
	Rounds    int
	// Misfits counts the shots that no history explains. They were left out of the fit.
	Misfits int
	// Outgrown says that a model with two jumps shows signs of what only the general model covers.
	// CutShort says that its fit was given up for that reason.
	Outgrown, CutShort bool

	fitter *fitter
}

// ErrDiverged says that the fit left the range of finite numbers.
var ErrDiverged = errors.New("the likelihood is not finite")

// Known holds what is not to be fitted, per sample. A zero is fitted.
type Known struct {
	DecayRate float64
	Variance  float64 // of white noise on a feature
	// Counts says that the samples are counts of photons.
	Counts bool
	// Tentative says that the general model is at hand, so that a fit that is outgrown may be given up.
	Tentative bool
	// Workers share the passes over the shots.
	Workers *parallel.Pool
}

type fitter struct {
	model       *Model
	front       *features.FrontEnd
	shots       Shots
	read        Shots // the shots as they were given, with any misfits
	noise       *noiseFitter
	known       Known
	tolerance   float64
	cavityGuess float64
	stiffness   []float64
	rounds      int
	converged   bool
	// whiteNoise and stayed say how well the noise is known.
	whiteNoise bool
	stayed     float64
	rates      *RateScores // of the last round
	// aligned is the shots with each one's own phase, gain and delay taken out, for a general model that has those.
	aligned    Shots
	keepsPoses bool // aligned is not to be made afresh
	brakes     brakes
	// misfitShare is the share of the shots that no path of a general model explains.
	misfitShare float64
}

// Fit fits the model to labelled shots.
//
// Each round takes a Newton step in the rates, the cavity and the broad shape of the records,
// and then an expectation-maximisation step in the records' detail and the noise.
func Fit(ctx context.Context, front *features.FrontEnd, shots Shots, known Known) (*Fitted, error) {
	f := &fitter{front: front, shots: shots, read: shots, known: known, tolerance: roughly}
	f.model, f.stiffness = firstGuess(front, shots)
	f.noise, f.cavityGuess = newNoiseFitter(f.model), f.model.CavityRate
	if known.DecayRate > 0 {
		f.model.Jumps[Decay].Rate = known.DecayRate
	}
	if known.Variance > 0 {
		f.model.Noise = f.noise.white(known.Variance)
	}
	if known.Tentative && known.Counts {
		return f.cutShort(), nil
	}
	f.searchCavity()
	// The noise is still that of the ground shots alone. Once it has taken in a leaked blob, that is hard to see.
	misfits := f.examine()
	if known.Tentative && f.analogue() && misfits.groundMisfits() && shots.differ() {
		return f.cutShort(), nil
	}
	if leaky := f.withLeakage(ctx, misfits); leaky != nil {
		if f = leaky; known.Tentative {
			return f.cutShort(), nil
		}
	}
	f.warmUp()
	f.warmUp()
	f.searchCavity()
	f.warmUp()
	fitted, err := f.finish(ctx)
	if errors.Is(err, errOutgrown) {
		return f.cutShort(), nil
	}
	return fitted, err
}

// errOutgrown ends a tentative fit.
var errOutgrown = errors.New("the shots need the general model")

func (f *fitter) cutShort() *Fitted {
	return &Fitted{Model: f.model, Rounds: f.rounds, Outgrown: true, CutShort: true, fitter: f}
}

// givesUp reports whether a tentative fit is outgrown. One that is slow to settle is examined once.
func (f *fitter) givesUp() bool {
	const patience = 4
	if !f.known.Tentative {
		return false
	}
	if f.rounds > 0 && f.jumpsOften() {
		return f.read.differ()
	}
	few := *f
	few.shots = f.shots.Thinned(searchShots)
	return f.rounds == patience && few.outgrown(few.examine())
}

// warmUp is a round of expectation-maximisation on few shots. Far from the maximum it is surer than a Newton step.
func (f *fitter) warmUp() {
	few := f.shots.Thinned(1536)
	e := expect(f.model, few, passParts{rates: true, scatter: true})
	f.maximise(e)
	f.model.anchorEnd(few)
	odds := f.model.odds()
	for k, ratio := range e.rates.eventRatios(e.scorer.model) {
		if k != Decay || f.known.DecayRate == 0 {
			odds[k].scale(f.model, 1/ratio)
		}
	}
}

// Refit fits more shots, starting from this fit, and closely enough to quote the estimates.
func (fit *Fitted) Refit(ctx context.Context, shots Shots) (*Fitted, error) {
	if fit.Model.General != nil {
		return fit.fitter.refitGeneral(ctx, shots, 2*finely)
	}
	f := *fit.fitter
	f.known.Tentative = false
	f.shots, f.stiffness, f.tolerance = shots, slices.Clone(f.stiffness), finely
	f.maximise(expect(f.model, shots, passParts{scatter: true}))
	return f.finish(ctx)
}

// RefitFold fits a general model to a fold's shots, closely enough to classify.
func (fit *Fitted) RefitFold(ctx context.Context, shots Shots) (*Fitted, error) {
	return fit.fitter.refitGeneral(ctx, shots, roughly)
}

// finish converges, and again after each thing that the shots turn out to need.
func (f *fitter) finish(ctx context.Context) (*Fitted, error) {
	if err := f.converge(ctx); err != nil {
		return nil, err
	}
	misfits := f.examine()
	if leaky := f.withLeakage(ctx, misfits); leaky != nil {
		if f.known.Tentative {
			return leaky.cutShort(), nil
		}
		f, misfits = leaky, leaky.examine()
	}
	outgrown := f.known.Tentative && f.outgrown(misfits)
	f.known.Tentative = false
	dropped := f.drop(misfits)
	if delayed := f.delayPreparation(); f.allowReturns() || delayed || dropped > 0 {
		if err := f.converge(ctx); err != nil {
			return nil, err
		}
	}
	return &Fitted{Model: f.model, Converged: f.converged, Rounds: f.rounds, Misfits: dropped, Outgrown: outgrown || f.model.Prepared > 0, fitter: f}, nil
}

func (f *fitter) converge(ctx context.Context) error {
	var info []float64
	damping, brakes := 1.0, &brakes{}
	limit := mostRounds
	if f.rounds > 0 && !f.converged {
		limit /= 5 // A fit that has failed to settle once seldom does later.
	}
	f.converged = false
	for round := 0; round < limit && !f.converged; round++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		if f.givesUp() {
			return errOutgrown
		}
		f.rounds++
		refresh := round < 2 || round%3 == 0
		if refresh {
			f.model = f.model.Clone()
			f.model.chooseSteps()
		}
		here := expect(f.model, f.shots, passParts{rates: true})
		shapes := f.model.shapes(f.cavityGuess)
		f.rates = here.rates
		if round == 0 || round%3 == 2 {
			info = information(f.model, shapes, f.shots, steeringShots)
		}
		q := f.newQuadratic(shapes, here.rates, here.shapeGradient(shapes), info)
		step := q.step(brakes)
		if step == nil || math.IsNaN(floats.Sum(step)) || math.IsNaN(here.logLikelihood-here.logLikelihood) {
			return ErrDiverged
		}
		f.converged = q.settled(step, f.tolerance)
		brakes.observe(step)
		floats.Scale(damping, step)
		there, taken := f.descend(q, step, here, passParts{scatter: refresh || f.converged})
		damping = min(1, 1.5*damping*max(taken, 0.1))
		// No step uphill is left that float32 can resolve.
		f.converged = f.converged || taken == 0 && round > 0 && q.settled(step, 1)
		f.maximise(there)
	}
	return nil
}

// descend takes as much of the step as raises the posterior, and returns the sums there and the share taken.
func (f *fitter) descend(q *quadratic, step []float64, here *expectation, parts passParts) (*expectation, float64) {
	for share := 1.0; share > 0.05; share /= 3 {
		trial := floats.ScaleTo(make([]float64, len(step)), share, step)
		moved := q.moved(trial)
		there := expect(moved, f.shots, parts)
		gain := there.logLikelihood - here.logLikelihood + f.groundGain(here, moved) + floats.Dot(q.priorGradient, trial)
		if gain > -0.05-1e-8*math.Abs(here.logLikelihood) {
			return there, share
		}
	}
	return here, 0
}

// groundGain is the change in the log-likelihood of staying in the ground state, which scores leave out.
func (f *fitter) groundGain(here *expectation, moved *Model) float64 {
	m := here.scorer.model
	shift := floats.SubTo(make([]float64, m.Features()), moved.Ground, m.Ground)
	pull := m.Noise.Solve(slices.Clone(shift))
	var gain float64
	for j, weight := range here.weights {
		gain += floats.Dot(pull, here.residuals[j]) + weight*(floats.Dot(pull, here.scorer.templates[j])-floats.Dot(pull, shift)/2)
	}
	return gain
}

// maximise updates the mean records, and the noise if the pass measured it.
func (f *fitter) maximise(e *expectation) {
	m := e.scorer.model.Clone()
	if f.known.Variance > 0 {
		f.whiteNoise, f.stayed = true, max(f.stayed, e.stayed)
	} else if e.scatter != nil && e.stayed > 1 {
		addFloor(m, e.scatter, m.Contrast[1])
		if noise, white := f.noise.fit(e.scatter, e.stayed); noise != nil {
			m.Noise, f.whiteNoise, f.stayed = noise, white, e.stayed
		}
		clear(f.stiffness)
	}
	means, counts := e.stateMeans()
	m.setMeans(means, counts, f.stiffness)
	f.model = m
}
