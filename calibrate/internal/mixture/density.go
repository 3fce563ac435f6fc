package mixture

import (
	"math"

	"qreplay/internal/iq"
)

const (
	haloWidth  = 4.0   // in the frame's σ
	minStray   = 1e-12 // so that no density is ever 0
	negligible = 90.0  // a squared distance, in σ², beyond which a Gaussian is far below the halo
	sqrt2Pi    = 2.5066282746310002
)

// density is a set of Parameters made ready to evaluate.
type density struct {
	Parameters
	shapes []shape
}

// shape is a level's blob and tail. Distances are in the σ of the level's own covariance.
type shape struct {
	centre    iq.Point
	precision iq.Cov
	stay      float64 // the blob's peak density, times the probability of no jump
	jump      float64 // the tail's factor
	// A shot lies at along·(x − centre) + length on the way from the target (0) to this level (length).
	along         iq.Point
	length, slope float64 // slope is Rate/length
	short         bool    // the tail is lost in the blob, and is treated as part of it
}

func (p *Parameters) compile() density {
	d := density{*p, make([]shape, len(p.Levels))}
	for i, l := range p.Levels {
		s := shape{centre: l.Centre, precision: l.Cov.Inverse()}
		peak := 1 / math.Sqrt(l.Cov.Det()) / math.Pow(sqrt2Pi, float64(p.Channels))
		s.stay = peak * math.Exp(-l.Rate)
		way := iq.Sub(l.Centre, p.Levels[l.Target].Centre)
		s.length = math.Sqrt(s.precision.Form(way))
		if s.short = s.length < max(0.02, l.Rate/6); s.short {
			s.jump = peak - s.stay
		} else {
			s.along = iq.Along(iq.Point{}, 1/s.length, s.precision.Times(way))
			s.slope = l.Rate / s.length
			s.jump = peak * sqrt2Pi * s.slope
		}
		d.shapes[i] = s
	}
	return d
}

// evaluation holds the densities at one point.
type evaluation struct {
	stay, jump  [maxLevels]float64   // given the starting level
	halo, total [maxPrepared]float64 // given the preparation
}

// jumpTime holds the mean and mean square of when a jump happened, as a share of the readout.
type jumpTime struct{ mean, square float64 }

// evaluate fills at, and times unless it is nil.
func (d *density) evaluate(at *evaluation, x iq.Point, times *[maxLevels]jumpTime) {
	for l := range d.shapes {
		var when *jumpTime
		if times != nil {
			when = &times[l]
		}
		at.stay[l], at.jump[l] = d.shapes[l].evaluate(x[0], x[1], when)
	}
	d.mix(at, x[0], x[1])
}

// mix completes an evaluation from its levels' densities.
func (d *density) mix(at *evaluation, i, q float64) {
	for p, start := range d.Start {
		var sum float64
		for l, share := range start {
			sum += share * (at.stay[l] + at.jump[l])
		}
		di, dq := i-d.shapes[p].centre[0], q-d.shapes[p].centre[1]
		spread := haloWidth*haloWidth + di*di + dq*dq
		if d.Channels == 2 {
			spread *= 2 * math.Sqrt(spread)
		}
		at.halo[p] = d.Stray * (haloWidth / math.Pi) / spread
		at.total[p] = (1-d.Stray)*sum + at.halo[p]
	}
}

// evaluate gives the blob's density and the tail's. With t along the way, r across it, length L and slope k,
// the tail's is φ(r)·k·exp(k²/2 − kt)·(Φ(L − t + k) − Φ(k − t)).
func (s *shape) evaluate(i, q float64, when *jumpTime) (stay, jump float64) {
	// Scalars, because Go copies arrays through memory, which doubles the time here.
	i, q = i-s.centre[0], q-s.centre[1]
	distance := s.precision.II*i*i + 2*s.precision.IQ*i*q + s.precision.QQ*q*q
	var bell float64
	if distance < negligible {
		bell = math.Exp(-distance / 2)
	}
	if s.jump == 0 || s.short {
		if when != nil {
			*when = jumpTime{1.0 / 2, 1.0 / 3}
		}
		return s.stay * bell, s.jump * bell
	}
	past := s.along[0]*i + s.along[1]*q
	t, across := s.length+past, distance-past*past
	if beyond := max(past, -t, 0); across+beyond*beyond >= negligible {
		return s.stay * bell, 0
	}
	// Given the shot, the place of the jump is a unit Gaussian about mode, cut to [0, length].
	mode := t - s.slope
	inside := normalBetween(-mode, s.length-mode)
	if when != nil && inside > 0 {
		low, high := normalDensity(mode)/inside, normalDensity(s.length-mode)/inside
		mean := mode + low - high
		*when = jumpTime{mean / s.length, (1 + mode*mean - s.length*high) / (s.length * s.length)}
	}
	return s.stay * bell, s.jump * math.Exp(s.slope*(s.slope/2-t)-across/2) * inside
}

func normalDensity(x float64) float64 {
	if x*x > 600 {
		return 0
	}
	return math.Exp(-x*x/2) / sqrt2Pi
}

// normalBetween is Φ(high) − Φ(low), accurate in both tails.
func normalBetween(low, high float64) float64 {
	if low+high < 0 {
		low, high = -high, -low
	}
	share := 1.0
	if low > -6 {
		share = math.Erfc(low/math.Sqrt2) / 2
	}
	if near := max(low, 0); high*high-near*near < 36 {
		share -= math.Erfc(high/math.Sqrt2) / 2
	}
	return share
}

// leaked reports whether, with equally likely preparations, leakage is likelier than all else together.
func (d *density) leaked(at *evaluation) bool {
	if len(d.shapes) == d.prepared() {
		return false
	}
	var leak, all float64
	for p, start := range d.Start {
		all += at.total[p]
		for l := d.prepared(); l < len(start); l++ {
			leak += start[l] * (at.stay[l] + at.jump[l])
		}
	}
	return 2*(1-d.Stray)*leak > all
}
