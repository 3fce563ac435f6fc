package hmm

import (
	"math"
	"math/cmplx"

	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/iq"
)

// survival is a first guess at the share p(t) = exp(−offset − rate·t) of a preparation's shots that are still in its state.
type survival struct{ offset, rate float64 }

func (s survival) at(time float64) float64 { return math.Exp(-s.offset - s.rate*time) }

// guessSurvival needs no histories. Shots that are excited with probability p have a mean of m = p·d and an extra
// variance of v = p(1 − p)·d², so −log p = log(1 + v/m²) in each bin; a line is fitted through that.
// At high SNR the fit could not find its way from the plain mean, which late in the record is far from any shot.
func guessSurvival(m *Model, tiles Tiles, mean, ground []float64) survival {
	const offsetSpread, decaysSpread, modelError = 0.3, 2, 0.05
	shots := float64(tiles.Len())
	// The normal equations in the offset and the decays per record, starting from their priors.
	oo, od, dd := 1/(offsetSpread*offsetSpread), 0.0, 1.0/(decaysSpread*decaysSpread)
	o, d := 0.0, usualDecays*dd
	for b := range m.Bins() {
		gap := features.Complex(mean, b, m.Outputs) - features.Complex(ground, b, m.Outputs)
		size := cmplx.Abs(gap)
		axis := make([]float64, (b+1)*m.Outputs)
		features.SetComplex(axis, b, m.Outputs, gap/complex(size, 0))
		noise := m.Noise.Variance(axis)
		if !(size*size > 50*noise/shots) {
			continue
		}
		extra := max(tiles.variance(axis[b*m.Outputs:], b*m.Outputs)-noise, -size*size/2)
		stdErr := math.Hypot(modelError, 3*(noise/(size*size+extra)+math.Sqrt(noise)/size)/math.Sqrt(shots))
		weight, x, y := 1/(stdErr*stdErr), m.Middle(b)/m.Length(), math.Log1p(extra/(size*size))
		oo, od, dd, o, d = oo+weight, od+weight*x, dd+weight*x*x, o+weight*y, d+weight*x*y
	}
	offset := max(0.01, min(0.5, (dd*o-od*d)/(oo*dd-od*od)))
	return survival{offset, max(0.03, (d-od*offset)/dd) / m.Length()}
}

// variance is that of kernel·features, for a kernel that starts at the given feature.
func (t Tiles) variance(kernel []float64, first int) float64 {
	var sum, squares float64
	for _, tile := range t {
		for lane := range tile.Count {
			var score float64
			for i, k := range kernel {
				score += k * float64(tile.Features[first+i][lane])
			}
			sum, squares = sum+score, squares+score*score
		}
	}
	n := float64(t.Len())
	return (squares - sum*sum/n) / max(1, n-1)
}

// anchorEnd sets each excited record's last bin to the median of the shots that reach it. At high SNR nothing else
// holds that bin: with any other level, the shots that stay would all pass for jumps at one instant within it.
func (m *Model) anchorEnd(shots Shots) {
	const leastShots, clearJump = 5, 25
	s, last := NewScorer(m), m.Bins()-1
	scores := s.NewScores()
	for p := 1; p < len(shots); p++ {
		end := make([]float64, m.Features())
		m.observe(end, last, m.ContrastAt(p, last)-m.ContrastAt(p-1, last))
		if m.Noise.Distance(end) < clearJump {
			continue
		}
		values := make([][]float64, m.Outputs)
		for _, tile := range shots[p] {
			s.Score(scores, tile.Features)
			s.condition(scores, p, tile)
			var reached [1]simd.Row
			for i := s.families[p].stay; i < s.families[p].doubles; i++ {
				if h := s.histories[i]; h.jump < 0 || m.binAt(h.opens) == last {
					simd.Add(reached[:], reached[:], scores.histories[i:i+1])
				}
			}
			for lane, share := range reached[0][:tile.Count] {
				for k := 0; k < m.Outputs && share > 0.5; k++ {
					values[k] = append(values[k], float64(tile.Features[last*m.Outputs+k][lane])-m.Ground[last*m.Outputs+k])
				}
			}
		}
		if len(values[0]) < leastShots {
			continue
		}
		for k, ofOutput := range values {
			end[last*m.Outputs+k] = iq.Median(ofOutput)
		}
		copy(m.Contrast[p][last*m.Outputs:], m.Baseband(end)[last*m.Outputs:])
	}
}
