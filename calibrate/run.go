package calibrate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"qreplay/calibrate/internal/crossfit"
	"qreplay/calibrate/internal/diagnose"
	"qreplay/internal/crosstalk"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Summary holds a result for each qubit and sweep point, with its held-out fidelities and its warnings.
// It is what package report renders.
type Summary = summary.Summary

// Run calibrates every qubit and sweep point of the input, and scores each filter on shots that it was not fitted to.
// It streams, so its memory does not grow with the number of shots. Qubits and sweep points that hold no usable shots,
// as after an aborted sweep, are left out and named in a warning.
func Run(ctx context.Context, input Input, options Options) (*Calibration, *Summary, error) {
	options, err := options.completed()
	if err != nil {
		return nil, nil, err
	}
	run, err := shots.Open(input)
	if err != nil {
		return nil, nil, err
	}
	options.Weights = weightsFor(run, options.Weights)
	j := job{Options: options, run: run, progress: shots.NewProgress(run, options.Progress)}
	outcomes, empty, err := j.analyzeAll(ctx)
	if err == nil {
		err = j.revisitRecommended(ctx, outcomes)
	}
	if err != nil {
		return nil, nil, run.Named(ctx, err)
	}
	results, stored := collect(outcomes)
	if empty != nil {
		shown := max(0, slices.IndexFunc(results, func(r summary.Result) bool { return r.Recommended }))
		results[shown].Warn(summary.DroppedShots, "These parts of the file hold no usable shots, and have no result: %s.", strings.Join(empty, "; "))
	}
	return new(Calibration(replay.Seal(stored))), summary.New(results), nil
}

// job is the work on one input.
type job struct {
	Options
	run      *shots.Run
	progress *shots.Progress
	thorough bool // at the points of a sweep too
}

// analyzeSignal takes a readout that holds no phase reference. Its shots were worked out from those of the recorded one.
func (j job) analyzeSignal(ctx context.Context, readout, recorded *shots.Readout) ([]outcome, error) {
	options, err := j.forReadout(j.run, readout)
	if err != nil {
		return nil, err
	}
	names := qubitNames(readout, max(len(readout.Qubits), len(options.Carriers)))
	options.Qubits = names
	source := j.run.WithNeighbours(readout, len(names)).Independent()
	var terms []crosstalk.Term
	if !j.KeepCrosstalk {
		if terms, err = crosstalk.Fit(source, readout.Units); err != nil {
			return nil, err
		}
	}
	l := line{
		setting:    diagnose.Setting{Setting: replay.NewSetting(readout, names, source.Neighbours), QubitFrequency: j.QubitFrequency, GivenT1: j.T1 > 0, GivenTones: j.Tones != nil},
		training:   options,
		trackDrift: j.TrackDrift,
		realign:    j.Realign,
		thorough:   j.thorough || len(readout.Sweep) == 0,
		advance:    func(r shots.Range) { j.progress.Advance(recorded.Format, r.Count) },
		repeat:     func() { j.progress.Expect(recorded.Source(1)) },
	}
	l.setting.Readouts = len(j.run.Readouts)
	if l.source, err = crosstalk.Remove(source, readout.Units, terms); err != nil {
		return nil, err
	}
	// Clipping is judged on the stored values, whose extremes a buffer would lose.
	l.setting.Format.Type = recorded.Format.Type
	if readout == recorded {
		l.source = l.source.Buffered()
	}
	for _, name := range names {
		result := j.run.NewResult(readout, name)
		replay.NoteCrosstalk(&result, terms)
		l.blank = append(l.blank, result)
	}
	outcomes, err := l.analyze(ctx)
	if tones, several := errors.AsType[crossfit.SeveralTones](err); several {
		return nil, fmt.Errorf("%w: give the qubits' tones in their order, as in %s", err, toneExample(tones, readout.Dt))
	}
	for _, outcome := range outcomes {
		outcome.entry.Crosstalk = terms
	}
	return outcomes, err
}

// qubitNames names a readout's qubits, where there are to be count of them.
func qubitNames(readout *shots.Readout, count int) []string {
	if len(readout.Qubits) == count {
		return readout.Qubits
	}
	names := make([]string, count)
	for q := range names {
		names[q] = fmt.Sprint("q", q)
	}
	return names
}

// toneExample writes tones, which are in cycles per sample, as the option that states them.
func toneExample(tones []float64, dt float64) string {
	if dt == 0 {
		return "Selection.Dt 2ns Options.Tones=25MHz,45MHz"
	}
	var list []string
	for _, tone := range tones {
		list = append(list, fmt.Sprintf("%.5gMHz", tone/dt/1e6))
	}
	return "Options.Tones=" + strings.Join(list, ",")
}
