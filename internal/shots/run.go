package shots

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"qreplay/internal/summary"
)

// Input is anything that holds shots: an open file, or arrays in memory.
type Input interface {
	// Shots describes the shots and gives the means to read them.
	Shots() (*Run, error)
}

// Open is input.Shots for an input that may be nil.
func Open(input Input) (*Run, error) {
	if input == nil {
		return nil, errors.New("there is no input: pass what ingest.Open or InMemory returns")
	}
	return input.Shots()
}

// Run is the shots of one input, with no reference to how they are stored.
type Run struct {
	Name     string // empty for arrays in memory
	Layout   string
	Assumed  []string
	Flags    []string
	Acquired time.Time
	Readouts []*Readout

	indexed sync.Once
	bySweep map[uint64][]*Readout // by sweepKey
}

// DefaultQubit is the name of a qubit that its input does not name.
const DefaultQubit = "q0"

// Readout is the shots of one qubit, or of one multiplexed line, at one sweep point.
type Readout struct {
	Qubits     []string // one for each column of labels
	Sweep      summary.Sweep
	SweepUnits summary.SweepUnits
	Format     Format
	Units      Units
	Dt         float64 // seconds; 0 without a time base
	Streams    []Stream
	Reference  Reference
}

// Source presents a readout as that of the given number of qubits. If it has one column of labels, they all share it.
func (r *Readout) Source(qubits int) Source {
	source := Source{Format: r.Format, Qubits: qubits, Streams: slices.Clone(r.Streams)}
	for i, stream := range r.Streams {
		source.Streams[i].Labels = func(dst []Label, first, qubit int) {
			stream.Labels(dst, first, min(qubit, len(r.Qubits)-1))
		}
	}
	return source
}

// NewResult starts the result of one qubit of a readout, with where it comes from.
func (r *Run) NewResult(readout *Readout, qubit string) summary.Result {
	return summary.Result{
		File: r.Name, Qubit: qubit, Sweep: readout.Sweep, SweepUnits: readout.SweepUnits, Acquired: r.Acquired,
		Input: summary.Input{
			Layout: r.Layout, Assumed: r.Assumed, Flags: r.Flags,
			Samples: readout.Format.Samples, Channels: readout.Format.Channels, Unit: readout.Units.Name,
		},
	}
}

// ReadError is a failure to read shots. Its message names the file already.
type ReadError struct{ Err error }

func (e ReadError) Error() string { return e.Err.Error() }
func (e ReadError) Unwrap() error { return e.Err }

// Named puts the input's name before an error of the work on it.
func (r *Run) Named(ctx context.Context, err error) error {
	if r.Name == "" || ctx.Err() != nil || errors.As(err, new(ReadError)) {
		return err
	}
	return fmt.Errorf("%s: %w", r.Name, err)
}
