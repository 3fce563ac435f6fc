package classify

import (
	"fmt"
	"math"
	"slices"

	"qreplay/calibrate"
	"qreplay/internal/crosstalk"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// matchAll finds the calibration of every qubit and sweep point, before any shot is handed out.
func (j job) matchAll(sealed *calibrate.Calibration) ([]*line, error) {
	calibration, err := replay.Open((*replay.Sealed[replay.Calibration])(sealed))
	if err != nil {
		return nil, err
	}
	sharedSweep := j.sharesSweep(calibration)
	var lines []*line
	points := map[string]int{} // for each qubit
	for _, readout := range j.run.Readouts {
		l, err := j.match(calibration, readout, sharedSweep)
		if err != nil {
			return nil, err
		}
		for q, name := range l.names {
			l.series = append(l.series, Series{
				File: j.run.Name, Qubit: name, Sweep: readout.Sweep, Point: points[name],
				states: l.qubits[q].Detector.Info().States, final: l.qubits[q].Task.Final,
			})
			points[name]++
		}
		lines = append(lines, l)
	}
	for _, l := range lines {
		for q, name := range l.names {
			l.series[q].Qubits = len(points)
			l.series[q].Points = points[name]
		}
	}
	return lines, nil
}

// match makes a readout ready to be classified.
func (j job) match(calibration *replay.Calibration, readout *shots.Readout, sharedSweep bool) (*line, error) {
	l := &line{readout: readout, stored: readout.Format, names: j.namesOf(calibration, readout)}
	sweep := readout.Sweep
	census := readout.Source(1).Count(0)
	l.unlabelled = census[shots.Unlabelled] > 0
	if !sharedSweep && l.unlabelled {
		sweep = nil
	}
	for _, name := range l.names {
		entry, err := entryFor(calibration, name, sweep)
		if err != nil {
			return nil, err
		}
		if len(entry.Sweep) > 0 && len(readout.Sweep) > 0 && !calibratedAt(entry, readout.Sweep) {
			l.assumed = append(l.assumed, "The calibration is a sweep of its own. Its point for "+summary.Place(name, entry.Sweep)+" was used.")
		}
		l.entries = append(l.entries, entry)
	}
	correction := l.entries[0].PhaseReference
	if err := correction.Match(readout); err != nil {
		return nil, err
	}
	if correction != nil {
		l.assumed = append(l.assumed, correction.Sentence(readout))
		readout = correction.Apply(readout)
		l.readout = readout
	}
	source, err := crosstalk.Remove(j.run.WithNeighbours(readout, len(l.names)), readout.Units, l.entries[0].Crosstalk)
	if err != nil {
		return nil, err
	}
	l.source = source.Independent()
	for q, entry := range l.entries {
		qubit, err := qubitFor(entry, readout, j.Filter)
		if err != nil {
			return nil, err
		}
		census := l.source.Count(q)
		if known := entry.Detector.Info().States; census.States() > known {
			return nil, fmt.Errorf("its labels name %d states, and the calibration knows %d: calibrate with all of them, or skip the others with x in Selection.Sequence", census.States(), known)
		}
		l.qubits = append(l.qubits, qubit)
	}
	return l, nil
}

// namesOf gives the names under which a readout's qubits are looked up. An input of one qubit takes a calibration
// of one multiplexed line, or of one qubit where either has no name of its own.
func (j job) namesOf(calibration *replay.Calibration, readout *shots.Readout) []string {
	calibrated := calibration.Qubits()
	onFirstLine := 0
	for _, entry := range calibration.Entries {
		if entry.Line == calibration.Entries[0].Line {
			onFirstLine++
		}
	}
	otherQubit := func(r *shots.Readout) bool { return !slices.Equal(r.Qubits, readout.Qubits[:1]) }
	if onFirstLine != len(calibrated) || slices.ContainsFunc(j.run.Readouts, otherQubit) {
		return readout.Qubits
	}
	if len(calibrated) > 1 || readout.Qubits[0] == shots.DefaultQubit || calibrated[0] == shots.DefaultQubit {
		return calibrated
	}
	return readout.Qubits
}

// sharesSweep reports whether the calibration has an entry for each sweep point of the input. If it has not, a setting
// that both name, such as "amplitude", may be the readout's in one and the qubit drive's in the other.
func (j job) sharesSweep(calibration *replay.Calibration) bool {
	for _, readout := range j.run.Readouts {
		if !slices.ContainsFunc(calibration.Entries, func(e *replay.Entry) bool { return serves(e, readout.Sweep) }) {
			return false
		}
	}
	return true
}

// calibratedAt reports whether a sweep point has the entry's value of every setting that the calibration swept.
func calibratedAt(entry *replay.Entry, point summary.Sweep) bool {
	for name, value := range entry.Sweep {
		if own, swept := point[name]; !swept || !nearlyEqual(own, value) {
			return false
		}
	}
	return len(entry.Sweep) > 0
}

// serves reports whether an entry was calibrated at a sweep point, or is the recommended one and shares no setting with it.
func serves(entry *replay.Entry, point summary.Sweep) bool {
	for name := range entry.Sweep {
		if _, shared := point[name]; shared {
			return calibratedAt(entry, point)
		}
	}
	return entry.Recommended
}

// entryFor finds a qubit's entry: its only one, or the one that serves the sweep point.
func entryFor(calibration *replay.Calibration, qubit string, sweep summary.Sweep) (*replay.Entry, error) {
	points := slices.DeleteFunc(slices.Clone(calibration.Entries), func(e *replay.Entry) bool { return e.Qubit != qubit })
	if len(points) == 0 {
		return nil, fmt.Errorf("the calibration has no qubit %q, only %q: pass this qubit's calibration", qubit, calibration.Qubits())
	}
	if len(points) == 1 {
		return points[0], nil
	}
	if i := slices.IndexFunc(points, func(e *replay.Entry) bool { return serves(e, sweep) }); i >= 0 {
		return points[i], nil
	}
	return nil, fmt.Errorf("the calibration has no sweep point for %s: calibrate on the same sweep", summary.Place(qubit, sweep))
}

// nearlyEqual allows for a value that was stored as float32.
func nearlyEqual(a, b float64) bool { return math.Abs(a-b) <= 1e-5*max(math.Abs(a), math.Abs(b)) }

// qubitFor says how a readout's shots are to be judged. It refuses a record that is not like the calibration's.
func qubitFor(entry *replay.Entry, readout *shots.Readout, filter summary.Filter) (replay.Qubit, error) {
	const fix = "calibrate on shots recorded in the same way"
	info, format := entry.Detector.Info(), readout.Format
	switch {
	case format.Samples != info.Samples || format.Channels != info.Channels:
		return replay.Qubit{}, fmt.Errorf("it holds %s, and the calibration is for %s: %s, or if the axes were misread, give their roles with Selection.Axes",
			shape(format.Samples, format.Channels), shape(info.Samples, info.Channels), fix)
	case entry.Units.Name != "" && readout.Units.Name != "" && entry.Units.Name != readout.Units.Name:
		return replay.Qubit{}, fmt.Errorf("its signal is in %s, and the calibration's is in %s: %s", readout.Units.Name, entry.Units.Name, fix)
	case format.Samples > 1 && readout.Dt > 0 && entry.Dt > 0 && !nearlyEqual(readout.Dt, entry.Dt):
		return replay.Qubit{}, fmt.Errorf("its sample period (dt) is %g s, and the calibration's is %g s: correct it with Selection.Dt, or %s", readout.Dt, entry.Dt, fix)
	}
	name, err := entry.Filter(filter)
	if err != nil {
		return replay.Qubit{}, err
	}
	detector, err := entry.Detector.Rescaled(entry.Units, readout.Units)
	if err != nil {
		return replay.Qubit{}, fmt.Errorf("%w: %s", err, fix)
	}
	return replay.Qubit{Detector: detector, Task: replay.Task{Filters: []summary.Filter{name}, Final: name == summary.Bayes, LogOdds: true, Initial: true}}, nil
}

func shape(samples, channels int) string {
	on := "one channel"
	if channels == 2 {
		on = "I and Q"
	}
	if samples == 1 {
		return "integrated shots on " + on
	}
	return fmt.Sprintf("traces of %d samples on %s", samples, on)
}
