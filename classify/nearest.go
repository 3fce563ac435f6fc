package classify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"qreplay/calibrate"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

const (
	// mostTried is the number of calibrations of the right shape that are tried on an input's shots.
	mostTried = 8
	// A trial reads the first pooledRows shots of up to triedPoints sweep points.
	triedPoints = 24
)

// Candidate is one of several saved calibrations.
type Candidate struct {
	// Path is that of its calibration.json.
	Path string
	// Acquired is when its shots were taken. If it is zero, the calibration is opened to see.
	Acquired time.Time
}

// RunNearest is Run with the candidate that is nearest in time to the input, among those that fit it: it has the same
// qubits and kind of record, could tell its states apart, and is not stale on a sample of the shots. If the
// nearest few are all stale, it takes the nearest, and the results warn of it. Each result names its calibration.
func RunNearest(ctx context.Context, input calibrate.Input, candidates []Candidate, options Options) (*calibrate.Summary, error) {
	j, err := newJob(input, options)
	if err != nil {
		return nil, err
	}
	chosen, err := j.choose(ctx, candidates)
	if err != nil {
		return nil, j.run.Named(ctx, err)
	}
	s, err := j.classifyAll(ctx, chosen.lines)
	if err != nil {
		return nil, err
	}
	for i := range s.Results {
		result := &s.Results[i]
		result.Fit.Calibration = chosen.Path
		if result.CalibrationAge == nil && !chosen.Acquired.IsZero() && !result.Acquired.IsZero() {
			result.CalibrationAge = new(result.Acquired.Sub(chosen.Acquired).Seconds())
		}
		if chosen.note != "" {
			assume(result, chosen.note)
		}
	}
	return s, nil
}

// choice is a candidate that has been matched to the input.
type choice struct {
	Candidate
	lines []*line
	note  string // why a nearer one was passed over
}

func (j job) choose(ctx context.Context, candidates []Candidate) (choice, error) {
	if len(candidates) == 0 {
		return choice{}, errors.New("there is no calibration to choose from")
	}
	candidates = slices.Clone(candidates)
	for i, candidate := range candidates {
		if candidate.Acquired.IsZero() {
			candidates[i].Acquired = storedTime(candidate.Path)
		}
	}
	distance := func(c Candidate) time.Duration { return j.run.Acquired.Sub(c.Acquired).Abs() }
	slices.SortStableFunc(candidates, func(a, b Candidate) int { return cmp.Compare(distance(a), distance(b)) })
	var matched []choice
	var firstRefusal error
	var note string
	for _, candidate := range candidates {
		lines, err := j.matchSaved(candidate.Path)
		if err != nil {
			if firstRefusal == nil {
				firstRefusal = fmt.Errorf("none of the %d calibrations fits it; for the nearest, %s: %w", len(candidates), candidate.Path, err)
			}
			continue
		}
		misfit, err := j.misfit(ctx, lines)
		if err != nil || misfit == "" {
			return choice{candidate, lines, note}, err
		}
		note = cmp.Or(note, fmt.Sprintf("The calibration on %s is nearer in time, but was passed over. %s", lines[0].entries[0].File, misfit))
		if matched = append(matched, choice{Candidate: candidate, lines: lines}); len(matched) == mostTried {
			break
		}
	}
	if matched == nil {
		return choice{}, firstRefusal
	}
	return matched[max(0, slices.IndexFunc(matched, func(c choice) bool { return !unusable(c.lines) }))], nil
}

// storedTime is zero for a calibration that does not say when its shots were taken, or cannot be read.
func storedTime(path string) time.Time {
	calibration, _ := calibrate.Load(path)
	stored, err := replay.Open((*replay.Sealed[replay.Calibration])(calibration))
	if err != nil || stored.Entries[0].Evidence == nil {
		return time.Time{}
	}
	return stored.Entries[0].Evidence.Acquired
}

func (j job) matchSaved(path string) ([]*line, error) {
	calibration, err := calibrate.Load(path)
	if err != nil {
		return nil, err
	}
	return j.matchAll(calibration)
}

// unusable reports that the calibration told the states of none of the qubits apart, or swapped them.
// One dead qubit does not rule out the calibration of a chip.
func unusable(lines []*line) bool {
	for _, l := range lines {
		for _, entry := range l.entries {
			if !entry.Raised(summary.NoContrast) && !entry.Raised(summary.LabelsSwapped) {
				return false
			}
		}
	}
	return true
}

// misfit says why a calibration should not be used, from a sample of the shots. It is empty if nothing speaks against it.
func (j job) misfit(ctx context.Context, lines []*line) (string, error) {
	if unusable(lines) {
		return "It has no contrast, or swapped labels.", nil
	}
	sampled := pools{}
	for _, l := range lines {
		if series := l.series[0]; series.Point%(1+(series.Points-1)/triedPoints) != 0 {
			continue
		}
		source := l.source
		source.Streams = slices.Clone(source.Streams)
		for i := range source.Streams {
			source.Streams[i].Shots = min(source.Streams[i].Shots, pooledRows)
		}
		_, err := replay.Run(ctx, source, l.qubits, j.Workers, func(r shots.Range, b *replay.Block) error {
			sampled.add(l, r, b)
			return nil
		})
		if err != nil {
			return "", err
		}
	}
	for _, l := range lines {
		for _, entry := range l.entries {
			pooled := sampled[entry]
			delete(sampled, entry)
			if pooled != nil && !entry.Raised(summary.NoContrast) && pooled.staleness() != "" {
				return pooled.staleness(), nil
			}
		}
	}
	return "", nil
}
