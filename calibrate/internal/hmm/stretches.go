package hmm

import (
	"math"
	"slices"

	"qreplay/calibrate/internal/simd"
	"qreplay/internal/shots"
)

// stretch sums the gradients of consecutive excited shots, in the decay rate and in the share of failed preparations.
type stretch struct{ shots, decay, failed float64 }

func (s *stretch) add(other stretch) {
	s.shots += other.shots
	s.decay += other.decay
	s.failed += other.failed
}

// timeline cuts a run into a bounded number of stretches of about one length.
type timeline struct {
	length    float64 // at which a stretch is full
	stretches []stretch
}

const shortestStretch, mostStretches = 64, 1024

func (t *timeline) add(s stretch) {
	if last := len(t.stretches) - 1; last >= 0 && t.stretches[last].shots < max(t.length, shortestStretch) {
		t.stretches[last].add(s)
		return
	}
	if t.stretches = append(t.stretches, s); len(t.stretches) > mostStretches {
		t.stretches, t.length = paired(t.stretches), 2*max(t.length, shortestStretch)
	}
}

// paired joins each two stretches.
func paired(stretches []stretch) (pairs []stretch) {
	for pair := range slices.Chunk(stretches, 2) {
		joined := pair[0]
		if len(pair) == 2 {
			joined.add(pair[1])
		}
		pairs = append(pairs, joined)
	}
	return pairs
}

// addTile takes the gradients of a tile's shots.
func (t *timeline) addTile(decay, failed *simd.Row, labels []shots.Label) {
	var s stretch
	for l, label := range labels {
		if label == shots.Excited {
			s.add(stretch{1, float64(decay[l]), float64(failed[l])})
		}
	}
	if s.shots > 0 {
		t.add(s)
	}
}

// Fluctuation is a decay rate that changes along a run.
type Fluctuation struct {
	// Spread is the rms of its changes over its mean.
	Spread float64
	// For each stretch: its excited shots, its rate over the mean, and the standard error of that.
	Shots, Rates, StdErrs []float64
}

// FindFluctuation tests whether the decay rate differs between stretches of the run by more than chance, on every
// time scale. It returns nil unless it clearly does, and by enough to matter.
//
// A stretch's gradient, over its information, is its rate's relative departure. What failed preparations would
// explain is taken out first, so that a drifting π pulse does not pass for a change in T1.
func (r *RateScores) FindFluctuation(m *Model) *Fluctuation {
	const (
		leastEvents = 12   // in a stretch, for its gradient to be nearly Gaussian
		sigmas      = 4.2  // allows for trying some ten time scales
		leastSpread = 0.15 // relative
		mostPoints  = 128
	)
	size, failed := len(r.gradient), slices.Index(m.odds(), failedPreparation)
	slope := r.outer[Decay*size+failed] / max(r.outer[failed*size+failed], 1e-300)
	var whole stretch
	for _, s := range r.timeline.stretches {
		whole.add(s)
	}
	perShot := (r.outer[Decay*size+Decay] - slope*r.outer[Decay*size+failed]) / whole.shots
	var found *Fluctuation
	best := sigmas
	for stretches := r.timeline.stretches; len(stretches) > 1; stretches = paired(stretches) {
		events, freedom := perShot*whole.shots/float64(len(stretches)), float64(len(stretches)-1)
		if !(events >= leastEvents) {
			continue
		}
		f := &Fluctuation{}
		var chiSquared float64
		for _, s := range stretches {
			information := perShot * s.shots
			gradient := s.decay - slope*s.failed - (whole.decay-slope*whole.failed)*s.shots/whole.shots
			// One event is added, so that a short last stretch with a single decay does not stand out.
			chiSquared += gradient * gradient / (information + 1)
			rate := max(0, 1+gradient/information)
			f.Shots, f.Rates = append(f.Shots, s.shots), append(f.Rates, rate)
			f.StdErrs = append(f.StdErrs, math.Sqrt(max(rate, 1/information)/information))
		}
		// The cube root of χ² is nearly Gaussian (Wilson and Hilferty).
		z := (math.Cbrt(chiSquared/freedom) - 1 + 2/(9*freedom)) / math.Sqrt(2/(9*freedom))
		f.Spread = math.Sqrt(max(0, chiSquared/freedom-1) / events)
		if z > sigmas && f.Spread > leastSpread && (z > best || len(found.Shots) > mostPoints) {
			if found != nil {
				// Long stretches average over the quicker changes.
				f.Spread = max(f.Spread, found.Spread)
			}
			found, best = f, z
		}
	}
	return found
}
