package mixture

import (
	"math"

	"qreplay/internal/iq"
)

// The priors, as numbers of imagined shots. They settle what the data cannot: at low SNR, a failed preparation looks
// like a smaller separation.
const (
	cleanShots   = 6    // of each preparation, that start and stay where they should
	rareShots    = 0.05 // of every other kind, so that no share is ever 0
	sharedShots  = 4    // with the frame's covariance
	unequalShots = 12   // with the shared covariance, for a blob that has its own
)

var identity = iq.Cov{II: 1, QQ: 1}

// startPrior is the number of imagined shots of a preparation that start in a level.
func startPrior(prep, level int) float64 {
	if prep == level {
		return cleanShots
	}
	return rareShots
}

// covariancePrior gives the covariance and number of a level's imagined shots. Pooled levels count theirs once.
func (f *fitter) covariancePrior(p *Parameters, level int) (cov iq.Cov, shots float64) {
	switch {
	case p.Poisson || p.pooled(level) && level > 0:
		return identity, 0
	case p.pooled(level):
		return identity, sharedShots
	}
	return f.shared, unequalShots
}

// logPrior is 0 at the priors' own values, but for the rare shots, which count little.
func (f *fitter) logPrior(p *Parameters) float64 {
	sum := rareShots*fastLog(p.Stray) + cleanShots*fastLog(1-p.Stray)
	for prep, start := range p.Start {
		for l, share := range start {
			sum += startPrior(prep, l) * fastLog(share)
		}
	}
	for l := range p.Levels {
		level := &p.Levels[l]
		if level.Rate > 0 {
			sum += rareShots*fastLog(level.Rate) - cleanShots*level.Rate
		}
		if p.Poisson {
			sum += rareShots * math.Log(level.Centre[0])
		}
		if cov, shots := f.covariancePrior(p, l); shots > 0 {
			precision := level.Cov.Inverse()
			trace := precision.II*cov.II + 2*precision.IQ*cov.IQ + precision.QQ*cov.QQ
			sum -= shots / 2 * (fastLog(level.Cov.Det()/cov.Det()) + trace - 2)
		}
	}
	return sum
}

// constrain keeps the rates, means and covariances within their limits.
func (f *fitter) constrain(p *Parameters) {
	const leastVariance = 1e-9
	p.Stray = max(minStray, p.Stray)
	for l := range p.Levels {
		level := &p.Levels[l]
		level.Rate = min(level.Rate, maxRate)
		if p.Poisson {
			level.Centre[0] = max(lowestMean, min(highestMean, level.Centre[0]))
			level.Cov.II = level.Centre[0]
			continue
		}
		if l >= p.prepared() && f.widest > 0 {
			level.Cov = level.Cov.Clamped(narrowestLeak*narrowestLeak, f.widest)
		}
		if l > 0 && l == f.smeared {
			level.Rate = maxRate
		}
		level.Cov = level.Cov.Clamped(max(leastVariance, 2*f.rounding.II), math.Inf(1))
		if p.Channels == 1 {
			level.Cov.IQ = 0
			level.Cov.QQ = 1
		}
	}
}
