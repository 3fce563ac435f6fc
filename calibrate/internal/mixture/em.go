package mixture

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"qreplay/internal/iq"
)

// The priors, as imagined shots. They settle what the data cannot: at low SNR, a failed preparation looks like a
// smaller separation.
const (
	cleanShots   = 6    // of each preparation, that start and stay where they should
	rareShots    = 0.05 // of every other kind, so that no share is ever 0
	sharedShots  = 4    // with the frame's covariance
	unequalShots = 12   // with the shared covariance, for a blob that has its own
)

// fitter runs expectation-maximisation on one table.
type fitter struct {
	*table
	shared     iq.Cov // what separately fitted covariances shrink to
	iterations int
}

// tally holds what the shots of one level are expected to add up to. With d = x − centre, and v the share of the
// readout spent in the target, a shot's mean is centre + v·(target − centre).
type tally struct {
	shots, jumps float64
	v, vv        float64
	d, vd        iq.Point
	dd           iq.Cov
}

type expectation struct {
	levels        [maxLevels]tally
	starts        [maxPrepared][maxLevels]float64
	strays        float64
	logLikelihood float64
}

func (f *fitter) expect(p *Parameters) *expectation {
	f.iterations++
	d, e := p.compile(), &expectation{}
	var at evaluation
	var times [maxLevels]jumpTime
	for i := range f.cells {
		c := &f.cells[i]
		d.evaluate(&at, c.at, &times)
		var weight [maxLevels]float64
		for prep, start := range p.Start {
			if c.count[prep] == 0 {
				continue
			}
			e.logLikelihood += c.count[prep] * math.Log(at.total[prep])
			scale := c.count[prep] / at.total[prep]
			e.strays += scale * at.halo[prep]
			for l, share := range start {
				w := scale * (1 - p.Stray) * share
				weight[l] += w
				e.starts[prep][l] += w * (at.stay[l] + at.jump[l])
			}
		}
		for l := range p.Levels {
			if stays, jumps := weight[l]*at.stay[l], weight[l]*at.jump[l]; stays+jumps > 0 {
				e.levels[l].add(iq.Sub(c.at, p.Levels[l].Centre), stays, jumps, times[l])
			}
		}
	}
	return e
}

func (t *tally) add(d iq.Point, stays, jumps float64, u jumpTime) {
	v := jumps * (1 - u.mean)
	t.shots += stays + jumps
	t.jumps += jumps
	t.v += v
	t.vv += jumps * (1 - 2*u.mean + u.square)
	t.d, t.vd = iq.Along(t.d, stays+jumps, d), iq.Along(t.vd, v, d)
	t.dd = t.dd.Plus(stays+jumps, iq.Outer(d))
}

// scatter is Σ(d − shift − v·way)(…)ᵀ.
func (t *tally) scatter(shift, way iq.Point) iq.Cov {
	both := func(a, b iq.Point) iq.Cov {
		return iq.Cov{II: 2 * a[0] * b[0], IQ: a[0]*b[1] + a[1]*b[0], QQ: 2 * a[1] * b[1]}
	}
	return t.dd.Plus(t.shots, iq.Outer(shift)).Plus(t.vv, iq.Outer(way)).
		Plus(-1, both(t.d, shift)).Plus(-1, both(t.vd, way)).Plus(t.v, both(shift, way))
}

// step returns the next parameters, and the log-posterior of the given ones.
func (f *fitter) step(p *Parameters) (Parameters, float64) {
	e, next := f.expect(p), p.clone()
	next.Stray = max(minStray, (e.strays+rareShots)/(f.total+cleanShots))
	for prep, start := range next.Start {
		for l := range start {
			start[l] = e.starts[prep][l] + imagined(prep, l)
		}
		normalise(start)
	}
	for l := range next.Levels {
		if t := e.levels[l]; p.Levels[l].Rate > 0 {
			next.Levels[l].Rate = min(maxRate, (t.jumps+rareShots)/(t.shots-t.v+cleanShots))
		}
	}
	moveCentres(&next, e)
	f.updateCovariances(&next, p, e)
	return next, e.logLikelihood + f.logPrior(p)
}

func imagined(prep, level int) float64 {
	if prep == level {
		return cleanShots
	}
	return rareShots
}

func normalise(shares []float64) {
	floats.Scale(1/floats.Sum(shares), shares)
}

