package calibrate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"qreplay/internal/crosstalk"
	"qreplay/internal/reference"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// analyze takes a readout's phase reference out first, if it has one.
func (j job) analyze(ctx context.Context, recorded *shots.Readout) ([]outcome, error) {
	found, err := reference.Find(recorded)
	if err != nil {
		return nil, err
	}
	if found == nil {
		outcomes, err := j.analyzeSignal(ctx, recorded, recorded)
		if err != nil {
			return nil, err
		}
		return outcomes, noteNoReference(outcomes, recorded)
	}
	outcomes, err := j.analyzeSignal(ctx, found.Apply(recorded), recorded)
	if err != nil {
		return nil, err
	}
	for q := range outcomes {
		o := &outcomes[q]
		o.entry.PhaseReference = new(*found.Correction)
		o.result.Input.Assumed = append(slices.Clone(o.result.Input.Assumed), found.Sentence(recorded))
		findingsOf(&o.result).Reference = &summary.ReferenceFinding{PhaseRMS: stat.PopStdDev(found.Phases, nil), Phases: histogram(found.Phases)}
	}
	return outcomes, j.scoreUncorrected(ctx, outcomes, found.Idle().Apply(recorded))
}

func findingsOf(r *summary.Result) *summary.Findings {
	if r.Findings == nil {
		r.Findings = &summary.Findings{}
	}
	return r.Findings
}

func histogram(values []float64) summary.Distribution {
	const bins, leastRange = 16, 1e-6
	low := floats.Min(values)
	width := max(leastRange, floats.Max(values)-low) / bins
	d := summary.Distribution{Values: make([]float32, bins), Shares: make([]float32, bins)}
	for b := range bins {
		d.Values[b] = float32(low + (float64(b)+0.5)*width)
	}
	for _, v := range values {
		d.Shares[min(bins-1, int((v-low)/width))] += 1 / float32(len(values))
	}
	return d
}

// scoreUncorrected counts what the exported weights would get on a controller, which does not turn the shots back.
func (j job) scoreUncorrected(ctx context.Context, outcomes []outcome, readout *shots.Readout) error {
	filter := summary.OptimalLinear
	if readout.Format.Samples == 1 {
		filter = summary.Threshold
	}
	var qubits []replay.Qubit
	for _, o := range outcomes {
		// Realigned labels are not those of the readout.
		if !slices.Contains(o.entry.Detector.Filters(), filter) || o.result.Alignment != nil {
			return nil
		}
		qubits = append(qubits, replay.Qubit{Detector: o.entry.Detector, Task: replay.Task{Filters: []summary.Filter{filter}}})
	}
	source, err := crosstalk.Remove(j.run.WithNeighbours(readout, len(qubits)), readout.Units, outcomes[0].entry.Crosstalk)
	if err != nil {
		return err
	}
	counts := make([][2][2]int, len(qubits)) // by preparation and outcome
	_, err = replay.Run(ctx, source, qubits, j.Workers, func(_ shots.Range, b *replay.Block) error {
		for q, judged := range b.Qubits {
			for i, label := range judged.Labels {
				if label <= shots.Excited && judged.Status[i] == replay.Good {
					counts[q][label][min(1, judged.Calls[0].Outcome[i])]++
				}
			}
		}
		return nil
	})
	for q, o := range outcomes {
		if fidelity := replay.Fidelity([][]int{counts[q][shots.Ground][:], counts[q][shots.Excited][:]}); fidelity != nil {
			o.result.Findings.Reference.Filter = filter
			o.result.Findings.Reference.Uncorrected = fidelity
			o.entry.PhaseReference.Uncorrected = &fidelity.Value
		}
	}
	return err
}

// noteNoReference says that records named like a reference are none, and names a free phase where that hides the states.
func noteNoReference(outcomes []outcome, readout *shots.Readout) error {
	// With a random phase only the signal's size tells the states apart, which the filters do not draw on.
	const poorFidelity = 0.3
	for q := range outcomes {
		result := &outcomes[q].result
		if name := readout.Reference.Name; name != "" {
			result.Input.Assumed = append(slices.Clone(result.Input.Assumed), "Not used: "+name+", which holds no steady tone that the signal's phase follows.")
		}
		if linearFidelity(result) > poorFidelity {
			continue
		}
		free, err := reference.FreePhase(readout)
		if err != nil {
			return err
		}
		if free {
			nameFreePhase(result, readout.Reference.Choice)
		}
	}
	return nil
}

func linearFidelity(r *summary.Result) (best float64) {
	for _, name := range []summary.Filter{summary.Boxcar, summary.OptimalLinear, summary.Threshold} {
		if filter, scored := r.Filters[name]; scored {
			best = max(best, math.Abs(filter.Fidelity.Value))
		}
	}
	return best
}

// nameFreePhase replaces the warnings that follow from a free phase.
func nameFreePhase(r *summary.Result, choice shots.ReferenceChoice) {
	symptoms := []summary.Code{
		summary.NoContrast, summary.PhaseNoise, summary.ModelMismatch, summary.NotConverged, summary.Leaked, summary.Bursts, summary.TriggerJitter,
		summary.T1Unresolved, summary.T1Fluctuates, summary.RecordTooShort, summary.LabelsSwapped,
	}
	r.Warnings = slices.DeleteFunc(r.Warnings, func(w summary.Warning) bool { return slices.Contains(symptoms, w.Code) })
	r.Findings = &summary.Findings{FreePhase: true}
	r.Device = summary.Device{}
	r.Budget = nil
	advice := "If a reference tone was recorded, name it with --reference."
	if choice == shots.NoReference {
		advice = "If a reference tone was recorded, leave --reference none out."
	}
	r.Warn(summary.PhaseNoise, "The signal's phase is random from shot to shot, so both states have the same mean trace, and F does not measure the readout. %s "+
		"Otherwise record one on a second channel, reset the oscillators' phase at each shot, or make the repetition period a whole number of carrier periods.", advice)
}

// ReferenceCaveat says what the entry's weights lose on a controller, for want of the correction by a phase reference.
// It is empty where the calibration has no reference.
func (e *Entry) ReferenceCaveat() string {
	return e.stored().PhaseReference.Caveat()
}
