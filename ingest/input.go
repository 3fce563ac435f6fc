package ingest

import (
	"errors"
	"os"
	"slices"
	"time"

	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Shots describes the run for calibrate.Run and classify.Run, which call it.
func (r *Run) Shots() (*shots.Run, error) {
	if r == nil || len(r.Readouts) == 0 {
		return nil, errors.New("the run holds no shots: get one from ingest.Open")
	}
	run := &shots.Run{Name: r.Name, Layout: r.Layout, Assumed: r.Assumed, Flags: r.Flags, Acquired: r.Acquired}
	if run.Acquired.IsZero() && len(r.Files) > 0 {
		if info, err := os.Stat(r.Files[0]); err == nil {
			run.Acquired = info.ModTime().UTC().Truncate(time.Second)
			run.Assumed = append(slices.Clone(run.Assumed), summary.DatedByFile)
		}
	}
	for _, readout := range r.Readouts {
		run.Readouts = append(run.Readouts, readout.described())
	}
	return run, nil
}

func (r *Readout) described() *shots.Readout {
	readout := &shots.Readout{
		Qubits: r.Qubits, Sweep: summary.Sweep{}, SweepUnits: summary.SweepUnits{}, Format: r.Format, Units: r.Units, Dt: r.Dt, Reference: r.reference,
	}
	for _, setting := range r.Sweep {
		readout.Sweep[setting.Name] = setting.Value
		if setting.Unit != "" {
			readout.SweepUnits[setting.Name] = setting.Unit
		}
	}
	for _, stream := range r.Streams {
		readout.Streams = append(readout.Streams, stream.described())
	}
	return readout
}

func (s *Stream) described() shots.Stream {
	newReader := func() shots.Reader {
		reader := s.NewReader()
		return func(first, count int) (shots.Block, error) {
			block, err := reader.Read(first, count)
			if err != nil {
				return block, shots.ReadError{Err: err}
			}
			return block, nil
		}
	}
	stream := shots.Stream{Name: s.Name, Shots: s.Shots, BlockShots: s.BlockShots, Labels: s.Labels, NewReader: newReader}
	if s.reference != nil {
		stream.NewReferenceReader = s.reference.described().NewReader
	}
	return stream
}
