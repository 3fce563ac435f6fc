package mixture

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/internal/iq"
)

const (
	leastForLeaks = 40 // shots in all, below which no further blob could show itself to be one
	mostRefusals  = 2  // blobs that prove not to be leakage, before the search ends
	guessSteps    = 3  // plain steps after a blob is added
)

// leakEvidence is the gain in log-posterior that a leakage blob must bring, allowing for the search for its place.
func (f *fitter) leakEvidence() float64 { return 8 + 1.5*math.Log(f.total) }

// addLeaks adds a blob wherever the shots demand one that stands apart, and chooses the covariances.
func (f *fitter) addLeaks(shared candidate) candidate {
	best := f.chooseCovariances(shared)
	if f.discrete || f.total < leastForLeaks {
		return best
	}
	f.widest = widestLeak * widestLeak
	var refused []iq.Point
	for len(shared.Levels) < shared.prepared()+maxLeaks && len(refused) < mostRefusals {
		guess := f.likeliestBlob(&shared.Parameters, f.leakEvidence()/2, awayFrom(&shared.Parameters, refused))
		if guess == nil {
			break
		}
		kept := f.limits
		trial, chosen, found := f.tryLeak(guess, &shared, &best)
		// A wide blob may have spread over a cloud and its surroundings. A leaked level has the states' own noise.
		_, noise := shared.Levels[0].Cov.Eigenvalues()
		if !found && trial.lastIsWide(noise) && len(shared.Levels) == shared.prepared() {
			f.widest = max(noise, narrowestLeak*narrowestLeak)
			trial, chosen, found = f.tryLeak(guess, &shared, &best)
		}
		if found {
			shared = trial
			best = chosen
			f.unexplained = 0
		} else {
			f.unexplained = max(f.unexplained, chosen.logPosterior-best.logPosterior)
			f.limits = kept
			refused = append(refused, guess.level.Centre)
		}
	}
	return best
}

// tryLeak fits a further blob with a shared covariance and then with the chosen ones, and reports whether it is leakage.
// It must beat the models that have neither.
func (f *fitter) tryLeak(guess *blobGuess, shared, best *candidate) (trial, chosen candidate, found bool) {
	f.shared = identity
	trial = f.nameBlobs(f.convergeFromGuess(guess.addedTo(&shared.Parameters), guessSteps))
	if !(trial.logPosterior > shared.logPosterior+f.leakEvidence()) {
		return trial, trial, false
	}
	chosen = f.chooseCovariances(trial)
	return trial, chosen, chosen.logPosterior > best.logPosterior+f.leakEvidence() && f.standsApart(&chosen.Parameters)
}

func (p *Parameters) lastIsWide(noise float64) bool {
	_, variance := p.Levels[len(p.Levels)-1].Cov.Eigenvalues()
	return variance > narrowVariance*noise
}

// awayFrom tests whether a point is clear of the levels, of their tails, and of the places that were refused.
func awayFrom(p *Parameters, refused []iq.Point) func(iq.Point) bool {
	const fromRefused, slack = 3, 0.3 // in σ; a blob may move by the slack once it is fitted
	return func(x iq.Point) bool {
		for l := range p.Levels {
			if p.squaredDistanceToTail(x, l, identity) < (fromTails-slack)*(fromTails-slack) {
				return false
			}
		}
		return !slices.ContainsFunc(refused, func(r iq.Point) bool { return identity.Form(iq.Sub(x, r)) < fromRefused*fromRefused })
	}
}

// blobGuess is a start for a further blob.
type blobGuess struct {
	level  Level
	shares [maxPrepared]float64
}

func (g *blobGuess) addedTo(p *Parameters) Parameters {
	const leastShare = 1e-3
	next := p.clone()
	level := g.level
	level.Target = floats.MaxIdx(g.shares[:p.prepared()])
	next.Levels = append(next.Levels, level)
	for prep, start := range next.Start {
		next.Start[prep] = append(start, max(g.shares[prep], leastShare))
		normalise(next.Start[prep])
	}
	return next
}

