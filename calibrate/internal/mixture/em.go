package mixture

import (
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"qreplay/internal/iq"
)

// fitter maximises the posterior on one table.
type fitter struct {
	*table
	limits
	iterations int // passes over the table
	// unexplained is the most log-posterior that a further blob gained without being leakage.
	unexplained float64

	// Scratch space.
	density     density
	information information
	centres     [2 * maxLevels * (2*maxLevels + 1)]float64
}

// fitters keeps scratch space from one fit to the next, since a sweep makes thousands.
var fitters = sync.Pool{New: func() any { return new(fitter) }}

func newFitter() *fitter { return fitters.Get().(*fitter) }

func (f *fitter) release() {
	f.table = nil
	f.limits = limits{}
	f.iterations = 0
	f.unexplained = 0
	fitters.Put(f)
}

// limits are the settings that change as the fit tries one model after another.
type limits struct {
	shared  iq.Cov  // what separately fitted covariances shrink to
	widest  float64 // the largest variance of a further blob, or 0 for any
	smeared int     // a level that is held to be all tail, or 0 for none
}

// tally holds what the shots of one level are expected to add up to. With d = x − centre, and v the share of the
// readout spent in the target, a shot's mean is centre + v·(target − centre).
type tally struct {
	shots, jumps float64
	v, vv        float64
	d, vd        iq.Point
	dd           iq.Cov
	late         float64 // counts that came after a jump
}

type expectation struct {
	levels        [maxLevels]tally
	starts        [maxPrepared][maxLevels]float64
	strays        float64
	logLikelihood float64
}

// expect is the E step of expectation-maximisation.
func (f *fitter) expect(e *expectation, p *Parameters) {
	f.iterations++
	d := &f.density
	d.set(p)
	var at evaluation
	for n := range f.cells {
		c := &f.cells[n]
		d.evaluateLevels(&at, c.at[0], c.at[1])
		var weight [maxLevels]float64
		for prep, start := range p.Start {
			if c.count[prep] == 0 {
				continue
			}
			d.mix(&at, prep, c.at[0], c.at[1])
			e.logLikelihood += c.count[prep] * fastLog(at.total[prep])
			scale := c.count[prep] / at.total[prep]
			e.strays += scale * at.halo[prep]
			scale *= 1 - p.Stray
			for l, share := range start {
				weight[l] += scale * share
				e.starts[prep][l] += scale * share * at.levels[l].all
			}
		}
		for l := range p.Levels {
			centre := &p.Levels[l].Centre
			e.levels[l].add(weight[l], &at.levels[l], c.at[0]-centre[0], c.at[1]-centre[1])
		}
	}
}

func (t *tally) add(weight float64, r *response, i, q float64) {
	shots := weight * r.all
	v := weight * r.v
	t.shots += shots
	t.jumps += weight * r.jump
	t.v += v
	t.vv += weight * r.vv
	t.late += weight * r.late
	t.d[0] += shots * i
	t.d[1] += shots * q
	t.vd[0] += v * i
	t.vd[1] += v * q
	t.dd.II += shots * i * i
	t.dd.IQ += shots * i * q
	t.dd.QQ += shots * q * q
}

// scatter is Σ(d − shift − v·toTarget)(…)ᵀ.
func (t *tally) scatter(shift, toTarget iq.Point) iq.Cov {
	both := func(a, b iq.Point) iq.Cov {
		return iq.Cov{II: 2 * a[0] * b[0], IQ: a[0]*b[1] + a[1]*b[0], QQ: 2 * a[1] * b[1]}
	}
	return t.dd.Plus(t.shots, iq.Outer(shift)).Plus(t.vv, iq.Outer(toTarget)).
		Plus(-1, both(t.d, shift)).Plus(-1, both(t.vd, toTarget)).Plus(t.v, both(shift, toTarget))
}

