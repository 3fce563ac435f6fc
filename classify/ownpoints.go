package classify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"qreplay/calibrate"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// RunOwnPoints is Run for a sweep that carries its own calibration: it first calibrates on the given points, with the
// options in fit. Their results are marked with the state that they stood for, and hold the calibration's warnings.
func RunOwnPoints(ctx context.Context, input calibrate.Input, points CalibrationPoints, fit calibrate.Options, options Options) (*calibrate.Summary, error) {
	j, err := newJob(input, options)
	if err != nil {
		return nil, err
	}
	own, prepared, err := points.gather(j.run)
	if err != nil {
		return nil, j.run.Named(ctx, err)
	}
	calibration, calibrated, err := calibrate.Run(ctx, opened{own}, fit)
	if err != nil {
		return nil, err
	}
	lines, err := j.matchAll(calibration)
	if err != nil {
		return nil, j.run.Named(ctx, err)
	}
	s, err := j.classifyAll(ctx, lines)
	if err != nil {
		return nil, err
	}
	for q, results := range summary.ByQubit(pointersTo(s.Results), func(r *summary.Result) string { return r.Qubit }) {
		markPoints(results, prepared, q, calibrated.Results)
	}
	return s, nil
}

// opened is an input that has been described already.
type opened struct{ run *shots.Run }

func (o opened) Shots() (*shots.Run, error) { return o.run, nil }

func pointersTo(results []summary.Result) []*summary.Result {
	pointers := make([]*summary.Result, len(results))
	for i := range results {
		pointers[i] = &results[i]
	}
	return pointers
}

// aboutTheDevice lists a calibration's warnings that do not bear on populations.
var aboutTheDevice = []summary.Code{summary.T1Unresolved, summary.RecordTooShort, summary.NoTimeBase, summary.FewShots}

func markPoints(results []*summary.Result, prepared map[int]preparation, qubit int, calibrated []summary.Result) {
	own := slices.IndexFunc(calibrated, func(r summary.Result) bool { return r.Qubit == results[0].Qubit })
	for point, result := range results {
		result.CalibrationAge = nil
		if prepared[point] == nil || own < 0 {
			continue
		}
		result.CalibrationPoint = summary.StateNames[prepared[point].of(qubit)]
		for _, w := range calibrated[own].Warnings {
			if !slices.Contains(aboutTheDevice, w.Code) && !result.Raised(w.Code) {
				result.Warn(w.Code, "In the calibration points: %s", w.Message)
			}
		}
	}
}

// gather makes a run of the calibration points alone, with a readout for each line and a labelled stream for each point.
// It also returns the preparation at each of those points.
func (p CalibrationPoints) gather(run *shots.Run) (*shots.Run, map[int]preparation, error) {
	sweeps := summary.ByQubit(run.Readouts, func(r *shots.Readout) string { return r.Qubits[0] })
	prepared, err := p.place(sweeps[0])
	if err != nil {
		return nil, nil, err
	}
	own := &shots.Run{Name: run.Name, Layout: run.Layout, Assumed: run.Assumed, Acquired: run.Acquired}
	qubits := 0
	for _, sweep := range sweeps {
		if len(sweep) != len(sweeps[0]) {
			return nil, nil, errors.New("its qubits have different numbers of sweep points, so the same points cannot calibrate them all")
		}
		line := *sweep[0]
		line.Sweep = nil
		line.SweepUnits = nil
		line.Streams = nil
		if len(sweeps) == 1 && len(line.Qubits) == 1 && p.qubits > 1 { // One dataset holds all their tones.
			line.Qubits = nil
			for q := range p.qubits {
				line.Qubits = append(line.Qubits, fmt.Sprint("q", q))
			}
		}
		for point, readout := range sweep {
			if prepared[point] == nil {
				continue
			}
			if census := readout.Source(1).Count(0); census[shots.Unlabelled] == 0 {
				return nil, nil, errors.New("its shots have labels already: it needs no calibration points, so analyze it")
			}
			for _, stream := range readout.Streams {
				line.Streams = append(line.Streams, labelled(stream, prepared[point], qubits))
			}
		}
		qubits += len(line.Qubits)
		own.Readouts = append(own.Readouts, &line)
	}
	if p.qubits > 1 && p.qubits != qubits {
		return nil, nil, fmt.Errorf("it has %d qubits, and the calibration points have letters for %d: write one letter for each qubit, or one for all", qubits, p.qubits)
	}
	return own, prepared, nil
}

// labelled gives a stream's unlabelled shots their preparation. The stream's qubits are numbered from first on.
func labelled(stream shots.Stream, prepared preparation, first int) shots.Stream {
	original := stream.Labels
	stream.Labels = func(dst []shots.Label, row, qubit int) {
		original(dst, row, 0)
		for i, label := range dst {
			if label == shots.Unlabelled {
				dst[i] = prepared.of(first + qubit)
			}
		}
	}
	return stream
}
