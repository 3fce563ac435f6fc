package pipeline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"qreplay/ingest"
	"qreplay/internal/shots"
)

// source presents a readout with the qubits that were read in the same shots, each on a channel of its own.
func (j *job) source(readout *ingest.Readout, qubits int) shots.Source {
	source := sourceOf(readout, qubits)
	sameLength := func(a, b *ingest.Stream) bool { return a.Shots == b.Shots }
	for _, other := range j.run.Readouts {
		if qubits == 1 && len(other.Qubits) == 1 && other.Qubits[0] != readout.Qubits[0] &&
			slices.Equal(other.Sweep, readout.Sweep) && slices.EqualFunc(other.Streams, readout.Streams, sameLength) {
			source.Neighbours = append(source.Neighbours, shots.Neighbour{Name: other.Qubits[0], Units: other.Units, Source: sourceOf(other, 1)})
		}
	}
	return source
}

// independent leaves out the neighbours whose preparations go with the qubit's own, since they would give its state away.
func independent(source shots.Source) shots.Source {
	if len(source.Neighbours) == 0 {
		return source
	}
	own := sampledLabels(source)
	source.Neighbours = slices.DeleteFunc(slices.Clone(source.Neighbours), func(n shots.Neighbour) bool {
		var pairs [2][]float64
		for i, label := range sampledLabels(n.Source) {
			if label.Prepared() && own[i].Prepared() {
				pairs[0], pairs[1] = append(pairs[0], float64(label)), append(pairs[1], float64(own[i]))
			}
		}
		return len(pairs[0]) < 2 || !(math.Abs(stat.Correlation(pairs[0], pairs[1], nil)) < 0.02+4/math.Sqrt(float64(len(pairs[0]))))
	})
	return source
}

// sampledLabels takes runs of labels from all over each stream.
func sampledLabels(source shots.Source) (labels []shots.Label) {
	const runs, runShots = 64, 256
	for _, stream := range source.Streams {
		for first := 0; first < stream.Shots; first += max(runShots, stream.Shots/runs) {
			run := make([]shots.Label, min(runShots, stream.Shots-first))
			stream.Labels(run, first, 0)
			labels = append(labels, run...)
		}
	}
	return labels
}
