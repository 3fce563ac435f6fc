package iq

import "math"

const (
	sampleSize  = 128    // points of each state behind the starting medians
	madToSigma  = 1.4826 // for a Gaussian
	coreRadius  = 2.75   // in σ: points beyond it lose weight as 1/r⁴
	roughRounds = 2
	roughSize   = 512 // points of each state in those rounds
)

// Robust gives the centre of each state's main cloud and their pooled covariance, which is always positive definite.
// Outliers, and shots that lie in another state's cloud, count for little. A state without shots gets the first centre.
func Robust(shots [][]Point) ([]Point, Cov) {
	centres, cov, continuous := medians(shots)
	if !continuous {
		// Most shots share one value, so the rest are the signal and not outliers.
		cov = reweigh(shots, centres, Cov{})
		return centres, regular(cov, centres)
	}
	// The early rounds only set the weights of the last, for which a sample will do.
	sample := Thinned(shots, roughSize)
	for range roughRounds {
		cov = reweigh(sample, centres, regular(cov, centres).Inverse())
	}
	cov = reweigh(shots, centres, regular(cov, centres).Inverse())
	total := 0
	for _, s := range shots {
		total += len(s)
	}
	return centres, rounded(regular(cov, centres), total-len(shots))
}

// Stride is a step that takes at most limit of n items. It is odd, so that it does not lock onto alternating shots.
func Stride(n, limit int) int { return (n+limit-1)/limit | 1 }

// medians gives each state's median, the pooled median deviation, and whether that is above zero in some channel.
func medians(shots [][]Point) (centres []Point, cov Cov, continuous bool) {
	centres = make([]Point, len(shots))
	var spread Point
	deviations := make([]float64, 0, 3*sampleSize) // a constant size stays on the stack
	for channel := range spread {
		deviations = deviations[:0]
		for state, points := range shots {
			first := len(deviations)
			for i, step := 0, Stride(len(points), sampleSize); i < len(points); i += step {
				deviations = append(deviations, points[i][channel])
			}
			own := deviations[first:]
			centres[state][channel] = centres[0][channel]
			if len(own) > 0 {
				centres[state][channel] = Median(own)
			}
			for i, v := range own {
				own[i] = math.Abs(v - centres[state][channel])
			}
		}
		if len(deviations) > 0 {
			spread[channel] = madToSigma * Median(deviations)
		}
	}
	return centres, Cov{II: spread[0] * spread[0], QQ: spread[1] * spread[1]}, spread != Point{}
}

// reweigh moves the centres to weighted means and returns the pooled covariance about them.
func reweigh(shots [][]Point, centres []Point, precision Cov) Cov {
	var scatter Cov
	var freedom float64
	for state, points := range shots {
		var weight, i, q, ii, iq, qq float64
		ci, cq := centres[state][0], centres[state][1]
		for n := range points {
			di, dq := points[n][0]-ci, points[n][1]-cq
			w := 1.0
			if r2 := precision.II*di*di + 2*precision.IQ*di*dq + precision.QQ*dq*dq; !(r2 <= coreRadius*coreRadius) {
				if !Finite(r2) {
					continue
				}
				w = coreRadius * coreRadius / r2
				w *= w
			}
			weight += w
			i += w * di
			q += w * dq
			ii += w * di * di
			iq += w * di * dq
			qq += w * dq * dq
		}
		if weight > 0 {
			shift := Point{i / weight, q / weight}
			centres[state] = Along(centres[state], 1, shift)
			scatter = scatter.Plus(1, Cov{ii, iq, qq}).Plus(-weight, Outer(shift))
			freedom += max(weight-1, 0)
		}
	}
	return scatter.Scaled(1 / max(freedom, 1))
}

// regular makes a covariance positive definite where a channel is constant, noiseless or a copy of the other.
func regular(c Cov, centres []Point) Cov {
	const floor = 1e-10
	c.II, c.QQ = max(c.II, 0), max(c.QQ, 0)
	for _, centre := range centres {
		d := Sub(centre, centres[0])
		c.II, c.QQ = max(c.II, floor*d[0]*d[0]), max(c.QQ, floor*d[1]*d[1])
	}
	switch {
	case c.II == 0 && c.QQ == 0:
		return Cov{II: 1, QQ: 1}
	case c.II == 0 || c.QQ == 0:
		return Cov{II: c.II + c.QQ, QQ: c.II + c.QQ}
	}
	limit := (1 - 1e-8) * math.Sqrt(c.II) * math.Sqrt(c.QQ)
	c.IQ = max(-limit, min(limit, c.IQ))
	return c
}

// rounded shrinks c towards a circle unless the shots show that it is not one, which matters with few shots.
func rounded(c Cov, freedom int) Cov {
	if freedom < 1 {
		return Cov{II: (c.II + c.QQ) / 2, QQ: (c.II + c.QQ) / 2}
	}
	const evenOdds = 8 // the χ² of Mauchly's test, with two degrees of freedom, that earns even odds
	mean := (c.II + c.QQ) / 2
	chi2 := -float64(freedom-1) * math.Log(c.Scaled(1/mean).Det())
	circle := 1 / (1 + math.Exp((chi2-evenOdds)/2))
	return c.Scaled(1-circle).Plus(circle, Cov{II: mean, QQ: mean})
}

// Thinned keeps at most limit evenly spread shots of each state.
func Thinned(shots [][]Point, limit int) [][]Point {
	thinned := make([][]Point, len(shots))
	for state, points := range shots {
		if len(points) <= limit {
			thinned[state] = points
			continue
		}
		thinned[state] = make([]Point, 0, limit)
		for i, step := 0, Stride(len(points), limit); i < len(points); i += step {
			thinned[state] = append(thinned[state], points[i])
		}
	}
	return thinned
}
