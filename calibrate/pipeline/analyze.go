package pipeline

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"qreplay/calibrate"
	"qreplay/calibrate/internal/analysis"
	"qreplay/calibrate/internal/calfile"
	"qreplay/calibrate/internal/crossfit"
	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/threshold"
	"qreplay/ingest"
	"qreplay/internal/crosstalk"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Analyze calibrates every qubit and sweep point of one input, and scores all filters on held-out shots.
// It leaves out those that hold no usable shots, as after an aborted sweep, and names them in a warning.
func Analyze(ctx context.Context, path string, o Options) ([]summary.Result, *calibrate.Calibration, error) {
	var outcomes []analysis.Outcome
	var empty []string
	err := withInput(ctx, path, o, func(j *job) error {
		for line, readout := range j.run.Readouts {
			ofLine, err := j.analyze(ctx, readout)
			name := describe(j.newResult(readout, strings.Join(readout.Qubits, ", ")))
			unusable := errors.Is(err, features.ErrNoSignal) || errors.As(err, new(crossfit.TooFewShots))
			switch {
			case unusable && len(empty)+1 < len(j.run.Readouts):
				empty = append(empty, name)
			case err != nil && len(j.run.Readouts) > 1:
				return fmt.Errorf("%s: %w", name, err)
			case err != nil:
				return err
			}
			for _, outcome := range ofLine {
				outcome.Entry.Line = line
			}
			outcomes = append(outcomes, ofLine...)
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	results, file := analysis.Collect(outcomes)
	if empty != nil {
		shown := &results[max(0, slices.IndexFunc(results, func(r summary.Result) bool { return r.Recommended }))]
		shown.Warnings = append(shown.Warnings, summary.Warning{
			Code: summary.DroppedShots, Message: "These parts of the file hold no usable shots, and have no result: " + strings.Join(empty, "; ") + ".",
		})
	}
	return results, new(calibrate.Calibration(calfile.Seal(file))), nil
}

func describe(r summary.Result) string {
	text := "qubit " + r.Qubit
	for _, name := range slices.Sorted(maps.Keys(r.Sweep)) {
		text += fmt.Sprintf(", %s = %g", name, r.Sweep[name])
	}
	return text
}

func (j *job) analyze(ctx context.Context, readout *ingest.Readout) ([]analysis.Outcome, error) {
	options, err := j.trainingOptions(readout)
	if err != nil {
		return nil, err
	}
	names := qubitNames(readout, max(len(readout.Qubits), len(options.Carriers)))
	source := independent(j.source(readout, len(names)))
	var terms []crosstalk.Term
	if !j.KeepCrosstalk {
		if terms, err = crosstalk.Fit(source, readout.Units); err != nil {
			return nil, err
		}
	}
	line := analysis.Line{Setting: j.setting(readout, names, source.Neighbours), Training: options, TrackDrift: j.TrackDrift}
	if line.Source, err = crosstalk.Remove(source, readout.Units, terms); err != nil {
		return nil, err
	}
	for _, name := range names {
		line.Blank = append(line.Blank, withCrosstalk(j.newResult(readout, name), terms))
	}
	line.Progress = func(r shots.Range) { j.advance(readout, r) }
	line.Again = func() { j.total += source.Bytes() }
	outcomes, err := line.Analyze(ctx)
	if tones, several := errors.AsType[crossfit.SeveralTones](err); several {
		return nil, fmt.Errorf("%w: give the qubits' tones in their order, as in %s", err, toneFlags(tones, readout.Dt))
	}
	for _, outcome := range outcomes {
		outcome.Entry.Crosstalk = terms
	}
	return outcomes, err
}

func withCrosstalk(r summary.Result, terms []crosstalk.Term) summary.Result {
	for _, term := range terms {
		r.Input.Assumed = append(slices.Clone(r.Input.Assumed), fmt.Sprintf("The crosstalk from %s into %s was taken out; --keep-crosstalk leaves it in.", term.Qubit, r.Qubit))
	}
	return r
}

func toneFlags(tones []float64, dt float64) string {
	if dt == 0 {
		return "--dt 2ns --if=25MHz,45MHz"
	}
	var list []string
	for _, tone := range tones {
		list = append(list, fmt.Sprintf("%.5gMHz", tone/dt/1e6))
	}
	return "--if=" + strings.Join(list, ",")
}

// trainingOptions turns the user's choices into units of one sample.
func (j *job) trainingOptions(readout *ingest.Readout) (crossfit.Options, error) {
	o := crossfit.Options{Policy: threshold.Policy{Prior: j.Prior, Unbiased: j.Unbiased}, Workers: j.Workers}
	if readout.Format.Samples == 1 {
		return o, nil
	}
	errNoTimeBase := errors.New("the file gives no sample period, so --if and --t1 have no meaning: pass --dt too")
	if j.T1 > 0 {
		if readout.Dt == 0 {
			return o, errNoTimeBase
		}
		o.DecayRate = readout.Dt / j.T1
	}
	tones, qubits := j.Tones, len(readout.Qubits)
	if tones != nil && len(tones) != qubits && (qubits > 1 || len(j.run.Readouts) > 1 && j.run.Readouts[0].Qubits[0] != j.run.Readouts[len(j.run.Readouts)-1].Qubits[0]) {
		tones = j.tonesOf(readout)
		if tones == nil {
			return o, fmt.Errorf("--if lists %d tones, which is not one for each qubit of the file: list them all in order, or leave --if out", len(j.Tones))
		}
	}
	for _, tone := range tones {
		if tone != 0 && readout.Dt == 0 {
			return o, errNoTimeBase
		}
		carrier := tone * readout.Dt
		if readout.Format.Channels == 1 {
			carrier = math.Abs(carrier)
		}
		o.Carriers = append(o.Carriers, carrier)
	}
	return o, nil
}

// tonesOf picks the tone of a qubit that has a dataset to itself, from a list for all qubits. It is nil if there is none.
func (j *job) tonesOf(readout *ingest.Readout) []float64 {
	index := map[string]int{}
	for _, other := range j.run.Readouts {
		if _, known := index[other.Qubits[0]]; !known {
			index[other.Qubits[0]] = len(index)
		}
	}
	if len(readout.Qubits) > 1 || len(index) != len(j.Tones) {
		return nil
	}
	return []float64{j.Tones[index[readout.Qubits[0]]]}
}
