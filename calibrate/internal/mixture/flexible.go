package mixture

// fitFlexible frees the covariances, and adds blobs wherever they pay for their parameters. They follow a skewed,
// heavy-tailed or split cloud, and are not leakage.
func (f *fitter) fitFlexible(physical candidate) Parameters {
	// The result gives no figure with an interval, so it need not be at the very top.
	const perShot = 1e-4
	tolerance := max(coarseTolerance, perShot*f.total)
	f.widest = 0
	p := physical.clone()
	p.Unequal = true
	best := f.squarem(p, tolerance, anyFit)
	penalty := f.schwarzPenalty(3*p.Channels - 1 + p.prepared())
	for len(best.Levels) < maxLevels {
		guess := f.likeliestBlob(&best.Parameters, 0, anywhere)
		if guess == nil {
			break
		}
		trial := f.squarem(guess.addedTo(&best.Parameters), tolerance, anyFit)
		// A blob on one wild shot is not valid.
		if !(trial.logPosterior > best.logPosterior+penalty) || trial.validate() != nil {
			break
		}
		best = trial
	}
	return best.Parameters
}
