package shots

import (
	"hash/maphash"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// WithNeighbours presents a readout with the qubits that were read in the same shots, each on a channel of its own.
func (r *Run) WithNeighbours(readout *Readout, qubits int) Source {
	source := readout.Source(qubits)
	if qubits > 1 {
		return source
	}
	sameLength := func(a, b Stream) bool { return a.Shots == b.Shots }
	for _, other := range r.near(readout) {
		if len(other.Qubits) == 1 && other.Qubits[0] != readout.Qubits[0] &&
			maps.Equal(other.Sweep, readout.Sweep) && slices.EqualFunc(other.Streams, readout.Streams, sameLength) {
			source.Neighbours = append(source.Neighbours, Neighbour{Name: other.Qubits[0], Units: other.Units, Source: other.Source(1)})
		}
	}
	return source
}

// near lists the readouts that may be at the same sweep point, without a search through a long sweep.
func (r *Run) near(readout *Readout) []*Readout {
	r.indexed.Do(func() {
		r.bySweep = map[uint64][]*Readout{}
		for _, other := range r.Readouts {
			key := other.sweepKey()
			r.bySweep[key] = append(r.bySweep[key], other)
		}
	})
	return r.bySweep[readout.sweepKey()]
}

var sweepSeed = maphash.MakeSeed()

// sweepKey is a hash of the sweep point.
func (r *Readout) sweepKey() (key uint64) {
	type setting struct {
		name  string
		value float64
	}
	for name, value := range r.Sweep {
		key += maphash.Comparable(sweepSeed, setting{name, value})
	}
	return key
}

// Independent leaves out the neighbours whose preparations go with the qubit's own, since they would give its state away.
func (s Source) Independent() Source {
	const (
		harmlessCorrelation = 0.02
		standardErrors      = 4
	)
	if len(s.Neighbours) == 0 {
		return s
	}
	own := s.sampledLabels()
	s.Neighbours = slices.DeleteFunc(slices.Clone(s.Neighbours), func(n Neighbour) bool {
		var theirs, ours []float64
		for i, label := range n.sampledLabels() {
			if label.Prepared() && own[i].Prepared() {
				theirs = append(theirs, float64(label))
				ours = append(ours, float64(own[i]))
			}
		}
		if len(ours) < 2 {
			return true
		}
		limit := harmlessCorrelation + standardErrors/math.Sqrt(float64(len(ours)))
		return !(math.Abs(stat.Correlation(theirs, ours, nil)) < limit)
	})
	return s
}

// sampledLabels takes runs of labels from all over each stream.
func (s Source) sampledLabels() (labels []Label) {
	const runs, runShots = 64, 256
	for _, stream := range s.Streams {
		for first := 0; first < stream.Shots; first += max(runShots, stream.Shots/runs) {
			run := make([]Label, min(runShots, stream.Shots-first))
			stream.Labels(run, first, 0)
			labels = append(labels, run...)
		}
	}
	return labels
}
