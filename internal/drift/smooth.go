package drift

import (
	"math"

	"qreplay/internal/iq"
)

// regression holds the sums that fit a straight line to one preparation's shots against their slot t.
type regression struct {
	n, t, tt float64
	z, tz    iq.Point
}

func (r regression) minus(o regression) regression {
	return regression{r.n - o.n, r.t - o.t, r.tt - o.tt, iq.Sub(r.z, o.z), iq.Sub(r.tz, o.tz)}
}

// line is a mean and a slope about the shots' middle slot, with the variance of their slots.
type line struct {
	mean, slope    iq.Point
	middle, spread float64
}

func (r regression) line() line {
	if r.n == 0 {
		return line{}
	}
	l := line{mean: iq.Along(iq.Point{}, 1/r.n, r.z), middle: r.t / r.n}
	if l.spread = max(0, r.tt/r.n-l.middle*l.middle); l.spread > 1e-6 {
		l.slope = iq.Along(iq.Point{}, 1/(r.n*l.spread), iq.Along(r.tz, -l.middle, r.z))
	}
	return l
}

// at does not go on beyond the shots, which evenly spread reach √3 standard deviations.
func (l line) at(slot int) iq.Point {
	reach := math.Sqrt(3*l.spread) + 1
	return iq.Along(l.mean, max(-reach, min(reach, float64(slot)-l.middle)), l.slope)
}

// smoother fits the ground and excited means with straight pieces, which follow both a slow turn and a step.
type smoother struct {
	running   [2][slots + 1]regression // about the state's overall mean
	overall   [2]iq.Point
	precision [2]iq.Cov
	price     float64 // in χ², of a mean or a slope for both states
}

// set works in place, so that the large sums can stay on the caller's stack.
func (s *smoother) set(t *Tracker) {
	s.price = float64(2*t.channels)*2 + 12
	for state := range s.running {
		track := &t.tracks[state]
		whole := track.between(0, slots).all()
		s.overall[state] = whole.mean()
		// The second term stands in for the noise of noiseless shots.
		s.precision[state], _ = precision(track.noise(stretch.all).Plus(1e-4, whole.cov()), whole.rounding())
		for slot := range slots {
			shots, at, r := track.between(slot, slot+1).all(), float64(slot), s.running[state][slot]
			z := iq.Along(shots.First, -shots.Shots, s.overall[state])
			s.running[state][slot+1] = regression{
				r.n + shots.Shots, r.t + shots.Shots*at, r.tt + shots.Shots*at*at, iq.Along(r.z, 1, z), iq.Along(r.tz, at, z),
			}
		}
	}
}

// piece is the fit to a range of slots.
type piece struct {
	lines [2]line
	shots [2]float64
	gain  float64 // in χ², less the price
}

func (s *smoother) fit(from, to int) (p piece) {
	var bySlope float64
	for state := range p.lines {
		r := s.running[state][to].minus(s.running[state][from])
		l := r.line()
		p.lines[state], p.shots[state] = l, r.n
		p.gain += r.n * s.precision[state].Form(l.mean)
		bySlope += r.n * l.spread * s.precision[state].Form(l.slope)
	}
	// A break also chooses its place, so it costs more than a slope.
	if p.gain += max(0, bySlope-s.price) - 1.5*s.price; bySlope <= s.price {
		p.lines[0].slope, p.lines[1].slope = iq.Point{}, iq.Point{}
	}
	return p
}

// level is where the two states lie in one slot.
type level struct {
	middle, separation complex128
	doubt              float64 // the variance of the separation
}

// levels finds the best division into pieces by dynamic programming, with breaks at a power of two of evenly spaced
// places. A piece has shots enough that it cannot follow a few decayed ones.
func (t *Tracker) levels(places int) (levels [slots]level) {
	var s smoother
	s.set(t)
	var best [slots + 1]float64
	var start [slots + 1]int
	step := slots / places
	for step < slots/4 && t.fewest()*step < minShots*slots {
		step *= 2
	}
	for to := step; to <= slots; to += step {
		best[to] = math.Inf(-1)
		for from := 0; from < to; from += step {
			p := s.fit(from, to)
			if gain := best[from] + p.gain; gain > best[to] && p.shots[0]+p.shots[1] >= 4*minShots {
				best[to], start[to] = gain, from
			}
		}
	}
	noise := t.tracks[0].noise(stretch.all).Plus(1, t.tracks[1].noise(stretch.all))
	for to := slots; to > 0; to = start[to] {
		p := s.fit(start[to], to)
		for slot := start[to]; slot < to; slot++ {
			ground := toComplex(s.overall[0]) + toComplex(p.lines[0].at(slot))
			excited := toComplex(s.overall[1]) + toComplex(p.lines[1].at(slot))
			levels[slot] = level{(ground + excited) / 2, excited - ground, 2 * (noise.II + noise.QQ) / max(1, p.shots[0]+p.shots[1])}
		}
	}
	return levels
}
