package diagnose

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/linear"
	"qreplay/internal/summary"
	"qreplay/internal/text"
)

const (
	simulatedShots    = 49152
	snrRemedy         = "Raise the SNR (a quieter amplifier, or more drive): with 3 dB more"
	preparationRemedy = "Improve the preparation (cool or reset the qubit, herald, tune the π pulse): with none failing"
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
	return fmt.Sprintf("%s, F would gain about %s percentage points.", best.change, strings.TrimSuffix(text.Percent(best.gain), "%"))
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
	contest := hmm.NewContest(m, 0, 1)
	for name, f := range d.Linear {
		a.predict(name, contest.Project(f.Kernel, 0).Merit(f.Threshold, 0.5))
	}
	kernel := d.Linear[summary.OptimalLinear].Kernel
	errs := hmm.PredictBayes(m, d.LogOddsThreshold, kernel, simulatedShots)
	a.predict(summary.Bayes, 1-errs.Total())
	a.setBudget(summary.Budget{
		Filter: summary.Bayes, Overlap: errs.Overlap, Decay: errs.Decay, Excitation: errs.Excitation, Preparation: errs.Preparation, Leakage: errs.Leakage,
	})

	// The optimal linear filter's error has a closed form, and changes in proportion to the Bayes filter's.
	linearError := func(change func(*hmm.Model) *hmm.Model) float64 {
		designer := linear.NewDesigner(change(m.Clone()), nil, d.Policy())
		best, threshold := designer.Optimise(kernel)
		return 1 - designer.Contest.Project(best, 0).Merit(threshold, 0.5)
	}
	now := linearError(func(m *hmm.Model) *hmm.Model { return m })
	fixed := errs.Preparation + errs.Leakage
	gain := func(change func(*hmm.Model) *hmm.Model) float64 {
		return (now - linearError(change)) * min(1, (errs.Total()-fixed)/max(now-fixed, 1e-9))
	}
	slower := func(jump int, factor float64) func(*hmm.Model) *hmm.Model {
		return func(m *hmm.Model) *hmm.Model {
			m.Jumps[jump].Rate *= factor
			return m
		}
	}
	a.Budget.Advice = advise(a.Budget.Total, []remedy{
		{snrRemedy, gain(func(m *hmm.Model) *hmm.Model { return m.WithNoise(0.5) })},
		{"Lengthen T1 under the readout drive: with twice the T1", gain(slower(hmm.Decay, 0.5))},
		{"Lower the drive that excites the qubit: with no upward jumps", gain(slower(hmm.Excitation, 1e-6))},
		{preparationRemedy, errs.Preparation * (1 - errs.Total() + errs.Preparation)},
		{leakageRemedy, errs.Leakage},
	})
}
