package mixture

import (
	"gonum.org/v1/gonum/floats"

	"qreplay/internal/iq"
)

const (
	// mostFree bounds the number of free parameters: each level's centre, covariance, rate and shares, and Stray.
	mostFree  = maxLevels*(2+3+1+maxPrepared) + 1
	batchRows = 64 // scores that are multiplied out together
	fixed     = -1 // the index of a parameter that is not free
)

// layout says where each free parameter is in a vector of them.
type layout struct {
	centre, cov, rate [maxLevels]int              // the first index of each; pooled levels have the same cov
	start             [maxPrepared][maxLevels]int // a preparation's own level takes what the others leave
	stray             int                         // the last
	size              int
}

func newLayout(p *Parameters) layout {
	var x layout
	take := func(count int, free bool) int {
		if !free {
			return fixed
		}
		x.size += count
		return x.size - count
	}
	for l := range p.Levels {
		x.centre[l] = take(p.Channels, true)
		if l > 0 && p.pooled(l) {
			x.cov[l] = x.cov[0]
		} else {
			x.cov[l] = take(2*p.Channels-1, !p.Poisson)
		}
		x.rate[l] = take(1, p.Levels[l].Rate > 0)
		for prep := range p.Start {
			x.start[prep][l] = take(1, prep != l)
		}
	}
	x.stray = take(1, true)
	return x
}

// moved is p plus scale times a vector of changes.
func (x *layout) moved(p *Parameters, scale float64, change []float64) Parameters {
	next := p.clone()
	next.Stray += scale * change[x.stray]
	for l := range next.Levels {
		level := &next.Levels[l]
		for c := range p.Channels {
			level.Centre[c] += scale * change[x.centre[l]+c]
		}
		if p.Poisson {
			level.Cov.II = level.Centre[0]
		} else {
			var entries [3]float64
			copy(entries[:2*p.Channels-1], change[x.cov[l]:])
			level.Cov = level.Cov.Plus(scale, iq.Cov{II: entries[0], IQ: entries[1], QQ: entries[2]})
		}
		if x.rate[l] != fixed {
			level.Rate += scale * change[x.rate[l]]
		}
		for prep, start := range next.Start {
			if prep != l {
				start[l] += scale * change[x.start[prep][l]]
				start[prep] -= scale * change[x.start[prep][l]]
			}
		}
	}
	return next
}

// information holds the log-likelihood of some cells, its gradient, and the sum of the outer products of each shot's
// gradient (its score). That sum is the Fisher information, observed or expected according to the cells.
type information struct {
	layout
	logLikelihood float64
	gradient      []float64
	matrix        []float64 // its upper triangle, by rows

	scores   [][batchRows]float64 // for each parameter, a batch of scores
	counts   [batchRows]float64   // the shots that have each of those scores
	weighted [batchRows]float64
	rows     int
}

// gather sets the information from the cells.
func (f *information) gather(d *density, cells []cell) {
	f.layout = newLayout(&d.Parameters)
	f.logLikelihood = 0
	f.gradient = zeroed(f.gradient, f.size)
	f.matrix = zeroed(f.matrix, f.size*f.size)
	f.scores = zeroed(f.scores, f.size)
	var slopes [maxLevels]levelSlopes
	for l := range d.Levels {
		slopes[l] = levelSlopes{d.shapes[l].precision.Times(d.toTarget(l)), 1 / d.Levels[l].Rate}
	}
	var at evaluation
	for n := range cells {
		c := &cells[n]
		d.evaluateLevels(&at, c.at[0], c.at[1])
		for prep := range d.Start {
			if c.count[prep] == 0 {
				continue
			}
			d.mix(&at, prep, c.at[0], c.at[1])
			f.logLikelihood += c.count[prep] * fastLog(at.total[prep])
			f.addScore(d, &slopes, &at, prep, c)
		}
	}
	f.flush()
}

func zeroed[T any](old []T, n int) []T {
	if cap(old) < n {
		return make([]T, n, n+n/2)
	}
	clear(old[:n])
	return old[:n]
}

// levelSlopes is what a level's scores have in common.
type levelSlopes struct {
	toTarget iq.Point // times the level's precision
	perRate  float64
}

