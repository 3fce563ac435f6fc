// Package crossfit fits a detector for each qubit of a readout line, on a subsample spread over the whole run.
//
// The subsample is dealt into folds, and each of its shots is judged by a detector that was fitted to the other folds.
// The detector that is kept uses all folds; it judges the rest of the run, which it has not seen either.
package crossfit

import (
	"context"
	"fmt"
	"slices"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/given"
	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/parallel"
	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Options are the choices that the data do not make. Frequencies and rates are per sample.
type Options struct {
	Carriers    []float64 // for each qubit; nil to detect them
	DecayRate   float64   // 0 to fit it
	Policy      threshold.Policy
	Corrections []replay.Correction // for each qubit, where drift is to be taken out
	// Filters are those that the user chose, or nil.
	Filters []summary.Filter
	// Given are the user's weights, for the Qubits of these names and a sample period of Dt seconds.
	Given   []given.Weights
	Qubits  []string
	Dt      float64
	Workers int
}

// Qubit is one qubit's detector, with what its fit left behind.
type Qubit struct {
	Detector *detector.Detector
	Census   shots.Census
	// Workers run the fit, and whatever is worked out from it.
	Workers *parallel.Pool
	// Means is each preparation's average of the stored values, and SampleVariance the noise on one of them.
	Means          [][]float64
	SampleVariance float64
	Records        features.Records
	BitNoise       float64 // for records that are already 0 or 1

	// Accompanied says that other tones change with this qubit's labels too.
	Accompanied bool
	// Elsewhere is the tone at which the states differ, if that is not the given one.
	Elsewhere *float64
	// Alternating says that one channel looks like interleaved I and Q.
	Alternating bool

	// screenFor gives the screen for another front end, and rebin reads the subsample through it.
	screenFor func(*features.FrontEnd) features.Screen
	// signalEdges gives bins that also follow the signal that the states share.
	signalEdges func() []int
	rebin       func(*features.FrontEnd) (rebinned, error)

	Shots hmm.Shots // the subsample
	Folds int
	// HeldOut gives the subsample's verdicts for each stream, by rising row.
	HeldOut [][]replay.HeldOut
	// Learning gives each standalone filter's held-out 1 − F against the shots of each state that it was fitted to.
	Learning map[summary.Filter]summary.Curve

	// These are kept so that a filter can be added later.
	sample   *subsample
	learners []*learner // one for each fold
	final    *learner

	// For traces, unless FitError says why there is no model:
	Fitted    *hmm.Fitted
	Curvature *hmm.Curvature
	FitError  error
	Evidence  Evidence
	counts    bool // the shots are whole numbers from 0 up
}

// Fit trains a detector for each label column of the source.
func Fit(ctx context.Context, source shots.Source, o Options) ([]*Qubit, error) {
	qubits := make([]*Qubit, source.Qubits)
	workers := parallel.NewPool(o.Workers)
	for q := range qubits {
		qubits[q] = &Qubit{Census: source.Count(q), Workers: workers}
		if err := checkCensus(&qubits[q].Census); err != nil {
			return nil, err
		}
	}
	g := gatherer{source: source, qubits: qubits, workers: o.Workers}
	wanted, err := g.design(ctx, o)
	if err != nil {
		return nil, err
	}
	if err := planExtras(qubits, wanted, o); err != nil {
		return nil, err
	}
	subsamples, err := g.subsample(ctx, wanted, o.Corrections)
	if err != nil {
		return nil, err
	}
	for q, qubit := range qubits {
		qubit.rebin = g.rebinner(ctx, q, o)
		if err := qubit.crossFit(ctx, subsamples[q], o); err != nil {
			return nil, err
		}
	}
	return qubits, nil
}

const leastShots = 4

var stateNames = []string{"ground", "excited", "second excited"}

func checkCensus(census *shots.Census) error {
	if census.States() > len(stateNames) {
		return fmt.Errorf("the labels name %d states, and at most %d are supported: skip the others with x in Selection.Sequence", census.States(), len(stateNames))
	}
	return checkCounts(census[:max(2, census.States())], "")
}

// TooFewShots says that a state has too few shots to be fitted.
type TooFewShots struct {
	state, count int
	kind         string
}

func (e TooFewShots) Error() string {
	fix := "averaged traces cannot be used"
	if e.count == 0 {
		fix = "check that the acquisition finished, and that the labels (Selection.Labels, Selection.Sequence) are the right ones"
	}
	return fmt.Sprintf("it has %d %sshots of the %s state, and at least %d single shots of each state are needed: %s", e.count, e.kind, stateNames[e.state], leastShots, fix)
}

func checkCounts(counts []int, kind string) error {
	if fewest := slices.Min(counts); fewest < leastShots {
		return TooFewShots{slices.Index(counts, fewest), fewest, kind}
	}
	return nil
}