// emStep returns the next parameters, and the log-posterior of the given ones.
func (f *fitter) emStep(p *Parameters) (Parameters, float64) {
	var e expectation
	f.expect(&e, p)
	next := p.clone()
	next.Stray = (e.strays + rareShots) / (f.total + cleanShots)
	for prep, start := range next.Start {
		for l := range start {
			start[l] = e.starts[prep][l] + startPrior(prep, l)
		}
		normalise(start)
	}
	for l := range next.Levels {
		if t := &e.levels[l]; p.Levels[l].Rate > 0 {
			next.Levels[l].Rate = (t.jumps + rareShots) / (t.shots - t.v + cleanShots)
		}
	}
	if p.Poisson {
		updateMeans(&next, &e)
	} else {
		f.updateCentres(&next, &e)
		f.updateCovariances(&next, p, &e)
	}
	f.constrain(&next)
	return next, e.logLikelihood + f.logPrior(p)
}

func normalise(shares []float64) {
	var sum float64
	for _, share := range shares {
		sum += share
	}
	for i := range shares {
		shares[i] /= sum
	}
}

// updateCentres solves for all centres at once by least squares, since a tail pulls on both of its ends.
func (f *fitter) updateCentres(p *Parameters, e *expectation) {
	const inertia = 1e-6 // holds a level that has no shots
	n := 2 * len(p.Levels)
	clear(f.centres[:n*n+n])
	matrix, shift := f.centres[:n*n], f.centres[n*n:n*n+n]
	add := func(a, b int, precision iq.Cov, weight float64) {
		corner := 2*min(a, b)*n + 2*max(a, b)
		matrix[corner] += weight * precision.II
		matrix[corner+1] += weight * precision.IQ
		matrix[corner+n] += weight * precision.IQ
		matrix[corner+n+1] += weight * precision.QQ
	}
	for l := range p.Levels {
		t := &e.levels[l]
		target := p.Levels[l].Target
		precision := p.Levels[l].Cov.Inverse()
		add(l, l, precision, t.shots-2*t.v+t.vv+inertia)
		add(target, target, precision, t.vv)
		add(l, target, precision, t.v-t.vv)
		toTarget := p.toTarget(l)
		onTarget := precision.Times(iq.Along(t.vd, -t.vv, toTarget))
		onBoth := precision.Times(iq.Along(t.d, -t.v, toTarget))
		for c := range onTarget {
			shift[2*l+c] += onBoth[c] - onTarget[c]
			shift[2*target+c] += onTarget[c]
		}
	}
	factor, ok := factorise(matrix, n)
	if !ok {
		return
	}
	factor.solve(shift)
	for l := range p.Levels {
		p.Levels[l].Centre[0] += shift[2*l]
		p.Levels[l].Centre[1] += shift[2*l+1]
	}
}

func (f *fitter) updateCovariances(next, old *Parameters, e *expectation) {
	var pool iq.Cov
	var pooledShots float64
	for l := range next.Levels {
		level := &next.Levels[l]
		prior, shots := f.covariancePrior(next, l)
		scatter := e.levels[l].scatter(iq.Sub(level.Centre, old.Levels[l].Centre), next.toTarget(l)).Plus(shots, prior)
		shots += e.levels[l].shots
		if next.pooled(l) {
			pool = pool.Plus(1, scatter)
			pooledShots += shots
		} else {
			level.Cov = scatter.Scaled(1 / shots)
		}
	}
	for l := range next.Levels {
		if next.pooled(l) {
			next.Levels[l].Cov = pool.Scaled(1 / pooledShots)
		}
	}
}

// cholesky is the factor of a positive definite matrix. It calls gonum's LAPACK directly, because mat.Cholesky also
// estimates the condition number, which takes most of the time at these sizes.
type cholesky blas64.Triangular

// factorise overwrites the upper triangle of an n×n matrix.
func factorise(matrix []float64, n int) (cholesky, bool) {
	factor, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: n, Data: matrix})
	return cholesky(factor), ok
}

// solve multiplies x by the inverse of the matrix.
func (c cholesky) solve(x []float64) {
	vector := blas64.Vector{N: c.N, Inc: 1, Data: x}
	blas64.Trsv(blas.Trans, blas64.Triangular(c), vector)
	blas64.Trsv(blas.NoTrans, blas64.Triangular(c), vector)
}
