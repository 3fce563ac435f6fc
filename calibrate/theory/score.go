package theory

import (
	"fmt"
	"math"

	"qreplay/internal/numeric"
)

const longestWindow = 10

// score is the distribution of a windowed filter's score: Gaussian about −area for a ground qubit,
// and about 2∫₀ᵘk − area for one that decays at u.
type score struct {
	filter      Filter
	window      float64
	area, sigma float64 // ∫k and √(∫k²/SNR)
}

func newScore(f Filter, snr, window float64) score {
	switch f {
	case Fixed, Boxcar:
		return score{f, window, window, math.Sqrt(window / snr)}
	case Exponential:
		return score{f, window, -math.Expm1(-window), math.Sqrt(-math.Expm1(-2*window) / (2 * snr))}
	}
	panic(fmt.Sprintf("theory: the filter %q has no windowed score", string(f)))
}

// distances gives how far the two pure states' means lie above x, in σ.
func (s score) distances(x float64) (ground, excited float64) {
	return (-s.area - x) / s.sigma, (s.area - x) / s.sigma
}

// fidelity is ∫ exp(−u) φ(z) dz, where z(u) is the distance in σ from the threshold up to the mean of a decay at u.
func (s score) fidelity(threshold float64) float64 {
	g, e := s.distances(threshold)
	switch s.filter {
	case Boxcar:
		logScale := s.sigma*s.sigma/8 - (threshold+s.area)/2
		return scaledTail(logScale, g+s.sigma/2) - scaledTail(logScale, e+s.sigma/2)
	case Exponential:
		return (1-(threshold+s.area)/2)*(tail(g)-tail(e)) + s.sigma/2*(normalDensity(e)-normalDensity(g))
	default:
		return tail(g) - tail(e)
	}
}

func (s score) densities(x float64) (ground, excited float64) {
	g, e := s.distances(x)
	ground, excited = normalDensity(g)/s.sigma, normalDensity(e)/s.sigma
	switch s.filter {
	case Boxcar:
		// The density of the shots that decay within the window is the same integral as F.
		excited = excited*math.Exp(-s.window) + s.fidelity(x)/2
	case Exponential:
		// Here their means are spread evenly between the two levels.
		excited = excited*math.Exp(-s.window) + (tail(g)-tail(e))/2
	}
	return ground, excited
}

// bestThreshold is where the two densities cross, which is between the ground level and 0.
func (s score) bestThreshold() float64 {
	if s.filter == Fixed {
		return 0
	}
	logRatio := func(x float64) float64 {
		ground, excited := s.densities(x)
		return math.Log(excited / ground)
	}
	const reach = 30 // σ; the ground density underflows not far beyond
	return numeric.Root(logRatio, -s.area, min(0, reach*s.sigma-s.area))
}

func bestWindow(f Filter, snr float64) Readout {
	fidelity := func(logWindow float64) float64 { return AtWindow(f, snr, math.Exp(logWindow)).Fidelity }
	shortest, longest := min(0.5, 1/snr), min(longestWindow, 100/snr)
	best := AtWindow(f, snr, math.Exp(peak(fidelity, math.Log(shortest), math.Log(longest))))
	// Where F rises to a plateau, rounding would pick the window.
	if whole := AtWindow(f, snr, longest); whole.Fidelity >= best.Fidelity*(1-1e-10) && longest == longestWindow {
		return whole
	}
	return best
}
