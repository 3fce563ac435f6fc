package diagnose

import (
	"cmp"
	"fmt"
	"slices"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/linear"
	"qreplay/internal/summary"
)

const (
	simulatedShots    = 49152
	whatIfShots       = 16384
	quieterRemedy     = "Raise the SNR with a quieter amplifier, since the drive already disturbs the qubit: with 3 dB more"
	snrRemedy         = "Raise the SNR (a quieter amplifier, or more drive): with 3 dB more"
	preparationRemedy = "Improve the preparation (cool or reset the qubit, herald, tune the π pulse): with perfect preparation"
	leakageRemedy     = "Stop the leakage (lower the readout power, check the π pulse): with none"
)

// remedy is a change to the experiment, phrased to be followed by its gain in F.
type remedy struct {
	change string
	gain   float64
}

// advise promises no more than the error that was measured.
func advise(measured float64, remedies []remedy) string {
	best := slices.MaxFunc(remedies, func(a, b remedy) int { return cmp.Compare(a.gain, b.gain) })
	best.gain = min(best.gain, measured)
	if best.gain < 1e-5 {
		return "Nothing in the model limits this readout measurably."
	}
	return fmt.Sprintf("%s, F would gain about %s percentage points.", best.change, points(best.gain))
}

func (a *assessment) predict(name summary.Filter, fidelity float64) {
	result := a.Filters[name]
	result.Predicted = &fidelity
	a.Filters[name] = result
}

// setBudget completes the model's parts with what they leave unexplained.
func (a *assessment) setBudget(b summary.Budget) {
	b.Total = 1 - a.Filters[b.Filter].Fidelity.Value
	b.Unexplained = b.Total - b.Overlap - b.Decay - b.Excitation - b.Preparation - b.Leakage
	a.Budget = &b
}

func (a *assessment) budgetTraces(m *hmm.Model) {
	d := a.detector
	problem := hmm.NewTwoClass(m, 0, 1)
	for name, f := range d.Linear {
		a.predict(name, problem.Project(f.Kernel, 0).Merit(f.Threshold, 0.5))
	}
	var errs hmm.Errors
	var halfNoise, twiceT1, noExcitation float64 // comparable errors
	a.trained.Workers.Do(
		func() {
			errs = hmm.PredictBayes(m, d.LogOddsThreshold, d.Linear[summary.OptimalLinear].Kernel, simulatedShots)
		},
		func() { a.baseline = a.comparableError(m) },
		func() { halfNoise = a.comparableError(m.WithNoise(0.5)) },
		func() { twiceT1 = a.comparableError(m.WithDecayRate(0.5)) },
		func() { noExcitation = a.comparableError(m.WithoutExcitation()) },
	)
	a.predict(summary.Bayes, 1-errs.Total())
	a.setBudget(summary.Budget{
		Filter: summary.Bayes, Overlap: errs.Overlap, Decay: errs.Decay, Excitation: errs.Excitation, Preparation: errs.Preparation, Leakage: errs.Leakage,
	})
	a.predicted = errs

	moreSNR := snrRemedy
	if m.Leaks() || m.Jumps[hmm.Decay].Driven {
		moreSNR = quieterRemedy
	}
	a.remedies = []remedy{
		{moreSNR, a.gainAt(m, halfNoise)},
		{"Lengthen T1 under the readout drive: with twice the T1", a.gainAt(m, twiceT1)},
		{"Lower the drive that excites the qubit: with no upward jumps", a.gainAt(m, noExcitation)},
		{preparationRemedy, errs.Preparation * (1 - errs.Total() + errs.Preparation)},
	}
	for _, find := range faults {
		find(a, m)
	}
	a.Budget.Advice = advise(a.Budget.Total, a.remedies)
}

// comparableError is an error that is quick to find and follows the Bayes filter's. For a general model it is simulated.
// Otherwise it is the optimal linear filter's, which has a closed form.
func (a *assessment) comparableError(m *hmm.Model) float64 {
	d := a.detector
	if m.General != nil {
		return hmm.PredictBayes(m, d.LogOddsThreshold, nil, whatIfShots).Doubt
	}
	designer := linear.NewDesigner(m, nil, d.Policy())
	best, threshold := designer.Optimise(d.Linear[summary.OptimalLinear].Kernel)
	return 1 - designer.Problem.Project(best, 0).Merit(threshold, 0.5)
}

// gain is the F that the Bayes filter would gain from a change to the model.
func (a *assessment) gain(m, changed *hmm.Model) float64 {
	return a.gainAt(m, a.comparableError(changed))
}

// gainAt is that gain, given the changed model's comparable error.
func (a *assessment) gainAt(m *hmm.Model, changedError float64) float64 {
	gain := max(0, a.baseline-changedError)
	if m.General != nil {
		return gain
	}
	// No filter changes the errors of the shots that start in a wrong level. The others' are in proportion.
	fixed := a.predicted.Preparation + a.predicted.Leakage
	return gain * min(1, (a.predicted.Total()-fixed)/max(a.baseline-fixed, 1e-9))
}
