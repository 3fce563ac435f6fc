package threshold

import "math"

// border is the boundary between a state and a rival, as the signed distance i·I + q·Q + offset in units of reach.
type border struct {
	state, rival int
	i, q, offset float64
	norm         float64
	// For the shot at hand: the smoothed step across the border, and its slope.
	step, slope float64
	// The sums over shots of the loss's slope in the distance, times I, Q and 1.
	byI, byQ, byOffset float64
}

// loss is the smoothed number of misassigned shots plus the penalty. It fills in the gradient.
func (t *planeTuner) loss(terms, gradient []float64) float64 {
	var loss float64
	for i, term := range terms {
		change := term - t.start[i]
		loss += t.stiffness[i] * change * change
		gradient[i] = 2 * t.stiffness[i] * change
	}
	borders := t.borders(terms)
	claims := make([]float64, len(t.points))
	rivals := len(t.points) - 1
	for state, points := range t.points {
		own := borders[state*rivals : (state+1)*rivals]
		for n := range points {
			i, q := points[n][0], points[n][1]
			inside := 1.0 // the distance to the nearest border
			for k := range own {
				if d := own[k].i*i + own[k].q*q + own[k].offset; d < inside {
					inside = d
				}
			}
			if inside <= -1 {
				loss += t.costs[state]
			} else if inside < 1 {
				loss += t.nearBorder(borders, claims, state, i, q)
			}
		}
	}
	for _, b := range borders {
		// Lengthening the normal shrinks every distance.
		shrink := (b.byI*b.i + b.byQ*b.q + b.byOffset*b.offset) * t.reach * t.reach
		for i, slope := range [3]float64{b.byI - shrink*b.i, b.byQ - shrink*b.q, b.byOffset} {
			gradient[3*b.state+i] += slope / b.norm
			gradient[3*b.rival+i] -= slope / b.norm
		}
	}
	return loss
}

// borders lists every ordered pair of states.
func (t *planeTuner) borders(terms []float64) []border {
	var borders []border
	for state := range t.points {
		for rival := range t.points {
			if rival != state {
				own, other := terms[3*state:], terms[3*rival:]
				i, q := own[0]-other[0], own[1]-other[1]
				offset := own[2] - other[2]
				norm := max(math.Hypot(i, q), 1e-12) * t.reach
				borders = append(borders, border{state: state, rival: rival, i: i / norm, q: q / norm, offset: offset / norm, norm: norm})
			}
		}
	}
	return borders
}

// nearBorder shares a shot among the states, in proportion to the product of each one's steps, and returns the cost
// of the part that its own state misses. The shares add up to 1, or a region of no width would still earn credit.
func (t *planeTuner) nearBorder(borders []border, claims []float64, state int, i, q float64) float64 {
	var sum float64
	rivals := len(claims) - 1
	for k := range claims {
		claim := 1.0
		for j := k * rivals; j < (k+1)*rivals; j++ {
			b := &borders[j]
			b.step, b.slope = smoothStep(b.i*i + b.q*q + b.offset)
			claim *= b.step
		}
		claims[k] = claim
		sum += claim
	}
	right := claims[state] / sum
	for j := range borders {
		if b := &borders[j]; b.slope > 0 && b.step > 0 {
			effect := claims[b.state] / sum
			if b.state == state {
				effect--
			}
			slope := t.costs[state] * right * effect * b.slope / b.step
			b.byI += slope * i
			b.byQ += slope * q
			b.byOffset += slope
		}
	}
	return t.costs[state] * (1 - right)
}

// smoothStep is the integral of the biweight kernel 15/16·(1 − d²)², and the kernel.
func smoothStep(d float64) (step, slope float64) {
	switch {
	case d <= -1:
		return 0, 0
	case d >= 1:
		return 1, 0
	}
	d2 := d * d
	return 0.5 + d*(15.0/16-d2*(10.0/16-d2*3.0/16)), 15.0 / 16 * (1 - d2) * (1 - d2)
}
