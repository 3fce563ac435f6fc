package hmm

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/simd"
)

const (
	// searchShots of each preparation fit a candidate, and judgeShots others judge it.
	searchShots, judgeShots = 3072, 4096
	// A candidate must raise the held-out log-likelihood by this much, and by this many standard errors.
	leastGain, gainSigmas = 8, 2.5
	// A trial that gains less than this is not fitted further.
	promisingGain = leastGain / 2
	// A candidate gets trialRounds, and the winner up to settleRounds more.
	trialRounds, settleRounds = 5, 10
	mostAdditions             = 9
)

// Search looks for the simplest general model that held-out shots do not reject.
type Search struct {
	// Held is the shots that judge the candidates. The others are those of the fit from which it starts.
	Held Shots
	// SignalEdges gives the edges of bins that also follow the signal that the states share.
	SignalEdges func() []int
	// Rebin reads both sets of shots again through another front end.
	Rebin func(front *features.FrontEnd) (fitted, held Shots, err error)

	refined bool // the bins have been cut for the jumps
}

// candidate is a fitted model with its held-out score.
type candidate struct {
	*fitter
	addition int       // its index in additions
	scores   []float64 // the log-likelihood of each held-out shot
}

// beats reports whether a candidate is significantly better than a simpler one, and by how much.
func (c *candidate) beats(simpler *candidate) (gain float64, significant bool) {
	differences := make([]float64, len(c.scores))
	for i, score := range c.scores {
		differences[i] = score - simpler.scores[i]
	}
	mean, spread := stat.MeanStdDev(differences, nil)
	shots := float64(len(differences))
	gain = mean * shots
	return gain, gain > leastGain && gain > gainSigmas*spread*math.Sqrt(shots)
}

// logLikelihoods gives each shot's log-likelihood under its preparation, up to a constant that all models of one front end share.
func (f *fitter) logLikelihoods(m *Model, shots Shots) []float64 {
	s := NewScorer(m)
	whiten, normalisation := m.Noise.whitenAbout(m.Ground), m.Noise.logDet()/2
	all := make([][]float64, len(shots))
	f.known.Workers.Each(len(shots), func(p int) {
		scores, white := s.NewScores(), make([]simd.Row, m.Features())
		for _, tile := range shots[p] {
			s.Score(scores, tile.Features)
			whiten.Apply(white, tile.Features)
			var power simd.Row
			simd.Dot(&power, white, white)
			for l, score := range scores.Prepared[p][:tile.Count] {
				if m.General != nil && m.General.Counts != nil {
					all[p] = append(all[p], float64(score)+m.groundPoisson(tile, l))
				} else {
					all[p] = append(all[p], float64(score)-float64(power[l])/2-normalisation)
				}
			}
		}
	})
	return slices.Concat(all...)
}

func (s *Search) judge(f *fitter) *candidate {
	return &candidate{fitter: f, scores: f.logLikelihoods(f.model, s.Held.Thinned(judgeShots))}
}

// From starts with a fit that has two jumps. It returns nil if that stands, and otherwise a rough fit to start others from.
// The rough fit's front end is the last one given to Rebin, if there was any.
func (s *Search) From(ctx context.Context, simple *Fitted) (*Fitted, error) {
	current, err := s.start(ctx, simple.fitter)
	if err != nil {
		return nil, err
	}
	twoJumps := s.judge(simple.fitter)
	// With these the list of histories has no chance, and otherwise it stands unless an addition beats it.
	general := simple.fitter.jumpsOften() || simple.fitter.known.Counts
	added, failures := current.model.Prepared > 0, make([]int, len(additions))
	for round := range mostAdditions {
		coarse := !s.refined && current.finerEdges() != nil
		if _, better := current.beats(twoJumps); round > 0 && coarse && (general || better) {
			if current, err = s.rebinned(ctx, current); err != nil {
				return nil, err
			}
			general, twoJumps = true, current
		}
		onlyFresh := coarse && round == 0
		next, err := s.extend(ctx, current, failures, onlyFresh)
		if err != nil {
			return nil, err
		}
		if next != nil {
			current, added = next, true
		} else if !onlyFresh {
			break
		}
	}
	if !general && (!added || !current.displaces(twoJumps)) {
		return nil, ctx.Err()
	}
	if front := s.frontFor(current); front.Rows() != current.front.Rows() {
		if current, err = s.rebinned(ctx, current); err != nil {
			return nil, err
		}
	}
	return &Fitted{Model: current.model, fitter: current.fitter}, nil
}

// start fits the general model with nothing added. Noise that is correlated may only be what the two jumps left over,
// which would outlast many rounds, so white noise is tried beside it.
func (s *Search) start(ctx context.Context, simple *fitter) (*candidate, error) {
	fitters := []*fitter{simple.generalised()}
	if !simple.whiteNoise && simple.analogue() {
		white := fitters[0].fork()
		white.model.Noise = white.model.Noise.innovations()
		fitters = append(fitters, white)
	}
	candidates, errs := make([]*candidate, len(fitters)), make([]error, len(fitters))
	simple.known.Workers.Each(len(fitters), func(k int) {
		if errs[k] = fitters[k].iterate(ctx, trialRounds, trialRounds); errs[k] == nil {
			candidates[k] = s.judge(fitters[k])
		}
	})
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	if gain, _ := candidates[len(candidates)-1].beats(candidates[0]); gain > 0 {
		return candidates[1], nil
	}
	return candidates[0], nil
}

