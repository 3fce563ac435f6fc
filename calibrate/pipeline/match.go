package pipeline

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"qreplay/calibrate/internal/calfile"
	"qreplay/calibrate/internal/detector"
	"qreplay/ingest"
	"qreplay/internal/crosstalk"
	"qreplay/internal/summary"
)

// matchAll finds the calibration of every qubit and sweep point, before any shot is written.
func (j *job) matchAll(file *calfile.File, filter summary.Filter) ([]*line, error) {
	var lines []*line
	points := map[string]int{}
	for _, readout := range j.run.Readouts {
		l, err := j.match(file, readout)
		if err != nil {
			return nil, err
		}
		if l.source, err = crosstalk.Remove(j.source(readout, len(l.names)), readout.Units, l.entries[0].Crosstalk); err != nil {
			return nil, err
		}
		l.source = independent(l.source)
		for q, entry := range l.entries {
			engine, err := engineFor(entry, readout, filter)
			if err != nil {
				return nil, err
			}
			if states := new(l.source.Count(q)).States(); states > entry.Detector.States {
				return nil, fmt.Errorf("its labels name %d states, and the calibration knows %d: calibrate with all of them, or skip the others with x in --sequence", states, entry.Detector.States)
			}
			l.engines = append(l.engines, engine)
			l.series = append(l.series, Series{
				File: j.run.Name, Qubit: l.names[q], Sweep: j.newResult(readout, "").Sweep, Point: points[l.names[q]], FinalState: engine.Final,
			})
			points[l.names[q]]++
		}
		lines = append(lines, l)
	}
	for _, l := range lines {
		for q := range l.series {
			l.series[q].Qubits, l.series[q].Points = len(points), points[l.names[q]]
		}
	}
	return lines, nil
}

// match pairs a readout's qubits with the calibration's by name. A file of one qubit takes a calibration of one qubit,
// or of one multiplexed line, whatever the names.
func (j *job) match(file *calfile.File, readout *ingest.Readout) (*line, error) {
	var calibrated []string
	for _, entry := range file.Entries {
		if !slices.Contains(calibrated, entry.Qubit) {
			calibrated = append(calibrated, entry.Qubit)
		}
	}
	oneLine := len(slices.DeleteFunc(slices.Clone(file.Entries), func(e *calfile.Entry) bool { return e.Line != file.Entries[0].Line })) == len(calibrated)
	oneQubit := !slices.ContainsFunc(j.run.Readouts, func(r *ingest.Readout) bool { return !slices.Equal(r.Qubits, readout.Qubits[:1]) })
	l := &line{readout: readout, names: readout.Qubits}
	if oneQubit && oneLine && (len(calibrated) > 1 || readout.Qubits[0] == defaultQubit || calibrated[0] == defaultQubit) {
		l.names = calibrated
	}
	sweep := j.newResult(readout, "").Sweep
	for _, name := range l.names {
		points := slices.DeleteFunc(slices.Clone(file.Entries), func(e *calfile.Entry) bool { return e.Qubit != name })
		if len(points) == 0 {
			return nil, fmt.Errorf("the calibration has no qubit %q, only %q: pass this qubit's calibration", name, calibrated)
		}
		i := slices.IndexFunc(points, func(e *calfile.Entry) bool {
			return len(points) == 1 || len(sweep) == 0 && e.Recommended || len(sweep) > 0 && maps.EqualFunc(e.Sweep, sweep, nearlyEqual)
		})
		if i < 0 {
			return nil, fmt.Errorf("the calibration has no sweep point for %s: calibrate on the same sweep", describe(j.newResult(readout, name)))
		}
		l.entries = append(l.entries, points[i])
	}
	return l, nil
}

// defaultQubit is the name of a qubit that its file does not name.
const defaultQubit = "q0"

// nearlyEqual allows for a value that was stored as float32.
func nearlyEqual(a, b float64) bool { return math.Abs(a-b) <= 1e-5*max(math.Abs(a), math.Abs(b)) }

// engineFor refuses a record that is not like the calibration's.
func engineFor(entry *calfile.Entry, readout *ingest.Readout, filter summary.Filter) (*detector.Engine, error) {
	const fix = "calibrate on shots recorded in the same way"
	front, format := entry.Detector.Front, readout.Format
	switch {
	case format.Samples != front.Samples || format.Channels != front.Channels:
		return nil, fmt.Errorf("it holds %s, and the calibration is for %s: %s, or if the axes were misread, give their roles with --axes",
			shape(format.Samples, format.Channels), shape(front.Samples, front.Channels), fix)
	case entry.Units.Name != "" && readout.Units.Name != "" && entry.Units.Name != readout.Units.Name:
		return nil, fmt.Errorf("its signal is in %s, and the calibration's is in %s: %s", readout.Units.Name, entry.Units.Name, fix)
	case format.Samples > 1 && readout.Dt > 0 && entry.Dt > 0 && !nearlyEqual(readout.Dt, entry.Dt):
		return nil, fmt.Errorf("its sample period (dt) is %g s, and the calibration's is %g s: correct it with --dt, or %s", readout.Dt, entry.Dt, fix)
	}
	name, err := entry.Filter(filter)
	if err != nil {
		return nil, err
	}
	d, err := entry.Detector.Rescaled(entry.Units, readout.Units)
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, fix)
	}
	engine := detector.NewEngine(d, []summary.Filter{name})
	engine.Final = name == summary.Bayes
	return engine, nil
}

func shape(samples, channels int) string {
	on := []string{1: "one channel", 2: "I and Q"}[channels]
	if samples == 1 {
		return "integrated shots on " + on
	}
	return fmt.Sprintf("traces of %d samples on %s", samples, on)
}
