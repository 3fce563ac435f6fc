package crossfit

import (
	"context"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/features"
	"qreplay/internal/shots"
)

// How many shots of each state each stage reads.
const (
	surveyValues  = 1 << 17 // held in memory, so counted in values
	averagedShots = 3072
	fittedShots   = 10240
	// Where jumps cannot be told one by one, the rates trade off against the records' shape and need more shots.
	faintShots      = 49152
	faintSeparation = 60 // D² over the record
	integratedShots = 24576
	// All qubits' subsamples together hold at most this many features.
	mostFeatures = 12 << 20
)

type gatherer struct {
	source  shots.Source
	qubits  []*Qubit
	workers int
}

// collector takes sampled shots and tells how many of them it could use.
type collector struct {
	add    func(shots.Shot)
	usable func(qubit, state int) int
}

// gather samples about wanted shots of each state. Where most turn out unusable, as after an aborted run,
// it starts again with a larger share.
func (g gatherer) gather(ctx context.Context, wanted int, start func() collector) error {
	shares := make([][]float64, len(g.qubits))
	for q, qubit := range g.qubits {
		for _, count := range qubit.Census[:qubit.Census.States()] {
			shares[q] = append(shares[q], float64(wanted)/float64(count))
		}
	}
	for again := true; again; {
		c := start()
		if err := shots.Sample(ctx, g.source, shares, g.workers, c.add); err != nil {
			return err
		}
		again = false
		for q := range shares {
			for state, share := range shares[q] {
				if got := c.usable(q, state); share < 1 && got < wanted/2 {
					shares[q][state], again = share*min(16, float64(wanted)/float64(got+1)), true
				}
			}
		}
	}
	return nil
}

func (g gatherer) survey(ctx context.Context) (*features.Survey, error) {
	var survey *features.Survey
	wanted := max(16, min(2048, surveyValues/g.source.Format.Values()))
	expected := 0
	census := &g.qubits[0].Census
	for _, count := range census[:census.States()] {
		expected += min(count, wanted)
	}
	err := g.gather(ctx, wanted, func() collector {
		survey = features.NewSurvey(g.source.Format, 8*wanted)
		survey.Reserve(expected)
		return collector{func(shot shots.Shot) { survey.Add(shot.Data, shot.Labels) }, func(int, int) int { return survey.Written() }}
	})
	if err != nil {
		return nil, err
	}
	return survey, survey.Finish()
}

// design gives each qubit its front end, and returns how many shots of each state to fit.
func (g gatherer) design(ctx context.Context, o Options) (int, error) {
	survey, err := g.survey(ctx)
	if err != nil {
		return 0, err
	}
	var states []int
	for _, qubit := range g.qubits {
		states = append(states, qubit.Census.States())
	}
	var averages *features.Averages
	if err := g.gather(ctx, averagedShots, func() collector {
		averages = features.NewAverages(survey, states)
		return collector{func(shot shots.Shot) { averages.Add(shot.Data, shot.Labels) }, averages.Count}
	}); err != nil {
		return 0, err
	}
	bitNoise := survey.BitNoise()
	if bitNoise > 0 || survey.Counts && survey.Format.Samples > 1 {
		o.Carriers = make([]float64, len(g.qubits))
	}
	carriers, err := g.carriers(averages, o.Carriers)
	if err != nil {
		return 0, err
	}
	wanted, features := fittedShots, 0
	for q, qubit := range g.qubits {
		front, separation := averages.Design(q, carriers[q])
		qubit.Detector = &detector.Detector{
			Front: front, Screen: survey.ScreenFor(front), States: states[q], Prior: o.Policy.Prior, Unbiased: o.Policy.Unbiased,
		}
		for state := range states[q] {
			qubit.Means = append(qubit.Means, averages.Mean(q, state))
		}
		qubit.SampleVariance, qubit.Records = averages.SampleVariance(q), averages.Records(q, front, carriers)
		qubit.BitNoise = bitNoise
		qubit.screenFor = survey.ScreenFor
		qubit.signalEdges = func() []int { return averages.SignalEdges(q, front) }
		qubit.counts = survey.Counts && o.Corrections == nil
		features += states[q] * front.Features()
		if front.Samples == 1 {
			wanted = integratedShots
		} else if separation < faintSeparation {
			wanted = faintShots
		}
	}
	return min(wanted, mostFeatures/features), nil
}
