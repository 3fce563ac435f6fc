package classify

import (
	"context"
	"runtime"
	"slices"

	"qreplay/calibrate"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Options say how to classify. The zero value takes each qubit's best filter, and only counts.
type Options struct {
	// Filter names the filter; empty stands for each qubit's best.
	Filter calibrate.Filter
	// Each, unless nil, receives every shot, in input order and never from two goroutines at once. Its error ends the run.
	Each func(*Batch) error
	// Workers is the number of cores to use; 0 uses them all. It changes no result.
	Workers int
	// Progress, unless nil, is told how much of the input has been read.
	Progress func(doneBytes, totalBytes int64)
}

// InMemory is the input of one qubit's unlabelled shots, whole and one after another, in time order with I before Q.
func InMemory[T calibrate.Value](shape calibrate.Shape, values []T) calibrate.Input {
	return shots.Arrays[T]{Samples: shape.Samples, Channels: shape.Channels, Dt: shape.Dt, Values: [][]T{values}, Labels: []shots.Label{shots.Unlabelled}}
}

// Run applies a calibration to every shot of the input, and estimates the populations at each sweep point. Labelled shots
// also get a fidelity. It streams, so its memory is bounded. A file without labels must be opened with ingest.Selection.Unlabelled.
func Run(ctx context.Context, input calibrate.Input, calibration *calibrate.Calibration, options Options) (*calibrate.Summary, error) {
	j, err := newJob(input, options)
	if err != nil {
		return nil, err
	}
	lines, err := j.matchAll(calibration)
	if err != nil {
		return nil, j.run.Named(ctx, err)
	}
	return j.classifyAll(ctx, lines)
}

// job is the work on one input.
type job struct {
	Options
	run      *shots.Run
	progress *shots.Progress
	pools    pools
}

func newJob(input calibrate.Input, options Options) (job, error) {
	run, err := shots.Open(input)
	if err != nil {
		return job{}, err
	}
	if options.Workers <= 0 {
		options.Workers = runtime.GOMAXPROCS(0)
	}
	return job{Options: options, run: run, progress: shots.NewProgress(run, options.Progress), pools: pools{}}, nil
}

// line is a readout with the calibration of each of its qubits.
type line struct {
	readout  *shots.Readout
	stored   shots.Format // of the shots as they were recorded, with any phase reference
	source   shots.Source
	names    []string
	entries  []*replay.Entry
	qubits   []replay.Qubit
	series   []Series // for each qubit, less the dataset
	register *register
	// unlabelled says that some shots have no preparation.
	unlabelled bool
	assumed    []string
}

func (j job) classifyAll(ctx context.Context, lines []*line) (*calibrate.Summary, error) {
	joinLines(lines)
	var results []*summary.Result
	for _, l := range lines {
		ofLine, err := j.classify(ctx, l)
		if err != nil {
			return nil, j.run.Named(ctx, err)
		}
		results = append(results, ofLine...)
	}
	j.pools.warn()
	s := summary.New(make([]summary.Result, 0, len(results)))
	for _, result := range slices.Concat(summary.ByQubit(results, func(r *summary.Result) string { return r.Qubit })...) {
		s.Results = append(s.Results, *result)
	}
	return s, nil
}

func (j job) classify(ctx context.Context, l *line) ([]*summary.Result, error) {
	batches := make([]Batch, len(l.names))
	selections := make([]*selection, len(l.names))
	for q := range selections {
		selections[q] = newSelection(l.series[q].states, l.unlabelled, l.register.keepsRows())
	}
	accounts, err := replay.Run(ctx, l.source, l.qubits, j.Workers, func(r shots.Range, b *replay.Block) error {
		j.progress.Advance(l.stored, r.Count)
		j.pools.add(l, r, b)
		for q, selected := range selections {
			selected.add(r, &b.Qubits[q])
		}
		return j.handOut(l, batches, r, b)
	})
	if err != nil {
		return nil, err
	}
	results := make([]*summary.Result, len(l.names))
	for q, account := range accounts {
		results[q] = j.describe(l, q, account)
		correction := selections[q].report(results[q], l.entries[q], account.Filters[0])
		l.register.add(member{results[q], account.Info.States, selections[q].outcomes, correction})
		if pooled := j.pools[l.entries[q]]; pooled != nil {
			pooled.results = append(pooled.results, results[q])
		}
	}
	return results, nil
}

// handOut passes a block's shots to the caller, a qubit at a time.
func (j job) handOut(l *line, batches []Batch, r shots.Range, b *replay.Block) error {
	for q := 0; q < len(batches) && j.Each != nil; q++ {
		batch := &batches[q]
		if r.First == 0 {
			batch.Series = l.seriesOf(q, r.Stream)
		}
		batch.First = r.First
		batch.fill(&b.Qubits[q])
		if err := j.Each(batch); err != nil {
			return err
		}
	}
	return nil
}

// describe makes a qubit's result from its counts.
func (j job) describe(l *line, q int, account *replay.Account) *summary.Result {
	result := new(j.run.NewResult(l.readout, l.names[q]))
	for _, sentence := range l.assumed {
		assume(result, sentence)
	}
	replay.NoteCrosstalk(result, l.entries[q].Crosstalk)
	setting := replay.NewSetting(l.readout, l.names, l.source.Neighbours)
	setting.Format.Type = l.stored.Type
	account.Report(result, setting)
	result.Assigned = account.Assigned
	result.Fit.Converged = true
	describeCalibration(result, l.entries[q], account.Filters[0])
	checkStale(result, l.entries[q], account)
	return result
}

func (l *line) seriesOf(qubit, stream int) *Series {
	series := l.series[qubit]
	series.Dataset = l.readout.Streams[stream].Name
	series.Shots = l.readout.Streams[stream].Shots
	return &series
}
