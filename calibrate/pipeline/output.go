package pipeline

import (
	"errors"
	"math"

	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/pass"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Sink receives the classified shots, in input order and never from two goroutines at once.
type Sink interface {
	Open(Series) (SeriesWriter, error)
}

// Series is one qubit's shots in one input dataset.
type Series struct {
	File, Dataset, Qubit string
	Sweep                summary.Sweep
	Point                int // along the sweep
	Shots                int
	Qubits, Points       int // how many the input has
	FinalState           bool
}

// SeriesWriter takes consecutive shots. finalState is nil unless Series.FinalState is set.
type SeriesWriter interface {
	Write(state []uint8, logOdds []float32, finalState []uint8) error
	Close() error
}

// DroppedState marks a shot that was dropped or skipped. Its log-odds are NaN.
const DroppedState = 255

// output feeds a line's blocks to a sink.
type output struct {
	sink         Sink
	line         *line
	stream       int
	writers      []SeriesWriter
	state, final []uint8
	logOdds      []float32
}

func newOutput(sink Sink, l *line) *output { return &output{sink: sink, line: l, stream: -1} }

func (o *output) write(r shots.Range, b *pass.Block) error {
	if r.Stream != o.stream {
		if err := o.open(r.Stream); err != nil {
			return err
		}
	}
	o.state, o.final, o.logOdds = shots.Resize(o.state, r.Count), shots.Resize(o.final, r.Count), shots.Resize(o.logOdds, r.Count)
	for q, writer := range o.writers {
		engine, judged := o.line.engines[q], &b.Qubits[q]
		logOdds := engine.Detector.LogOdds(engine.Filters[0])
		for i := range r.Count {
			v := &judged.Verdicts[i]
			o.state[i], o.final[i], o.logOdds[i] = engine.State(v), v.Final, logOdds(v.Score[0])
			if judged.Status[i] != features.Good || judged.Labels[i] == shots.Skip {
				o.state[i], o.final[i], o.logOdds[i] = DroppedState, DroppedState, float32(math.NaN())
			}
		}
		final := o.final
		if !engine.Final {
			final = nil
		}
		if err := writer.Write(o.state, o.logOdds, final); err != nil {
			return err
		}
	}
	return nil
}

func (o *output) open(stream int) error {
	if err := o.close(); err != nil {
		return err
	}
	o.stream = stream
	for _, series := range o.line.series {
		series.Dataset, series.Shots = o.line.readout.Streams[stream].Name, o.line.readout.Streams[stream].Shots
		writer, err := o.sink.Open(series)
		if err != nil {
			return err
		}
		o.writers = append(o.writers, writer)
	}
	return nil
}

func (o *output) close() error {
	var err error
	for _, writer := range o.writers {
		err = errors.Join(err, writer.Close())
	}
	o.writers = nil
	return err
}
