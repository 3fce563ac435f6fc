package hmm

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/simd"
)

// expectation holds the sums of one pass over labelled shots, each weighted by the posterior of its histories.
type expectation struct {
	scorer        *Scorer
	logLikelihood float64
	counts        []float64   // of each history
	weights       []float64   // of each node
	spreads       []float64   // Σ E[φ(1 − φ)] for each segment, φ being the jump's place in it
	residuals     [][]float64 // for each node: Σ weight·(x − the history's mean)
	rates         *RateScores
	// scatter is the covariance of the shots that stayed in their prepared state, and stayed their number.
	scatter []float64
	stayed  float64
}

type passParts struct{ rates, scatter bool }

// expect makes one pass over the shots.
func expect(m *Model, shots Shots, parts passParts) *expectation {
	s := NewScorer(m)
	e := &expectation{scorer: s}
	n, scores := m.Features(), s.NewScores()
	counts, spreads := make([]simd.Row, len(s.histories)), make([]simd.Row, len(s.histories))
	sums, scatter := newOuterSum(s.nodes, n), (*stayScatter)(nil)
	if parts.scatter {
		scatter = newStayScatter(s)
	}
	var rates *RateScorer
	if parts.rates {
		rates = s.NewRateScorer()
	}
	e.weights = make([]float64, s.nodes)
	for p, tiles := range shots {
		for _, tile := range tiles {
			s.Score(scores, tile.Features)
			for _, l := range scores.Prepared[p][:tile.Count] {
				e.logLikelihood += float64(l)
			}
			if parts.rates {
				rates.addTile(scores, p, tile.Count)
			}
			s.condition(scores, p, tile)
			if parts.scatter {
				scatter.add(scores, p, tile)
			}
			weights, features := sums.next()
			clear(weights)
			copy(features, tile.Features)
			s.split(weights, counts, spreads, scores)
			simd.ColumnSums(e.weights, weights)
		}
	}
	e.counts, e.spreads = make([]float64, len(counts)), make([]float64, len(counts))
	simd.ColumnSums(e.counts, counts)
	simd.ColumnSums(e.spreads, spreads)
	e.residuals = slices.Collect(slices.Chunk(sums.total(), n))
	e.subtractMeans()
	if parts.rates {
		e.rates = rates.Take()
	}
	if parts.scatter {
		e.scatter, e.stayed = scatter.covariance()
	}
	return e
}

// condition turns the histories' rows into their posterior under preparation p.
func (s *Scorer) condition(scores *Scores, p int, tile Tile) {
	for state, f := range s.families {
		var factor simd.Row
		for l := range tile.Count {
			// Below this, products with the histories' rows would be subnormal.
			if share := scores.starts[p][state][l] * scores.startShares[p][l]; share > 1e-9 {
				factor[l] = share * scores.shares[state][l]
			}
		}
		simd.Scale(scores.histories[f.stay:f.end], &factor)
	}
}

// split hands the posterior of the doubles to their segments, and that of the segments to their nodes.
func (s *Scorer) split(weights, counts, spreads []simd.Row, scores *Scores) {
	for state, f := range s.families {
		simd.SplitPairs(scores.histories, counts[f.doubles:f.end], scores.histories[f.doubles:f.end], s.pairs[state])
	}
	for state, f := range s.families {
		simd.SplitSegments(weights, counts[f.stay:f.doubles], spreads[f.stay:f.doubles],
			scores.histories[f.stay:f.doubles], scores.nodes, s.segments[state])
	}
}

// subtractMeans turns Σ weight·x into Σ weight·(x − mean), where a history's mean mixes several nodes.
func (e *expectation) subtractMeans() {
	s := e.scorer
	nodes := s.templates
	for j, weight := range e.weights {
		floats.AddScaled(e.residuals[j], -weight, s.model.Ground)
		floats.AddScaled(e.residuals[j], -weight, nodes[j])
	}
	step := make([]float64, s.model.Features())
	for state, f := range s.families {
		for k, segment := range s.segments[state] {
			i := f.stay + k
			e.spreads[i] = e.counts[i]*(0.25-2*float64(segment.Curve)) - e.spreads[i]
			floats.SubTo(step, nodes[segment.To], nodes[segment.From])
			floats.AddScaled(e.residuals[segment.From], -e.spreads[i], step)
			floats.AddScaled(e.residuals[segment.To], e.spreads[i], step)
		}
	}
	for i, h := range s.histories {
		if h.secondJump >= 0 && e.counts[i] > 1e-3 {
			e.subtractDeparture(h.first, h.second, h.shared, e.counts[i])
			e.subtractDeparture(h.second, h.first, h.shared, e.counts[i])
		}
	}
}

// subtractDeparture takes one jump of a double out of the residuals of the other's nodes.
func (e *expectation) subtractDeparture(own, other, shared int, count float64) {
	s := e.scorer
	between := s.histories[shared].from
	departure := s.histories[other].middle(s.templates)
	floats.Sub(departure, s.templates[between])
	floats.AddScaled(e.residuals[s.histories[own].from], -count/2, departure)
	floats.AddScaled(e.residuals[s.histories[own].to], -count/2, departure)
	floats.AddScaled(e.residuals[between], count, departure)
}

// stayScatter sums the residuals of the shots that stayed in their prepared state. Weighted by the posterior,
// they have the noise's covariance however well the jumps are modelled.
type stayScatter struct {
	scorer  *Scorer
	outer   *outerSum
	negated [][]simd.Row // each prepared state's mean
	weight  []float64
}

func newStayScatter(s *Scorer) *stayScatter {
	m := s.model
	scatter := &stayScatter{scorer: s, outer: newSymmetricSum(m.Features()), weight: make([]float64, 1)}
	for p := range m.Preparations() {
		mean := floats.AddTo(make([]float64, m.Features()), m.Ground, s.templates[p])
		floats.Scale(-1, mean)
		scatter.negated = append(scatter.negated, broadcast(mean))
	}
	return scatter
}

func (c *stayScatter) add(scores *Scores, p int, tile Tile) {
	stay := c.scorer.families[p].stay
	weighted, residual := c.outer.next()
	simd.Add(residual, tile.Features, c.negated[p])
	copy(weighted, residual)
	simd.Scale(weighted, &scores.histories[stay])
	simd.ColumnSums(c.weight, scores.histories[stay:stay+1])
}

func (c *stayScatter) covariance() ([]float64, float64) {
	// Each state's fitted mean uses up one shot.
	free := max(c.weight[0]-float64(len(c.negated)), c.weight[0]/2, 1e-9)
	sum := c.outer.total()
	floats.Scale(1/free, sum)
	return sum, free
}

// broadcast copies a vector into every lane.
func broadcast(values []float64) []simd.Row {
	rows := make([]simd.Row, len(values))
	for i, v := range values {
		for l := range simd.Lanes {
			rows[i][l] = float32(v)
		}
	}
	return rows
}