// addScore adds the score of a cell's shots of one preparation to the batch.
func (f *information) addScore(d *density, slopes *[maxLevels]levelSlopes, at *evaluation, prep int, c *cell) {
	const immaterial = 1e-7 // a level's share of a shot
	row := f.rows % batchRows
	perTotal := 1 / at.total[prep]
	perBlobs := (1 - d.Stray) * perTotal
	for l, share := range d.Start[prep] {
		r := &at.levels[l]
		if l != prep {
			f.scores[f.start[prep][l]][row] = perBlobs * (r.all - at.levels[prep].all)
		}
		weight := perBlobs * share
		if weight*r.all < immaterial {
			continue
		}
		if f.rate[l] != fixed {
			f.scores[f.rate[l]][row] = weight * (r.jump*slopes[l].perRate - (r.all - r.v))
		}
		if d.Poisson {
			f.addPoissonScore(d, l, weight, r, c.at[0])
		} else {
			f.addGaussianScore(d, l, weight, r, &slopes[l].toTarget, &c.at)
		}
	}

	inHalo := at.halo[prep] * perTotal
	f.scores[f.stray][row] = (inHalo - d.Stray) / (d.Stray * (1 - d.Stray))
	i, q := c.at[0]-d.Levels[prep].Centre[0], c.at[1]-d.Levels[prep].Centre[1]
	pull := inHalo * float64(d.Channels+1) / (haloWidth*haloWidth + i*i + q*q)
	f.scores[f.centre[prep]][row] += pull * i
	if d.Channels == 2 {
		f.scores[f.centre[prep]+1][row] += pull * q
	}

	f.counts[row] = c.count[prep]
	f.rows++
	if f.rows == batchRows {
		f.flush()
	}
}

// addGaussianScore uses Fisher's identity: the score is the mean, over the jump's time, of the score that the shot
// would have if that time were known. With precision P, its residual r has P·r = a − v·b.
func (f *information) addGaussianScore(d *density, l int, weight float64, r *response, b, x *iq.Point) {
	row := f.rows % batchRows
	s := &d.shapes[l]
	all, v, vv := weight*r.all, weight*r.v, weight*r.vv
	own, target, cov := f.centre[l], f.centre[d.Levels[l].Target], f.cov[l]
	i, q := x[0]-s.centre[0], x[1]-s.centre[1]

	ai := s.precision.II*i + s.precision.IQ*q
	meanI := all*ai - v*b[0] // of P·r
	lateI := v*ai - vv*b[0]  // of v·P·r
	f.scores[own][row] += meanI - lateI
	f.scores[target][row] += lateI
	f.scores[cov][row] += 0.5 * (meanI*ai - lateI*b[0] - all*s.precision.II)
	if d.Channels == 1 {
		return
	}
	aq := s.precision.IQ*i + s.precision.QQ*q
	meanQ := all*aq - v*b[1]
	lateQ := v*aq - vv*b[1]
	f.scores[own+1][row] += meanQ - lateQ
	f.scores[target+1][row] += lateQ
	f.scores[cov+1][row] += meanI*aq - lateI*b[1] - all*s.precision.IQ
	f.scores[cov+2][row] += 0.5 * (meanQ*aq - lateQ*b[1] - all*s.precision.QQ)
}

// addPoissonScore gives each mean the counts that came from its level over that mean, less the time spent there.
func (f *information) addPoissonScore(d *density, l int, weight float64, r *response, count float64) {
	row := f.rows % batchRows
	target := d.Levels[l].Target
	f.scores[f.centre[l]][row] += weight * ((r.all*count-r.late)/d.Levels[l].Centre[0] - (r.all - r.v))
	f.scores[f.centre[target]][row] += weight * (r.late/d.Levels[target].Centre[0] - r.v)
}

// flush adds the batch to the sums, and empties it.
func (f *information) flush() {
	weighted := f.weighted[:f.rows]
	for a := range f.scores {
		var sum float64
		for row := range weighted {
			weighted[row] = f.counts[row] * f.scores[a][row]
			sum += weighted[row]
		}
		f.gradient[a] += sum
		for b := a; b < f.size; b++ {
			f.matrix[a*f.size+b] += floats.Dot(weighted, f.scores[b][:f.rows])
		}
	}
	clear(f.scores)
	f.rows = 0
}
