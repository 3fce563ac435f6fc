package drift

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"qreplay/internal/iq"
)

// pair is one class of shots at calibration and now.
type pair struct {
	state         int
	before, after cloud
}

// shift is the move of the mean in the calibration's σ, and its χ².
func (p pair) shift() (sigmas, chi2 float64) {
	move, floor := iq.Sub(p.after.mean, p.before.mean), max(p.before.rounding, p.after.rounding)
	before, _ := precision(p.before.cov, floor)
	both, _ := precision(p.before.cov.Plus(1, p.after.cov).Scaled(0.5), floor)
	// Hotelling's statistic, brought to the scale of χ² for few shots.
	freedom := p.before.shots + p.after.shots - 2
	hotelling := both.Form(move) / (1/p.before.shots + 1/p.after.shots)
	return math.Sqrt(max(0, before.Form(move))), freedom * math.Log1p(hotelling/freedom)
}

func moved(pairs []pair) string {
	var worst pair
	var largest float64
	for _, p := range pairs {
		if sigmas, chi2 := p.shift(); chi2 > significant && sigmas > max(largest, materialShift) {
			worst, largest = p, sigmas
		}
	}
	if largest == 0 {
		return ""
	}
	effect := fmt.Sprintf("the %s shots by %.2fσ", stateName(worst.state), largest)
	if len(pairs) < 2 || slices.ContainsFunc(pairs, pair.reshaped) {
		return "A change of phase, gain or offset since the calibration has moved " + effect + "."
	}
	before := toComplex(iq.Sub(pairs[1].before.mean, pairs[0].before.mean))
	after := toComplex(iq.Sub(pairs[1].after.mean, pairs[0].after.mean))
	gain, phase := cmplx.Polar(after / before)
	noise := pairs[0].before.cov.II + pairs[0].before.cov.QQ
	switch change := cmplx.Abs(after - before); {
	case before == 0 || change < 0.1*cmplx.Abs(toComplex(iq.Sub(worst.after.mean, worst.before.mean))) ||
		change*change < 4*noise*(pairs[0].scarcity()+pairs[1].scarcity()):
		return "The signal's offset has changed since the calibration, which moves " + effect + "."
	case math.Abs(phase) > math.Abs(math.Log(gain)):
		return fmt.Sprintf("The I/Q phase has turned by about %.2g rad since the calibration, which moves %s.", phase, effect)
	}
	return fmt.Sprintf("The distance between the states has changed by about %+.0f%% since the calibration, which moves %s.", 100*(gain-1), effect)
}

// scarcity times a shot's variance is the variance of the move.
func (p pair) scarcity() float64 { return 1/p.before.shots + 1/p.after.shots }

// widthRatio compares the rms distances from the mean.
func (p pair) widthRatio() float64 {
	return math.Sqrt((p.after.cov.II + p.after.cov.QQ) / (p.before.cov.II + p.before.cov.QQ))
}

// reshaped reports whether the class is so much wider or narrower that it may no longer hold one state's blob.
func (p pair) reshaped() bool { return !(math.Abs(math.Log(p.widthRatio())) < math.Log(1.5)) }

// widened looks for a change of noise, which unlike a change of decay shows in every class.
func widened(pairs []pair) string {
	for _, measure := range []func(pair) (ratio, variance float64){pair.acrossWidth, pair.wholeWidth} {
		var sum, weight float64
		least, most := math.Inf(1), math.Inf(-1)
		for _, p := range pairs {
			ratio, variance := measure(p)
			if change := math.Log(ratio); iq.Finite(change) {
				sum, weight, least, most = sum+change/variance, weight+1/variance, min(least, change), max(most, change)
			}
		}
		change, material := sum/weight, math.Log(materialWidth)
		agreed := least > material/2 || most < -material/2
		if iq.Finite(change) && agreed && math.Abs(change) > material && change*change*weight > significant {
			return fmt.Sprintf("The noise has changed by %+.0f%% in width since the calibration.", 100*math.Expm1(change))
		}
	}
	return ""
}

// wholeWidth gives the ratio of the widths, and the variance of its logarithm. The ratio is NaN if it says nothing.
func (p pair) wholeWidth() (ratio, variance float64) {
	const tailed = 6 // beyond this, a few decayed shots set the width
	if min(p.before.restless, p.after.restless) == 0 || max(p.before.restless, p.after.restless) > tailed {
		return math.NaN(), 1
	}
	return p.widthRatio(), max(1.5, p.before.restless, p.after.restless) / 4 * p.scarcity()
}

// acrossWidth is wholeWidth in the direction in which the class is narrowest, where no decay tail hides the noise.
func (p pair) acrossWidth() (ratio, variance float64) {
	if _, rank := precision(p.before.cov, p.before.rounding); rank < 2 || p.before.restless == 0 {
		return math.NaN(), 1
	}
	both := p.before.cov.Plus(1, p.after.cov)
	across := direction(math.Atan2(2*both.IQ, both.II-both.QQ)/2 + math.Pi/2)
	// Twice a Gaussian's variance, for heavier tails and for the choice of the direction.
	return math.Sqrt(p.after.cov.Form(across) / p.before.cov.Form(across)), p.scarcity()
}
