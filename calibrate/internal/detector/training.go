package detector

import (
	"context"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/linear"
	"qreplay/internal/iq"
	"qreplay/internal/replay"
	"qreplay/internal/summary"
)

// Training is what a filter is fitted to.
type Training struct {
	Context context.Context
	// Detector has its front end, its model unless that failed, and the filters that are simpler than the one being fitted.
	Detector *Detector
	// Shots holds the features of each preparation's shots.
	Shots hmm.Shots
	// Extras holds the same shots' extra rows, if the detector has any.
	Extras hmm.Shots
	// Points holds the same shots in the I/Q plane, if they are integrated.
	Points [][]iq.Point
	// Trainer fitted the linear filters of traces. It is nil for integrated shots.
	Trainer *linear.Trainer

	linear map[summary.Filter]*linear.Filter
}

// FitFilters fits every filter that suits the shots, but for the standalone ones.
func (t *Training) FitFilters() error {
	t.Detector.Linear = map[summary.Filter]*linear.Filter{}
	t.Detector.Others = Stored{}
	for _, method := range methods {
		if method.Standalone {
			continue
		}
		if err := method.Fit(t); err != nil {
			return err
		}
	}
	return nil
}

// Standalone lists the filters that FitFilters leaves to Fit.
func Standalone() []summary.Filter {
	var names []summary.Filter
	for _, method := range methods {
		if method.Standalone {
			names = append(names, method.Name)
		}
	}
	return names
}

// Fit adds one standalone filter.
func (t *Training) Fit(name summary.Filter) error {
	index, _ := methodOf(name)
	return methods[index].Fit(t)
}

// linearFilters fits the linear filters of traces, once.
func (t *Training) linearFilters() map[summary.Filter]*linear.Filter {
	if t.linear != nil {
		return t.linear
	}
	d := t.Detector
	if d.Model != nil {
		t.Trainer = linear.NewTrainer(d.Model, true, t.Shots, d.Policy())
	} else {
		t.Trainer = linear.NewTrainer(hmm.Plain(d.Front, t.Shots), false, t.Shots, d.Policy())
	}
	t.linear = t.Trainer.Train()
	return t.linear
}

// JudgeFeatures does a task for each preparation's shots, which have been through the front end already.
func (d *Detector) JudgeFeatures(task replay.Task, prepared hmm.Shots) []*replay.Verdicts {
	return d.JudgeWithExtras(task, prepared, nil)
}

// JudgeWithExtras is JudgeFeatures for filters that may read the extra rows too.
func (d *Detector) JudgeWithExtras(task replay.Task, prepared, extras hmm.Shots) []*replay.Verdicts {
	judge := newEngine(d, task).newJudge()
	all := make([]*replay.Verdicts, len(prepared))
	for state, tiles := range prepared {
		all[state] = &replay.Verdicts{}
		all[state].Reset(task, tiles.Len())
		first := 0
		for i, tile := range tiles {
			if judge.engine.extraRows > 0 {
				judge.tile.Extras = extras[state][i].Features
			}
			judge.apply(all[state], first, tile.Count, tile.Features)
			first += tile.Count
		}
	}
	return all
}
