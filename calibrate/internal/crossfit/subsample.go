package crossfit

import (
	"context"
	"slices"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
)

// place is where a shot lies in the source.
type place struct{ stream, row int }

// subsample is one qubit's shots, dealt in turn into folds so that every fold spans the run.
type subsample struct {
	folds   []hmm.Shots
	extras  []hmm.Shots // the same shots' extra rows; without any, each state has no tiles
	places  [][][]place // fold, state, shot
	counts  []int       // of each state
	streams int
	intake  *detector.Intake
}

func newSubsample(qubit *Qubit, source shots.Source) *subsample {
	d := qubit.Detector
	// Few shots cannot spare half for testing, and integrated shots are cheap to fit.
	const fewShots, mostFolds = 1500, 5
	folds := 2
	if fewest := slices.Min(qubit.Census[:d.States]); fewest < fewShots || d.Integrated() {
		folds = min(mostFolds, fewest)
	}
	s := &subsample{counts: make([]int, d.States), streams: len(source.Streams), intake: detector.NewIntake(d, d.ExtraRows(), source.Format.Type)}
	for range folds {
		s.folds = append(s.folds, make(hmm.Shots, d.States))
		s.extras = append(s.extras, make(hmm.Shots, d.States))
		s.places = append(s.places, make([][]place, d.States))
	}
	return s
}

// joined joins all folds but one, or all of them if none has that number.
func joined(folds []hmm.Shots, without int) hmm.Shots {
	shots := make(hmm.Shots, len(folds[0]))
	for fold, ofFold := range folds {
		for state, tiles := range ofFold {
			if fold != without {
				shots[state] = append(shots[state], tiles...)
			}
		}
	}
	return shots
}

// dealer bins sampled shots a tile at a time and deals them out.
type dealer struct {
	source      shots.Source
	subsamples  []*subsample
	corrections []replay.Correction
	repeats     *replay.Repeats // nil where a repeat may be chance
	raw         []byte
	labels      []shots.Label
	places      []place
}

func (d *dealer) add(shot shots.Shot) {
	const mostBytes = 1 << 22
	d.raw = append(d.raw, shot.Data...)
	d.labels = append(d.labels, shot.Labels...)
	d.places = append(d.places, place{shot.Stream, shot.Row})
	if len(d.places) == simd.Lanes || len(d.raw) > mostBytes {
		d.deal()
	}
}

func (d *dealer) deal() {
	if len(d.places) == 0 {
		return
	}
	var repeated [simd.Lanes]bool
	for q, s := range d.subsamples {
		s.intake.Take(d.raw)
		for lane, at := range d.places {
			if q == 0 && d.repeats != nil {
				repeated[lane] = d.repeats.Seen(s.intake.Fingerprints[lane])
			}
			state := d.labels[lane*len(d.subsamples)+q]
			if !state.Prepared() || repeated[lane] || s.intake.Status[lane] != replay.Good {
				continue
			}
			if d.corrections != nil && d.corrections[q] != nil {
				s.intake.Correct(d.corrections[q], lane, d.source.Streams[at.stream].Position(at.row))
			}
			fold := s.counts[state] % len(s.folds)
			s.folds[fold][state].Append(s.intake.Features, lane)
			if len(s.intake.Extras) > 0 {
				s.extras[fold][state].Append(s.intake.Extras, lane)
			}
			s.places[fold][state] = append(s.places[fold][state], at)
			s.counts[state]++
		}
	}
	d.raw, d.labels, d.places = d.raw[:0], d.labels[:0], d.places[:0]
}

func (g gatherer) subsample(ctx context.Context, wanted int, corrections []replay.Correction) ([]*subsample, error) {
	var d *dealer
	err := g.gather(ctx, wanted, func() collector {
		d = &dealer{source: g.source, corrections: corrections}
		for _, qubit := range g.qubits {
			d.subsamples = append(d.subsamples, newSubsample(qubit, g.source))
		}
		d.repeats = replay.NewRepeats(g.qubits[0].Detector.Info(), g.source)
		return collector{d.add, func(qubit, state int) int {
			d.deal()
			return d.subsamples[qubit].counts[state]
		}}
	})
	for i := 0; err == nil && i < len(d.subsamples); i++ {
		err = checkCounts(d.subsamples[i].counts, "usable (finite, written, unrepeated) ")
	}
	return d.subsamples, err
}
