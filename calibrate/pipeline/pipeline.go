// Package pipeline joins the stages for one input: open, fit, pass over every shot, assess.
package pipeline

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"time"

	"qreplay/calibrate/internal/diagnose"
	"qreplay/ingest"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Options are the user's choices.
type Options struct {
	Selection ingest.Selection
	// Tones are the carriers in hertz, one for each qubit of a line; nil detects them.
	Tones              []float64
	T1, QubitFrequency float64
	// Prior is the probability of the excited state; 0 means ½.
	Prior                float64
	Unbiased, TrackDrift bool
	// KeepCrosstalk leaves the neighbours' signals in integrated shots, as a controller would see them.
	KeepCrosstalk bool
	// Workers is the number of goroutines that read and judge shots; 0 uses every core.
	Workers int
	// Opened is told the files that the input turned out to consist of.
	Opened   func(files []string)
	Progress func(doneBytes, totalBytes int64)
}

// job is the work on one open input.
type job struct {
	Options
	run         *ingest.Run
	done, total int64
}

// withInput opens the input, and names it in any error of the work.
func withInput(ctx context.Context, path string, o Options, work func(*job) error) error {
	run, err := ingest.Open(path, o.Selection)
	if err != nil {
		return err
	}
	if o.Opened != nil {
		o.Opened(run.Files)
	}
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	if o.Prior == 0 {
		o.Prior = 0.5
	}
	dateByFile(run)
	j := &job{Options: o, run: run}
	for _, readout := range run.Readouts {
		j.total += sourceOf(readout, 1).Bytes()
	}
	err = work(j)
	var unread readError
	if err != nil && ctx.Err() == nil && !errors.As(err, &unread) {
		err = fmt.Errorf("%s: %w", run.Name, err)
	}
	return errors.Join(err, run.Close())
}

// dateByFile lets the time of the last write stand in for a date that the file does not hold.
func dateByFile(run *ingest.Run) {
	if info, err := os.Stat(run.Files[0]); err == nil && run.Acquired.IsZero() {
		run.Acquired = info.ModTime().UTC().Truncate(time.Second)
		run.Assumed = append(run.Assumed, summary.DatedByFile)
	}
}

// readError comes from ingest, and names its file already.
type readError struct{ error }

func (e readError) Unwrap() error { return e.error }

// sourceOf presents a readout with the given number of qubits. If it has one column of labels, they all share it.
func sourceOf(readout *ingest.Readout, qubits int) shots.Source {
	source := shots.Source{Format: readout.Format, Qubits: qubits}
	for _, stream := range readout.Streams {
		source.Streams = append(source.Streams, shots.Stream{
			Shots: stream.Shots, BlockShots: stream.BlockShots,
			Labels: func(dst []shots.Label, first, qubit int) {
				stream.Labels(dst, first, min(qubit, len(readout.Qubits)-1))
			},
			NewReader: func() shots.Reader {
				reader := stream.NewReader()
				return func(first, count int) (shots.Block, error) {
					block, err := reader.Read(first, count)
					if err != nil {
						return block, readError{err}
					}
					return block, nil
				}
			},
		})
	}
	return source
}

// qubitNames names a readout's qubits, where there are to be count of them.
func qubitNames(readout *ingest.Readout, count int) []string {
	if len(readout.Qubits) == count {
		return readout.Qubits
	}
	names := make([]string, count)
	for q := range names {
		names[q] = fmt.Sprint("q", q)
	}
	return names
}

func (j *job) advance(readout *ingest.Readout, r shots.Range) {
	j.done += int64(r.Count) * int64(readout.Format.Bytes())
	if j.Progress != nil {
		j.Progress(j.done, j.total)
	}
}

func (j *job) setting(readout *ingest.Readout, qubits []string, neighbours []shots.Neighbour) diagnose.Setting {
	for _, neighbour := range neighbours {
		qubits = append(slices.Clone(qubits), neighbour.Name)
	}
	return diagnose.Setting{
		Format: readout.Format, Units: readout.Units, Dt: readout.Dt, Qubits: qubits, QubitFrequency: j.QubitFrequency, GivenT1: j.T1 > 0,
	}
}

// newResult says where a result comes from.
func (j *job) newResult(readout *ingest.Readout, qubit string) summary.Result {
	result := summary.Result{
		File: j.run.Name, Qubit: qubit, Sweep: summary.Sweep{}, SweepUnits: summary.SweepUnits{}, Acquired: j.run.Acquired,
		Input: summary.Input{
			Layout: j.run.Layout, Assumed: j.run.Assumed, Flags: j.run.Flags,
			Samples: readout.Format.Samples, Channels: readout.Format.Channels, Unit: readout.Units.Name,
		},
	}
	for _, setting := range readout.Sweep {
		result.Sweep[setting.Name] = setting.Value
		if setting.Unit != "" {
			result.SweepUnits[setting.Name] = setting.Unit
		}
	}
	return result
}
