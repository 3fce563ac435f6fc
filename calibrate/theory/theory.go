// Package theory gives the fidelity with which a decaying qubit can be read, after Gambetta, Braff, Wallraff,
// Girvin and Schoelkopf, "Protocols for optimal readout of qubits using a continuous quantum nondemolition
// measurement", Phys. Rev. A 76, 012325 (2007).
//
// The detector is the paper's: its record ψ is +1 for an excited qubit and −1 for a ground one, follows a decay
// at once, and carries white noise of density 1/SNR. Preparation is perfect. Times are in units of T1, and
// fidelity is F = 1 − P(0|1) − P(1|0).
package theory

import (
	"math"

	"qreplay/internal/numeric"
)

// The range of SNR over which results are accurate. An SNR beyond it is taken as the nearer end.
const (
	MinSNR = 1e-4
	MaxSNR = 1e9
)

// Filter is a way to turn a record into a state. A value that is not one of the constants causes a panic.
type Filter string

// The paper's filters. The linear ones compare the score s = ∫ k(τ) ψ(τ) dτ with a threshold, where k(0) = 1.
const (
	Fixed         Filter = "fixed"          // k = 1 on a qubit that never decays
	Boxcar        Filter = "boxcar"         // k = 1 within a window
	Exponential   Filter = "exponential"    // k = exp(−τ) within a window
	OptimalLinear Filter = "optimal_linear" // the k of OptimalKernel
	Bayes         Filter = "bayes"          // the log-odds of the whole record
)

// Readout is a filter at work, with its best threshold.
type Readout struct {
	SNR       float64 // gathered in one T1
	Fidelity  float64
	Window    float64 // +Inf where the filter takes the whole record
	Threshold float64 // a score above it means excited
}

// Best is the filter's highest fidelity at the given SNR. Fixed integrates for one T1. Below an SNR of about 0.55
// the exponential filter gains from any longer window; its window is then 10, beyond which the gain is below 1e-8.
func Best(f Filter, snr float64) Readout {
	snr = clampSNR(snr)
	switch f {
	case Fixed:
		return AtWindow(f, snr, 1)
	case OptimalLinear:
		return solveKernel(snr).readout(snr)
	case Bayes:
		return Readout{SNR: snr, Fidelity: bayesLimit(snr), Window: math.Inf(1)}
	}
	return bestWindow(f, snr)
}

// Required is the filter's best readout at the lowest SNR that gives the fidelity.
// It reports false if that SNR is not between MinSNR and MaxSNR.
func Required(f Filter, fidelity float64) (Readout, bool) {
	// The log-odds of F is nearly linear in ln SNR, so few steps are needed.
	odds := func(p float64) float64 { return math.Log(p / max(1-p, 1e-17)) }
	excess := func(logSNR float64) float64 { return odds(Best(f, math.Exp(logSNR)).Fidelity) - odds(fidelity) }
	low, high := math.Log(MinSNR), math.Log(MaxSNR)
	if reachable := fidelity < 1 && excess(low) <= 0 && excess(high) >= 0; !reachable {
		return Readout{}, false
	}
	return Best(f, math.Exp(numeric.Root(excess, low, high))), true
}

// AtWindow is the readout of a record that ends at a finite window > 0. The filter must not be OptimalLinear.
// For Bayes it solves a diffusion equation, which takes some milliseconds and gives 1 − F to about 0.2%.
func AtWindow(f Filter, snr, window float64) Readout {
	r := Readout{SNR: clampSNR(snr), Window: window}
	if f == Bayes {
		r.Fidelity = bayesWithin(r.SNR, window)
		return r
	}
	s := newScore(f, r.SNR, window)
	r.Threshold = s.bestThreshold()
	r.Fidelity = s.fidelity(r.Threshold)
	return r
}

// Densities gives the probability density of a score for each initial state.
// The filter must be Fixed, Boxcar or Exponential.
func Densities(f Filter, snr, window, score float64) (ground, excited float64) {
	return newScore(f, clampSNR(snr), window).densities(score)
}

// Asymptote is the paper's approximation to the best boxcar at an SNR well above 10. With x = ln((1 + SNR)/√π),
// the threshold is 0, the window is (2x − ln x)/SNR, and F = 1 − x/SNR.
func Asymptote(snr float64) Readout {
	x := math.Log((1 + snr) / math.SqrtPi)
	return Readout{SNR: snr, Fidelity: 1 - x/snr, Window: (2*x - math.Log(x)) / snr}
}

// LatchingArmTime is the longest that a perfect, instant measurement may take to arm: F = exp(−τ).
func LatchingArmTime(fidelity float64) float64 { return -math.Log(fidelity) }

func clampSNR(snr float64) float64 { return min(max(snr, MinSNR), MaxSNR) }
