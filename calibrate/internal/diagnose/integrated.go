package diagnose

import (
	"math"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/mixture"
	"qreplay/internal/summary"
)

// describeMixture reads the device's figures off the mixture of integrated shots.
func (a *assessment) describeMixture() {
	mix := a.detector.Mixture
	d := mix.Describe(detector.Points(a.trained.Shots))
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
		a.Warn(summary.ModelMismatch, "%s The fidelities are counted and stand. The populations and the error budget would rest on the mixture, and are left out.", d.Mismatch)
		return
	}
	a.budgetMixture(d.Budget)
	if d.Swapped {
		a.warnSwapped()
	}
}

func (a *assessment) budgetMixture(b *mixture.Budget) {
	a.predict(summary.Mixture, b.Predicted)
	a.setBudget(summary.Budget{
		Filter: summary.Mixture, Overlap: b.Overlap, Decay: b.Decay, Excitation: b.Excitation, Preparation: b.Preparation, Leakage: b.Leakage,
	})
	// Gaussian blobs whose overlap is erfc(x) are left with erfc(√2·x) by 3 dB.
	quieter := math.Erfc(math.Sqrt2 * math.Erfcinv(max(0, min(1, b.Overlap))))
	moreSignal := snrRemedy
	// Leakage and upward jumps are what too strong a drive causes.
	if model := a.detector.Mixture; model.Leaks() || model.Levels[0].Rate > 0 {
		moreSignal = "Raise the SNR with a quieter amplifier, since the qubit already leaves its state during the readout: with 3 dB more"
	}
	a.Budget.Advice = advise(a.Budget.Total, []remedy{
		{moreSignal, b.Overlap - quieter},
		{"Shorten the readout or lengthen T1: with no decay during it", b.Decay},
		{"Lower the drive that excites the qubit: with no upward jumps", b.Excitation},
		{preparationRemedy, b.Preparation},
		{leakageRemedy, b.Leakage},
	})
}
