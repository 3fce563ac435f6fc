package mixture

import (
	"math"

	"qreplay/internal/iq"
)

const (
	haloWidth  = 4.0   // in the frame's σ
	minStray   = 1e-12 // so that no density is ever 0
	negligible = 90.0  // a squared distance, in σ², beyond which a Gaussian is far below the halo
)

// density is a set of Parameters made ready to evaluate.
type density struct {
	Parameters
	shapes [maxLevels]shape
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
	perLength     float64
	short         bool // the tail is lost in the blob, and is treated as part of it

	poisson *poissonShape // replaces all of the above for counts
}

func (p *Parameters) compile() *density {
	d := new(density)
	d.set(p)
	return d
}

func (d *density) set(p *Parameters) {
	d.Parameters = *p
	for l := range p.Levels {
		if p.Poisson {
			d.shapes[l] = shape{centre: p.Levels[l].Centre, poisson: newPoissonShape(p, l)}
		} else {
			d.shapes[l].setGaussian(p, l)
		}
	}
}

func (s *shape) setGaussian(p *Parameters, l int) {
	const shortest, steepest = 0.02, 6 // the limits of a tail's length and slope, past which its formula is unstable
	level := &p.Levels[l]
	*s = shape{centre: level.Centre, precision: level.Cov.Inverse()}
	peak := 1 / (math.Sqrt(level.Cov.Det()) * sqrt2Pi)
	if p.Channels == 2 {
		peak /= sqrt2Pi
	}
	s.stay = peak * math.Exp(-level.Rate)
	toTarget := p.toTarget(l)
	s.length = math.Sqrt(s.precision.Form(toTarget))
	s.short = s.length < max(shortest, level.Rate/steepest)
	if s.short {
		s.jump = peak - s.stay
		return
	}
	s.perLength = 1 / s.length
	s.along = iq.Along(iq.Point{}, -s.perLength, s.precision.Times(toTarget))
	s.slope = level.Rate * s.perLength
	s.jump = peak * sqrt2Pi * s.slope
}

// response is a level's density at one point, with the moments that the fit needs.
// v is the share of the readout that a shot spends in the target.
type response struct {
	all, jump float64 // the density of all shots that start in the level, and of those that jump
	v, vv     float64 // all, times the mean of v and of v²
	late      float64 // for counts: all, times the mean number of them that come after the jump
}

// evaluation holds the densities at one point.
type evaluation struct {
	levels      [maxLevels]response  // given the starting level
	halo, total [maxPrepared]float64 // given the preparation
}

// weighted is the density of shots that start in the levels with the given shares.
func (at *evaluation) weighted(shares []float64) (sum float64) {
	for l, share := range shares {
		sum += share * at.levels[l].all
	}
	return sum
}

// evaluate gives every density at the point (i, q).
func (d *density) evaluate(at *evaluation, i, q float64) {
	d.evaluateLevels(at, i, q)
	for prep := range d.Start {
		d.mix(at, prep, i, q)
	}
}

func (d *density) evaluateLevels(at *evaluation, i, q float64) {
	for l := range d.Levels {
		d.shapes[l].evaluate(&at.levels[l], i, q)
	}
}

// mix adds one preparation to an evaluation of the levels.
func (d *density) mix(at *evaluation, prep int, i, q float64) {
	i -= d.shapes[prep].centre[0]
	q -= d.shapes[prep].centre[1]
	spread := haloWidth*haloWidth + i*i + q*q
	if d.Channels == 2 {
		spread *= 2 * math.Sqrt(spread)
	}
	halo := d.Stray * (haloWidth / math.Pi) / spread
	at.halo[prep] = halo
	at.total[prep] = (1-d.Stray)*at.weighted(d.Start[prep]) + halo
}

// evaluate gives the level's response at (i, q). With t along the tail, r across it, length L and slope k,
// the tail's density is φ(r)·k·exp(k²/2 − kt)·(Φ(L − t + k) − Φ(k − t)).
func (s *shape) evaluate(out *response, i, q float64) {
	if s.poisson != nil {
		*out = s.poisson.evaluate(i)
		return
	}
	i -= s.centre[0]
	q -= s.centre[1]
	distance := s.precision.II*i*i + 2*s.precision.IQ*i*q + s.precision.QQ*q*q
	var gaussian float64
	if distance < negligible {
		gaussian = fastExp(-0.5 * distance)
	}
	stay := s.stay * gaussian
	if s.jump == 0 || s.short {
		jump := s.jump * gaussian
		out.all, out.jump = stay+jump, jump
		out.v, out.vv = jump*0.5, jump*(1.0/3)
		return
	}
	past := s.along[0]*i + s.along[1]*q
	t := s.length + past
	across := distance - past*past
	toTail := across // the squared distance to the nearest point of the tail
	if past > 0 {
		toTail = distance
	} else if t < 0 {
		toTail += t * t
	}
	if !(toTail < negligible) {
		*out = response{all: stay}
		return
	}

	// Given the shot, its distance from this level's end of the tail is a unit Gaussian about mode, cut to [0, length].
	mode := s.slope - past
	var inside, atLevel, atTarget float64
	if 2*mode < s.length {
		var beyond float64
		inside, atLevel = normal(-mode)
		beyond, atTarget = normal(s.length - mode)
		inside -= beyond
	} else { // the mirror image, which keeps the difference accurate
		var beyond float64
		inside, atTarget = normal(mode - s.length)
		beyond, atLevel = normal(mode)
		inside -= beyond
	}
	first := mode*inside + atLevel - atTarget
	second := inside + mode*first - s.length*atTarget
	factor := s.jump * fastExp(s.slope*(0.5*s.slope-t)-0.5*across)
	out.jump = factor * inside
	out.all = stay + out.jump
	out.v = factor * first * s.perLength
	out.vv = factor * second * s.perLength * s.perLength
}

// leaked reports whether, with equally likely preparations, leakage is likelier than all else together.
func (d *density) leaked(at *evaluation) bool {
	var leak, all float64
	for p, start := range d.Start {
		all += at.total[p]
		for l := d.prepared(); l < len(start); l++ {
			leak += start[l] * at.levels[l].all
		}
	}
	return 2*(1-d.Stray)*leak > all
}
