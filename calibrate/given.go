package calibrate

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"qreplay/calibrate/internal/crossfit"
	"qreplay/calibrate/internal/given"
	"qreplay/calibrate/internal/hmm"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
	"qreplay/internal/text"
)

// GivenWeights are integration weights from elsewhere, such as those that a lab runs today.
type GivenWeights = given.Weights

// weightsFor keeps weights that name a qubit to that qubit only where the run has several, and it is one of them.
func weightsFor(run *shots.Run, all []GivenWeights) []GivenWeights {
	all = slices.Clone(all)
	for k := range all {
		var named, others bool
		for _, readout := range run.Readouts {
			for _, qubit := range readout.Qubits {
				named = named || qubit == all[k].Qubit
				others = others || qubit != all[k].Qubit
			}
		}
		if !named || !others {
			all[k].Qubit = ""
		}
	}
	return all
}

// describeGiven says in a qubit's result how its given weights were read, and which mistake they seem to have.
func (l line) describeGiven(ctx context.Context, result *summary.Result, qubit int, trained *crossfit.Qubit) error {
	var raw hmm.Shots
	for k, weights := range trained.Detector.Given {
		about := summary.GivenWeights{Filter: summary.Given.Numbered(k + 1), Name: weights.Name, Assumed: weights.Assumed}
		tuned := about.Filter
		if weights.Threshold != nil {
			about.Retuned = summary.GivenRetuned.Numbered(k + 1)
			tuned = about.Retuned
		}
		// No change of the weights can be far better unless some filter is.
		suspect := l.thorough && 1-leadingFidelity(*result) < given.FarBetter*(1-result.Filters[tuned].Fidelity.Value)
		if suspect && raw == nil {
			var err error
			if raw, err = crossfit.RawShots(ctx, l.source, qubit, trained, l.training.Workers); err != nil {
				return err
			}
		}
		if suspect && raw != nil {
			l.noteMistake(result, &about, weights.FindMistake(raw))
		}
		result.Given = append(result.Given, about)
	}
	return nil
}

func (l line) noteMistake(result *summary.Result, about *summary.GivenWeights, m *given.Mistake) {
	if m == nil {
		return
	}
	about.Mistake = &summary.WeightsMistake{
		Conjugate: m.Conjugate, DelaySamples: m.Delay, Delay: l.setting.Seconds(float64(m.Delay)), Turn: m.Turn, Fidelity: m.After,
	}
	var changes []string
	if m.Conjugate {
		changes = append(changes, "conjugated (Q negated)")
	}
	if m.Delay != 0 {
		samples := max(m.Delay, -m.Delay)
		shift := text.Counted(samples, "sample")
		if seconds := l.setting.Seconds(float64(samples)); seconds != nil {
			shift += " (" + given.Duration(*seconds) + ")"
		}
		direction := " later"
		if m.Delay < 0 {
			direction = " earlier"
		}
		changes = append(changes, "started "+shift+direction)
	}
	if m.Turn != 0 {
		changes = append(changes, fmt.Sprintf("turned by %+.0f° in the I/Q plane", m.Turn*180/math.Pi))
	}
	result.Warn(summary.WeightsMistaken, "The weights %s would do far better %s: on a sample of the shots, F is then %.1f%% in place of %.1f%%, each at its best threshold. "+
		"They were applied as Σ (I·i + Q·q) from the record's first sample; check that your controller does the same.",
		about.Name, strings.Join(changes, " and "), 100*m.After, 100*m.Before)
}
