package diagnose

import (
	"math"

	"qreplay/calibrate/internal/mixture"
	"qreplay/internal/summary"
)

// describeMixture reads the device's figures off the mixture of integrated shots.
func (a *assessment) describeMixture() {
	mix := a.detector.Mixture
	d := mix.Describe(a.trained.Points())
	a.Fit.Converged, a.Fit.Iterations = mix.Converged, mix.Iterations
	a.Separation, a.IQAngle, a.DecayShare = d.Separation, d.IQAngle, d.DecayShare
	a.Thermal, a.ExcitedPrepError = d.Thermal, d.ExcitedPrepError
	a.describeTemperature()
	for _, level := range d.Levels {
		a.Levels = append(a.Levels, a.inUnits(level))
	}
	if d.Noise != nil {
		a.Noise = new(d.Noise.Scaled(math.Abs(a.units.Scale(0))))
	}
	for _, blob := range d.Blobs {
		for i := range a.detector.Front.Outputs() {
			blob.Centre[i] = a.units.Signal(i, blob.Centre[i])
			for j := range blob.Covariance[i] {
				blob.Covariance[i][j] *= a.units.Scale(i) * a.units.Scale(j)
			}
		}
		a.Figures.Blobs = append(a.Figures.Blobs, blob)
	}
	if a.Leakage != nil && d.LeakShare != nil {
		a.Leakage.Share = d.LeakShare // the mixture also counts the leaked shots that overlap a state
	}
	if d.Mismatch != "" {
		a.Warn(summary.ModelMismatch, "%s The fidelities are counts on held-out shots and remain valid. The populations and the error budget need the mixture, and are left out.", d.Mismatch)
		return
	}
	a.budgetMixture(&d)
	if d.Swapped {
		a.warnSwapped()
	}
}

func (a *assessment) budgetMixture(d *mixture.Description) {
	b := d.Budget
	a.predict(summary.Mixture, b.Predicted)
	a.setBudget(summary.Budget{
		Filter: summary.Mixture, Overlap: b.Overlap, Decay: b.Decay, Excitation: b.Excitation, Preparation: b.Preparation, Leakage: b.Leakage,
	})
	a.Budget.Advice = advise(a.Budget.Total, []remedy{surestRemedy(d)})
}

// surestRemedy ranks the remedies by their gain less one standard error, and passes over any cause that may be absent.
// With few shots the fit trades one cause for another, so the largest estimate alone would mislead.
func surestRemedy(d *mixture.Description) remedy {
	b := d.Budget
	moreSignal := snrRemedy
	// Leakage and upward jumps are what too strong a drive causes.
	if d.LeakShare != nil || assured(d.ExcitationShare) > 0 {
		moreSignal = "Raise the SNR with a quieter amplifier, since the qubit already leaves its state during the readout: with 3 dB more"
	}
	// Gaussian blobs whose overlap is erfc(x) are left with erfc(√2·x) by 3 dB. Their x grows with the separation.
	gainOf3dB := func(x float64) float64 { return math.Erfc(x) - math.Erfc(math.Sqrt2*x) }
	x := math.Erfcinv(max(0, min(1, b.Overlap)))
	surest := remedy{moreSignal, gainOf3dB(x)}
	least := surest.gain
	if s := d.Separation; s != nil {
		least = min(least, gainOf3dB(x*(1+s.StdErr()/s.Value)))
	}
	for _, cause := range []struct {
		remedy
		assured float64
	}{
		{remedy{"Shorten the readout or lengthen T1: with no decay during it", b.Decay}, assured(d.DecayShare)},
		{remedy{"Lower the drive that excites the qubit: with no upward jumps", b.Excitation}, assured(d.ExcitationShare)},
		{remedy{preparationRemedy, b.Preparation}, assured(d.Failed)},
		{remedy{leakageRemedy, b.Leakage}, 1}, // a leak has had to pass stricter tests
	} {
		if gain := cause.gain * cause.assured; gain > least {
			surest = cause.remedy
			least = gain
		}
	}
	return surest
}

// assured is the part of a share that is left one standard error below it, or 0 if its interval reaches 0.
func assured(share *summary.Estimate) float64 {
	if share == nil || share.Low <= 0 {
		return 0
	}
	return 1 - (1-share.Low/share.Value)/summary.Z95
}
