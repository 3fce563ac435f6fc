package export

import "slices"

// span is a run of cells, with the split that would bring its mean closest to them.
type span struct {
	from, to, split int
	gain            float64 // the fall in squared error
}

// merged replaces the signal by its means over at most limit runs of cells. It splits the run that gains most,
// again and again, until the squared error is below tolerance times the signal's energy.
func (s steps) merged(limit int, tolerance float64) steps {
	sums := make([]complex128, len(s.values)+1)
	for n, v := range s.values {
		sums[n+1] = sums[n] + v
	}
	explained := func(from, to int) float64 { return power(sums[to]-sums[from]) / float64(to-from) }
	newSpan := func(from, to int) span {
		best := span{from: from, to: to}
		for split := from + 1; split < to; split++ {
			if gain := explained(from, split) + explained(split, to) - explained(from, to); gain > best.gain {
				best.split = split
				best.gain = gain
			}
		}
		return best
	}

	energy := s.energies()[len(s.values)]
	spans := []span{newSpan(0, len(s.values))}
	residual := energy - explained(0, len(s.values))
	for len(spans) < limit && residual > tolerance*energy {
		k := 0
		for other := range spans {
			if spans[other].gain > spans[k].gain {
				k = other
			}
		}
		worst := spans[k]
		residual -= worst.gain
		spans = slices.Replace(spans, k, k+1, newSpan(worst.from, worst.split), newSpan(worst.split, worst.to))
	}

	s.values = make([]complex128, len(s.values))
	for _, run := range spans {
		for n := run.from; n < run.to; n++ {
			s.values[n] = (sums[run.to] - sums[run.from]) / complex(float64(run.to-run.from), 0)
		}
	}
	return s
}