// likeliestBlob tries a blob as wide as the noise at the open sites, with all else held still.
// It is nil if none gains the given log-likelihood.
func (f *fitter) likeliestBlob(p *Parameters, leastGain float64, open func(iq.Point) bool) (best *blobGuess) {
	const (
		mostSites = 80
		reach     = 12 // σ², within which the blob's density matters
	)
	d := &f.density
	d.set(p)
	// For each square and preparation, the mean over its shots of 1 over the model's density.
	squares, ofCell := f.squares()
	perTotal := make([][maxPrepared]float64, len(squares))
	var at evaluation
	for n := range f.cells {
		c := &f.cells[n]
		d.evaluateLevels(&at, c.at[0], c.at[1])
		for prep := range f.shots {
			if c.count[prep] > 0 {
				d.mix(&at, prep, c.at[0], c.at[1])
				perTotal[ofCell[n]][prep] += c.count[prep] / (squares[ofCell[n]].count[prep] * at.total[prep])
			}
		}
	}
	var near [maxPrepared][]odds
	for _, site := range fullest(squares, mostSites, open) {
		guess := blobGuess{level: Level{Centre: site, Cov: identity}}
		if p.Poisson {
			guess.level.Centre[0] = max(site[0], 1)
			guess.level.Cov.II = guess.level.Centre[0]
		}
		precision := 1 / guess.level.Cov.II
		peak := math.Sqrt(precision) / math.Pow(sqrt2Pi, float64(p.Channels))
		for n := range squares {
			c := &squares[n]
			i, q := c.at[0]-site[0], c.at[1]-site[1]
			if distance := (i*i + q*q) * precision; distance < reach {
				blob := peak * fastExp(-0.5*distance)
				for prep := range f.shots {
					if c.count[prep] > 0 {
						near[prep] = append(near[prep], odds{c.count[prep], blob * perTotal[n][prep]})
					}
				}
			}
		}
		var gain float64
		for prep, shots := range f.shots {
			share, gained := bestShare(near[prep], shots)
			guess.shares[prep] = share
			gain += gained
			near[prep] = near[prep][:0]
		}
		if gain > leastGain {
			best = new(guess)
			leastGain = gain
		}
	}
	return best
}

// odds says how much likelier some shots are under a new blob than under the model.
type odds struct{ shots, ratio float64 }

// bestShare is the share of the shots that a new blob should take, and the log-likelihood that it gains.
func bestShare(near []odds, shots float64) (share, gain float64) {
	const firstGuess, most, steps = 0.02, 0.9, 5
	var slope float64 // of the log-likelihood, at a share of 0
	for _, o := range near {
		slope += o.shots * o.ratio
	}
	if slope <= shots {
		return 0, 0
	}
	share = firstGuess
	for range steps {
		var taken float64
		for _, o := range near {
			taken += o.shots * share * o.ratio / (1 - share + share*o.ratio)
		}
		share = min(most, taken/shots)
	}
	relative := share / (1 - share)
	for _, o := range near {
		gain += o.shots * fastLog(1+relative*o.ratio)
	}
	return share, max(0, gain+shots*math.Log1p(-share))
}

// nameBlobs settles which is the state where the newest leak is about as full. The tails tell, or else the fuller is.
func (f *fitter) nameBlobs(c candidate) candidate {
	const (
		leastRate  = 0.02 // from which each reading's tails start
		leastJumps = 20   // shots in the tails, for them to tell
	)
	leak := len(c.Levels) - 1
	state := c.Levels[leak].Target
	if c.Start[state][leak]*rivalRatio < c.Start[state][state] {
		return c
	}
	swapped := c.clone()
	a, b := &swapped.Levels[leak], &swapped.Levels[state]
	a.Centre, b.Centre = b.Centre, a.Centre
	for _, start := range swapped.Start {
		start[leak], start[state] = start[state], start[leak]
	}
	// Both readings get free covariances, or the one that gives the odder blob to the leak would win.
	freed := func(reading *Parameters) candidate {
		p := reading.clone()
		p.Unequal = true
		for l := range p.prepared() {
			p.Levels[l].Rate = max(p.Levels[l].Rate, leastRate)
		}
		return f.convergeFromGuess(p, guessSteps)
	}
	asFound, asSwapped := freed(&c.Parameters), freed(&swapped)
	swap, winner := false, &asFound
	if asSwapped.logPosterior > asFound.logPosterior {
		swap, winner = true, &asSwapped
	}
	if f.jumpsOf(&winner.Parameters, state) < leastJumps || winner.outweighs(leak, state) {
		swap = c.Start[state][leak] > c.Start[state][state]
	}
	if swap {
		return f.convergeFromGuess(swapped, guessSteps)
	}
	return c
}

// rivalRatio is the factor within which two blobs of a preparation are about as full.
const rivalRatio = 3

// outweighs reports whether a leak is much fuller than the blob of a state. A bent decay tail fits well that way,
// with its bend for the state, so it is no finding.
func (p *Parameters) outweighs(leak, state int) bool {
	return p.Start[state][leak] > rivalRatio*p.Start[state][state]*math.Exp(-p.Levels[state].Rate)
}

// jumpsOf is the number of shots that are expected to decay from or to a state.
func (f *fitter) jumpsOf(p *Parameters, state int) (jumps float64) {
	for l := 1; l < p.prepared(); l++ {
		if l == state || p.Levels[l].Target == state {
			jumps -= f.shots[l] * p.Start[l][l] * math.Expm1(-p.Levels[l].Rate)
		}
	}
	return jumps
}
