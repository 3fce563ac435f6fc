package theory

import (
	"math"
	"slices"

	"qreplay/internal/numeric"
)

// The paper finds the optimal kernel by shooting from τ = 0. Run backwards, the same equation needs no shooting.
// Let y(τ) be the distance in σ from the threshold up to the mean score of a decay at τ, so that the kernel is
// proportional to v = dy/dτ. At the optimum dv/dτ = −w φ(y), with w ∝ exp(−τ) and v(∞) = 0. With ρ = v/w,
//
//	−dv/dy = φ(y)/ρ,   −dρ/dy = (φ(y) − ρ)/v,   from v = 0 and ρ = φ(y) at y = y(∞).
//
// The threshold is the best one where ρ = φ(y) again, and that point is τ = 0. So each y(∞) gives one optimal
// kernel, and the SNR to which it belongs is ∫v² dτ/4.

const kernelSteps = 128 // from y(∞) to about −y(∞)

// kernelPoint is the solution at one y, with integrals from there to τ = ∞.
type kernelPoint struct {
	y, v, rho float64
	snr       float64 // ∫ v dy/4
	w, missed float64 // ∫ dw, and ∫ tail(y) dw: the excited shots that read ground
}

// kernelPath runs from τ = ∞ back to τ = 0.
type kernelPath []kernelPoint

// OptimalKernel samples the kernel k(τ) of the best linear filter at rising times from 0, where k = 1, to about 10.
func OptimalKernel(snr float64) (times, weights []float64) {
	path := solveKernel(clampSNR(snr))
	path = integrateKernel(path[0].y, 4*kernelSteps)
	start := path.start()
	for _, p := range slices.Backward(path[1:]) {
		times = append(times, math.Log(start.w/p.w))
		weights = append(weights, p.v/start.v)
	}
	// Beyond the last step y hardly moves, so the kernel falls as exp(−τ).
	const step = 0.1
	for n := len(times) - 1; times[n] < longestWindow; n++ {
		times, weights = append(times, times[n]+step), append(weights, weights[n]*math.Exp(-step))
	}
	return times, weights
}

// solveKernel finds y(∞) by the secant method. It is within 3% of 1.93·√ln(1 + SNR) over the whole range.
func solveKernel(snr float64) kernelPath {
	end := 1.93 * math.Sqrt(math.Log1p(snr))
	slope := 2/end + end/2 // of ln SNR, roughly
	path := integrateKernel(end, kernelSteps)
	for range 20 {
		reached := path.start().snr
		if math.Abs(reached/snr-1) < 1e-9 {
			break
		}
		step := math.Log(snr/reached) / slope
		end += step
		path = integrateKernel(end, kernelSteps)
		slope = math.Log(path.start().snr/reached) / step
	}
	return path
}

func integrateKernel(end float64, steps int) kernelPath {
	h := 2 * end / float64(steps)
	p := kernelPoint{y: end, rho: normalDensity(end)}
	path := append(make(kernelPath, 0, steps+1), p)
	for {
		next := p.step(h)
		if next.y < 0 && next.rho >= normalDensity(next.y) {
			overshoot := func(h float64) float64 { q := p.step(h); return q.rho - normalDensity(q.y) }
			return append(path, p.step(numeric.Root(overshoot, 0, h)))
		}
		if math.IsNaN(next.y) {
			return append(path, next)
		}
		p, path = next, append(path, next)
	}
}

// slope is the derivative of each field with respect to −y, given φ(y) and tail(y).
func (p kernelPoint) slope(density, beyond float64) kernelPoint {
	rho := p.y * density / 2 // the limit at v = 0
	if p.v > 0 {
		rho = (density - p.rho) / p.v
	}
	return kernelPoint{y: -1, v: density / p.rho, rho: rho, snr: p.v / 4, w: 1 / p.rho, missed: beyond / p.rho}
}

func (p kernelPoint) plus(h float64, d kernelPoint) kernelPoint {
	return kernelPoint{p.y + h*d.y, p.v + h*d.v, p.rho + h*d.rho, p.snr + h*d.snr, p.w + h*d.w, p.missed + h*d.missed}
}

// step is the classical Runge–Kutta step.
func (p kernelPoint) step(h float64) kernelPoint {
	density, beyond := normalDensity(p.y-h/2), tail(p.y-h/2)
	a := p.slope(normalDensity(p.y), tail(p.y))
	b := p.plus(h/2, a).slope(density, beyond)
	c := p.plus(h/2, b).slope(density, beyond)
	d := p.plus(h, c).slope(normalDensity(p.y-h), tail(p.y-h))
	return p.plus(h/6, a).plus(h/3, b).plus(h/3, c).plus(h/6, d)
}

func (path kernelPath) start() kernelPoint { return path[len(path)-1] }

func (path kernelPath) readout(snr float64) Readout {
	start, end := path.start(), path[0]
	// With k(0) = 1, σ = 2/v(0). The threshold is y = 0, and the score's origin is midway between the levels.
	return Readout{
		SNR:       snr,
		Fidelity:  tail(start.y) - start.missed/start.w,
		Window:    math.Inf(1),
		Threshold: -(start.y + end.y) / start.v,
	}
}
