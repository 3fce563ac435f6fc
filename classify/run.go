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

// Run applies a calibration to every shot of the input. Labelled shots also get a fidelity. It streams, so its memory
// does not grow with the number of shots. A file without labels must be opened with ingest.Selection.Unlabelled.
func Run(ctx context.Context, input calibrate.Input, calibration *calibrate.Calibration, options Options) (*calibrate.Summary, error) {
	stored, err := replay.Open((*replay.Sealed[replay.Calibration])(calibration))
	if err != nil {
		return nil, err
	}
	run, err := shots.Open(input)
	if err != nil {
		return nil, err
	}
	if options.Workers <= 0 {
		options.Workers = runtime.GOMAXPROCS(0)
	}
	j := job{Options: options, run: run, progress: shots.NewProgress(run, options.Progress)}
	lines, err := j.matchAll(stored)
	if err != nil {
		return nil, run.Named(ctx, err)
	}
	var results []summary.Result
	for _, line := range lines {
		ofLine, err := j.classify(ctx, line)
		if err != nil {
			return nil, run.Named(ctx, err)
		}
		results = append(results, ofLine...)
	}
	byQubit := summary.ByQubit(results, func(r summary.Result) string { return r.Qubit })
	return summary.New(slices.Concat(byQubit...)), nil
}

// job is the work on one input.
type job struct {
	Options
	run      *shots.Run
	progress *shots.Progress
}

// line is a readout with the calibration of each of its qubits.
type line struct {
	readout *shots.Readout
	source  shots.Source
	names   []string
	entries []*replay.Entry
	qubits  []replay.Qubit
	series  []Series // for each qubit, less the dataset
}

func (j job) classify(ctx context.Context, l *line) ([]summary.Result, error) {
	batches := make([]Batch, len(l.names))
	accounts, err := replay.Run(ctx, l.source, l.qubits, j.Workers, func(r shots.Range, b *replay.Block) error {
		j.progress.Advance(l.readout.Format, r.Count)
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
	})
	if err != nil {
		return nil, err
	}
	setting := replay.NewSetting(l.readout, l.names, l.source.Neighbours)
	results := make([]summary.Result, len(l.names))
	for q, account := range accounts {
		result := &results[q]
		*result = j.run.NewResult(l.readout, l.names[q])
		replay.NoteCrosstalk(result, l.entries[q].Crosstalk)
		account.Report(result, setting)
		result.Assigned = account.Assigned
		result.Fit.Converged = true
		checkStale(result, l.entries[q], account)
	}
	return results, nil
}

func (l *line) seriesOf(qubit, stream int) *Series {
	series := l.series[qubit]
	series.Dataset = l.readout.Streams[stream].Name
	series.Shots = l.readout.Streams[stream].Shots
	return &series
}
