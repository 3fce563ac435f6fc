package mixture

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/internal/iq"
)

// addLeaks adds a blob wherever the shots demand one that stands apart, and chooses the covariances.
func (f *fitter) addLeaks(shared candidate) candidate {
	best, bestShared := f.chooseCovariances(shared), f.shared
	evidence := 8 + 1.5*math.Log(f.total)
	var refused []iq.Point
	for !f.discrete && len(shared.Levels) < shared.prepared()+maxLeaks && len(refused) < 2 {
		site, shares, gain := f.likeliestLeak(&shared.Parameters, refused)
		if gain < evidence/2 {
			break
		}
		f.shared = unit
		trial := f.nameBlobs(f.converge(withLeak(&shared.Parameters, site, shares), roughly))
		if trial.logPosterior > shared.logPosterior+evidence {
			chosen := f.chooseCovariances(trial)
			if chosen.logPosterior > best.logPosterior+evidence && f.standsApart(&chosen.Parameters) {
				shared, best, bestShared = trial, chosen, f.shared
				continue
			}
		}
		refused = append(refused, site)
	}
	f.shared = bestShared
	return best
}

// likeliestLeak tries a blob of unit width at sites away from the states, with all else held still.
func (f *fitter) likeliestLeak(p *Parameters, refused []iq.Point) (best iq.Point, shares [maxPrepared]float64, gain float64) {
	d := p.compile()
	totals := make([][maxPrepared]float64, len(f.cells))
	var at evaluation
	for i, c := range f.cells {
		d.evaluate(&at, c.at, nil)
		totals[i] = at.total
	}
	open := func(x iq.Point) bool {
		taken := slices.ContainsFunc(refused, func(r iq.Point) bool { return unit.Form(iq.Sub(x, r)) < 9 })
		return !taken && !slices.ContainsFunc(p.Levels, func(l Level) bool {
			return distanceToWay(x, l.Centre, p.Levels[l.Target].Centre, unit) < fromTails-0.3
		})
	}
	peak := math.Pow(sqrt2Pi, -float64(p.Channels))
	var near [maxPrepared][]odds
	for _, site := range f.sites(80, open) {
		for i := range f.cells {
			if distance := unit.Form(iq.Sub(f.cells[i].at, site)); distance < 12 {
				bell := peak * math.Exp(-distance/2)
				for prep, n := range f.cells[i].count {
					if n > 0 {
						near[prep] = append(near[prep], odds{n, bell / totals[i][prep]})
					}
				}
			}
		}
		var siteShares [maxPrepared]float64
		var siteGain float64
		for prep, shots := range f.shots {
			share, gained := bestShare(near[prep], shots)
			siteShares[prep], siteGain, near[prep] = share, siteGain+gained, near[prep][:0]
		}
		if siteGain > gain {
			best, shares, gain = site, siteShares, siteGain
		}
	}
	return best, shares, gain
}

// odds says how much likelier some shots are under a new blob than under the model.
type odds struct{ shots, ratio float64 }

// bestShare is the share of the shots that a new blob should take, and the log-likelihood that it gains.
func bestShare(near []odds, shots float64) (share, gain float64) {
	share = 0.02
	for range 5 {
		var taken float64
		for _, o := range near {
			taken += o.shots * share * o.ratio / (1 - share + share*o.ratio)
		}
		share = min(0.9, taken/shots)
	}
	for _, o := range near {
		gain += o.shots * math.Log1p(share*o.ratio/(1-share))
	}
	return share, max(0, gain+shots*math.Log1p(-share))
}

func withLeak(p *Parameters, site iq.Point, shares [maxPrepared]float64) Parameters {
	next := p.clone()
	next.Levels = append(next.Levels, Level{Centre: site, Cov: unit, Target: floats.MaxIdx(shares[:p.prepared()])})
	for prep, start := range next.Start {
		next.Start[prep] = append(start, max(shares[prep], 1e-3))
		normalise(next.Start[prep])
	}
	return next
}

// nameBlobs settles which is the state where the newest leak is about as full. The tails tell, or else the fuller is.
func (f *fitter) nameBlobs(c candidate) candidate {
	leak := len(c.Levels) - 1
	state := c.Levels[leak].Target
	if c.Start[state][leak] < c.Start[state][state]/3 {
		return c
	}
	swapped := c.clone()
	a, b := &swapped.Levels[leak], &swapped.Levels[state]
	a.Centre, b.Centre = b.Centre, a.Centre
	for _, start := range swapped.Start {
		start[leak], start[state] = start[state], start[leak]
	}
	// Both readings get free covariances, or the one that gives the odder blob to the leak would win.
	merit := func(p Parameters) float64 {
		p.Unequal = true
		for l := range p.prepared() {
			p.Levels[l].Rate = max(p.Levels[l].Rate, 0.02)
		}
		return f.converge(p, roughly).logPosterior
	}
	if merit(swapped) > merit(c.clone()) {
		return f.converge(swapped, roughly)
	}
	return c
}