// displaces reports whether a general model is at least as good as the one with two jumps. That was fitted to more
// of the shots, which is worth up to about one unit of log-likelihood for each value in its records.
func (c *candidate) displaces(twoJumps *candidate) bool {
	gain, _ := c.beats(twoJumps)
	return gain > -float64(c.model.Preparations()*c.model.Features())
}

// extend tries each addition that the symptoms call for, and returns the best, or nil if none is significant.
// While the bins are too coarse for the jumps, only the additions that start afresh are tried: the others would take up the misfit.
func (s *Search) extend(ctx context.Context, current *candidate, failures []int, onlyFresh bool) (*candidate, error) {
	const mostFailures = 2
	signs := current.findSigns()
	trials := make([]*candidate, len(additions))
	current.known.Workers.Each(len(additions), func(k int) {
		if failures[k] >= mostFailures || onlyFresh && !additions[k].fresh {
			return
		}
		// A trial that diverges is merely a bad one.
		if trial := additions[k].propose(current.fork(), signs); trial != nil && trial.try(ctx) == nil {
			trials[k] = s.judge(trial)
			trials[k].addition = k
		}
	})
	trials = slices.DeleteFunc(trials, func(trial *candidate) bool { return trial == nil })
	gains := make([]float64, len(additions))
	for _, trial := range trials {
		gains[trial.addition], _ = trial.beats(current)
	}
	// An addition goes first only if it brings more than the further rounds do.
	gains[control] *= 2
	slices.SortStableFunc(trials, func(a, b *candidate) int { return cmp.Compare(gains[b.addition], gains[a.addition]) })
	for _, trial := range trials {
		if !(gains[trial.addition] > promisingGain) {
			failures[trial.addition]++
		}
	}
	for _, trial := range trials {
		if !(gains[trial.addition] > promisingGain) {
			break
		}
		if settled := s.settle(ctx, trial, current); settled != nil {
			return settled, nil
		}
		failures[trial.addition]++
	}
	return nil, ctx.Err()
}

// try takes a trial's first rounds. Poses are dear to draw, so a trial that leaves the jitter alone keeps those that it has.
func (f *fitter) try(ctx context.Context) error {
	f.keepsPoses = f.aligned != nil
	defer func() { f.keepsPoses = false }()
	return f.iterate(ctx, trialRounds, trialRounds)
}

// settle fits a trial further and tidies it. It returns nil unless the trial then beats the current model.
func (s *Search) settle(ctx context.Context, trial, current *candidate) *candidate {
	f := trial.fitter
	f.restartCavity()
	if f.iterate(ctx, 3, settleRounds) != nil {
		return nil
	}
	if tidy := additions[trial.addition].tidy; tidy != nil {
		if f = tidy(ctx, s, f); f == nil {
			return nil
		}
	}
	settled := s.judge(f)
	if _, better := settled.beats(current); !better {
		return nil
	}
	return settled
}

// generalised is the general model with the fit's prepared levels, and nothing added.
func (f *fitter) generalised() *fitter {
	g := f.fork()
	m, prepared := g.model, f.model.Preparations()
	g.shots, g.stiffness, g.rounds = f.read.Thinned(searchShots), make([]float64, prepared), 0
	m.Contrast, m.Detuning, m.Jumps = m.Contrast[:prepared], m.Detuning[:prepared], m.Jumps[:prepared]
	m.Doubles, m.Repeat = nil, 1
	for j := range m.Jumps {
		m.Jumps[j].Steps = nil
	}
	for p := range m.Start {
		m.Start[p] = m.Start[p][:prepared]
		odds{jump: -1, preparation: p, state: (p + 1) % prepared}.scale(m, 1)
	}
	m.General = &General{Drive: m.filling()}
	// A late preparation cannot be told from a decay that only the drive brings about. T1 must hold for both.
	if m.Prepared > 0 {
		m.driveDecays()
	}
	if f.known.Counts {
		m.General.Counts = &Counts{Gain: f.front.Gain, Centre: f.front.Centre[f.front.Live[0]]}
		m.CavityRate = fastestCavity
		m.setCountRates(m.levelRecords(), slices.Repeat([][]float64{slices.Repeat([]float64{slices.Min(g.shots.Counts())}, m.Bins())}, prepared))
	}
	return g
}

// levelRecords gives each level's mean features.
func (m *Model) levelRecords() (records [][]float64) {
	for _, contrast := range m.Contrast {
		record := m.Observed(contrast)
		for i, ground := range m.Ground {
			record[i] += ground
		}
		records = append(records, record)
	}
	return records
}