// moveCentres solves for all centres at once by least squares, since a tail pulls on both of its ends.
func moveCentres(p *Parameters, e *expectation) {
	const inertia = 1e-6 // holds a level that has no shots
	n := 2 * len(p.Levels)
	normal, pull := mat.NewSymDense(n, nil), make([]float64, n)
	add := func(a, b int, c iq.Cov) {
		for _, entry := range [4]struct {
			row, column int
			value       float64
		}{{0, 0, c.II}, {0, 1, c.IQ}, {1, 0, c.IQ}, {1, 1, c.QQ}} {
			if i, j := 2*a+entry.row, 2*b+entry.column; a != b || i <= j {
				normal.SetSym(i, j, normal.At(i, j)+entry.value)
			}
		}
	}
	for l, level := range p.Levels {
		t, precision := e.levels[l], level.Cov.Inverse()
		add(l, l, precision.Scaled(t.shots-2*t.v+t.vv+inertia))
		add(level.Target, level.Target, precision.Scaled(t.vv))
		add(l, level.Target, precision.Scaled(t.v-t.vv))
		way := iq.Sub(p.Levels[level.Target].Centre, level.Centre)
		onTarget := precision.Times(iq.Along(t.vd, -t.vv, way))
		onOwn := iq.Sub(precision.Times(iq.Along(t.d, -t.v, way)), onTarget)
		floats.Add(pull[2*l:2*l+2], onOwn[:])
		floats.Add(pull[2*level.Target:2*level.Target+2], onTarget[:])
	}
	var factor mat.Cholesky
	var shift mat.VecDense
	if !factor.Factorize(normal) || factor.SolveVecTo(&shift, mat.NewVecDense(n, pull)) != nil {
		return
	}
	for l := range p.Levels {
		p.Levels[l].Centre = iq.Along(p.Levels[l].Centre, 1, iq.Point{shift.AtVec(2 * l), shift.AtVec(2*l + 1)})
	}
}

var unit = iq.Cov{II: 1, QQ: 1}

// pooled reports whether a level has the covariance that the prepared states share.
func (p *Parameters) pooled(level int) bool { return !p.Unequal && level < p.prepared() }

func (f *fitter) updateCovariances(next, old *Parameters, e *expectation) {
	pool, pooledShots := unit.Scaled(sharedShots), float64(sharedShots)
	for l := range next.Levels {
		level, t := &next.Levels[l], e.levels[l]
		scatter := t.scatter(iq.Sub(level.Centre, old.Levels[l].Centre), iq.Sub(next.Levels[level.Target].Centre, level.Centre))
		if next.pooled(l) {
			pool, pooledShots = pool.Plus(1, scatter), pooledShots+t.shots
			continue
		}
		level.Cov = scatter.Plus(unequalShots, f.shared).Scaled(1 / (t.shots + unequalShots))
	}
	for l := range next.Levels {
		cov := &next.Levels[l].Cov
		if next.pooled(l) {
			*cov = pool.Scaled(1 / pooledShots)
		}
		if l >= next.prepared() {
			*cov = cov.Clamped(narrowestLeak*narrowestLeak, widestLeak*widestLeak)
		}
		*cov = cov.Clamped(max(1e-9, 2*f.rounding.II), math.Inf(1))
		if next.Channels == 1 {
			cov.IQ, cov.QQ = 0, 1
		}
	}
}

// logPrior is 0 at the priors' own values, but for the rare shots, which count little.
func (f *fitter) logPrior(p *Parameters) float64 {
	wishart := func(cov, centre iq.Cov, shots float64) float64 {
		inverse := cov.Inverse()
		trace := inverse.II*centre.II + 2*inverse.IQ*centre.IQ + inverse.QQ*centre.QQ
		return -shots / 2 * (math.Log(cov.Det()/centre.Det()) + trace - 2)
	}
	sum := rareShots*math.Log(p.Stray) + cleanShots*math.Log1p(-p.Stray)
	for prep, start := range p.Start {
		for l, share := range start {
			sum += imagined(prep, l) * math.Log(share)
		}
	}
	for l, level := range p.Levels {
		if level.Rate > 0 {
			sum += rareShots*math.Log(level.Rate) - cleanShots*level.Rate
		}
		if !p.pooled(l) {
			sum += wishart(level.Cov, f.shared, unequalShots)
		} else if l == 0 {
			sum += wishart(level.Cov, unit, sharedShots)
		}
	}
	return sum
}
