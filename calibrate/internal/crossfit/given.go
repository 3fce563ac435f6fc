package crossfit

import (
	"context"
	"fmt"
	"slices"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/given"
	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// planExtras decides what each qubit's filters read besides the model's features, for a subsample of so many shots a state.
func planExtras(qubits []*Qubit, wanted int, o Options) error {
	for q, qubit := range qubits {
		d := qubit.Detector
		for _, w := range o.Given {
			if w.Qubit != "" && w.Qubit != o.Qubits[q] {
				continue
			}
			placed, err := given.Place(w, d.Front, o.Dt)
			if err != nil {
				return fmt.Errorf("the weights %s do not fit it: %w", w.Name, err)
			}
			d.AddGiven(placed)
		}
		// Short bins would let in the tones of other qubits that were prepared alike.
		if !qubit.Accompanied && slices.ContainsFunc([]summary.Filter{summary.LDA, summary.Neural}, o.wants) {
			sampled := min(wanted, slices.Max(qubit.Census[:d.States]))
			d.ChooseFineBins(mostFeatures / (len(qubits) * d.States * sampled))
		}
	}
	return nil
}

// wants reports whether a standalone filter is to be fitted. With no list, neural is left for the caller to add.
func (o Options) wants(name summary.Filter) bool {
	if o.Filters == nil {
		return name != summary.Neural
	}
	return slices.Contains(o.Filters, name)
}

// RawShots samples the ground and excited shots of one qubit of the source, with a feature for each stored value.
// It returns nil if the record is too long, or the usable shots too few, for a search on them to mean anything.
func RawShots(ctx context.Context, source shots.Source, qubit int, trained *Qubit, workers int) (hmm.Shots, error) {
	const (
		mostValues = 1 << 21 // of each state
		mostShots  = 4096
		leastShots = 32
	)
	wanted := min(mostShots, mostValues/source.Format.Values())
	if wanted < leastShots {
		return nil, nil
	}
	shares := make([][]float64, source.Qubits)
	shares[qubit] = []float64{float64(wanted) / float64(trained.Census[shots.Ground]), float64(wanted) / float64(trained.Census[shots.Excited])}
	d := trained.Detector
	intake := detector.NewIntake(d, 0, source.Format.Type)
	values := make([]float64, source.Format.Values())
	rows := make([]simd.Row, len(values))
	raw := make(hmm.Shots, 2)
	err := shots.Sample(ctx, source, shares, workers, func(shot shots.Shot) {
		if intake.Take(shot.Data); intake.Status[0] != replay.Good {
			return
		}
		shots.Decode(values, shot.Data, source.Format.Type)
		for i, value := range values {
			rows[i][0] = float32((value - d.Front.Centre[i%d.Front.Channels]) * d.Front.Gain)
		}
		raw[shot.Labels[qubit]].Append(rows, 0)
	})
	if err != nil || slices.Min(raw.Counts()) < leastShots {
		return nil, err
	}
	return raw, nil
}
