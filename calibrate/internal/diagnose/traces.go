package diagnose

import (
	"math"
	"math/cmplx"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/hmm"
	"qreplay/internal/summary"
)

// resolved is the largest relative standard error at which a rate counts as measured.
const resolved = 0.33

// describeTraces reads the device's figures off the model, and checks the model against the shots.
func (a *assessment) describeTraces() *hmm.Model {
	fitted := a.trained.Fitted
	a.Fit.Converged, a.Fit.Iterations = fitted.Converged, fitted.Rounds
	sums, _ := a.account.Sums.(detector.RateSums)
	p := a.trained.Curvature.Sharpen(sums.RateScores)
	if p == nil {
		a.Fit.Converged = false
		return fitted.Model
	}
	steady := p.Model.FindSteady()
	a.describeRates(p, steady)
	a.describeSignal(p, steady)
	a.describeCavity(p)
	a.describeLevels(p)
	a.drawModel(p.Model)
	a.budgetTraces(p.Model)
	a.checkLength(p.Model, steady)
	a.checkModel(p.Model)
	return p.Model
}

// rare estimates a rate or a probability that rests on a count of events. The ends follow the square root,
// in which a count's error is constant. Near zero the lower end turns linear, so that it gets there when it should.
func rare(p *hmm.Posterior, of func(*hmm.Model) float64) summary.Estimate {
	value, stdErr := of(p.Model), p.StdErr(of)
	reach := summary.Z95 * stdErr
	skew := min(reach, reach*reach/(4*value))
	return summary.Estimate{Value: value, Low: max(0, value-reach+skew*max(0, min(1, 2-2*reach/value))), High: value + reach + skew}
}

func share(e summary.Estimate) *summary.Estimate {
	e.High = min(1, e.High)
	return &e
}

func rateOf(jump int) func(*hmm.Model) float64 {
	return func(m *hmm.Model) float64 { return m.Jumps[jump].Rate }
}

// lifetime is 1/rate in samples, or a lower bound where the rate is not resolved.
func lifetime(p *hmm.Posterior, jump int) summary.Estimate {
	rate := rare(p, rateOf(jump))
	if relative := p.StdErr(rateOf(jump)) / rate.Value; relative < resolved {
		return summary.Estimate{Value: 1 / rate.Value, Low: 1 / rate.High, High: 1 / rate.Low}
	}
	return summary.AtLeast(1 / rate.High)
}

func (a *assessment) describeRates(p *hmm.Posterior, steady hmm.Steady) {
	m, dt := p.Model, a.Setting.Dt
	t1, up := lifetime(p, hmm.Decay), rare(p, rateOf(hmm.Excitation))
	if a.GivenT1 {
		t1 = summary.Normal(1/m.Jumps[hmm.Decay].Rate, 0)
	}
	perSample := a.describeSNR(p, steady, t1)
	if dt > 0 {
		a.T1, a.SNRPerSecond, a.UpRate = new(t1.Scaled(dt)), new(perSample.Scaled(1/dt)), new(up.Scaled(1/dt))
		if m.Preparations() > 2 {
			a.SecondLifetime = new(lifetime(p, hmm.SecondDecay).Scaled(dt))
		}
	} else {
		a.T1Samples, a.SNRPerSample, a.UpRatePerSample = &t1, &perSample, &up
	}
	a.Thermal = share(rare(p, func(m *hmm.Model) float64 { return m.Start[0][1] }))
	a.ExcitedPrepError = share(rare(p, func(m *hmm.Model) float64 { return m.Start[1][0] }))
	a.describeTemperature()

	excess := func(m *hmm.Model) float64 { return m.Jumps[hmm.Excitation].Rate - m.Jumps[hmm.Decay].Rate }
	if !m.Blips() && excess(m) > 3*p.StdErr(excess) && up.Value > 1.5*m.Jumps[hmm.Decay].Rate {
		a.warnSwapped()
	}
}

// describeSNR sets the SNR in one T1, and returns that in one sample.
func (a *assessment) describeSNR(p *hmm.Posterior, steady hmm.Steady, t1 summary.Estimate) (perSample summary.Estimate) {
	const stillRising = 0.06
	m := p.Model
	// A signal that is not flat leaves its steady level in doubt.
	rise := steady.Rise(m, p.Shots)
	doubt := math.Hypot(p.NoiseError, rise)
	logRate := func(m *hmm.Model) float64 { return math.Log(steady.SNRPerSample(m)) }
	logSNR := func(m *hmm.Model) float64 { return logRate(m) - math.Log(m.Jumps[hmm.Decay].Rate) }
	perSample = summary.LogNormal(steady.SNRPerSample(m), math.Hypot(p.StdErr(logRate), doubt))
	a.SNR = new(summary.LogNormal(math.Exp(logSNR(m)), math.Hypot(p.StdErr(logSNR), doubt)))
	if a.ringingUp = rise > stillRising && m.SignalAtEnd(steady); a.ringingUp {
		perSample = summary.AtLeast(summary.LogNormal(perSample.Value, math.Hypot(p.StdErr(logRate), p.NoiseError)).Low)
	}
	if a.ringingUp || !t1.Known() {
		a.SNR = new(summary.AtLeast(t1.Low * perSample.Low))
	}
	switch {
	case t1.Known():
	case m.Blips():
		a.Warn(summary.T1Unresolved, "A spin that relaxes before it tunnels looks like one that was never excited, so T1 and the SNR are lower bounds. "+
			"Measure T1 by varying the wait before the readout, and pass --t1.")
	default:
		a.Warn(summary.T1Unresolved, "Too few decays can be seen to measure T1, so it and the SNR are lower bounds. Record for longer, take more shots, or pass --t1.")
	}
	return perSample
}

func (a *assessment) warnSwapped() {
	a.Warn(summary.LabelsSwapped, "The ground shots turn into excited ones far more often than the reverse, so the labels look swapped. "+
		"The fidelities hold either way, but T1, the SNR and the populations do not: exchange the labels and run again.")
}

// describeTemperature takes the thermal population as Boltzmann's for two levels.
func (a *assessment) describeTemperature() {
	const planckOverBoltzmann = 4.799243073366221e-11 // K/Hz
	if a.QubitFrequency == 0 || a.Thermal == nil || a.Thermal.Value >= 0.5 {
		return
	}
	kelvin := func(p float64) float64 { return planckOverBoltzmann * a.QubitFrequency / max(0, math.Log((1-p)/p)) }
	a.Temperature = &summary.Estimate{Value: kelvin(a.Thermal.Value), Low: kelvin(a.Thermal.Low), High: kelvin(a.Thermal.High)}
}

func (a *assessment) describeSignal(p *hmm.Posterior, steady hmm.Steady) {
	m := p.Model
	boxcar := a.detector.Linear[summary.Boxcar].Kernel
	separation := func(m *hmm.Model) float64 { return m.Separation(boxcar) }
	widthErr := separation(m) / math.Sqrt(2*(p.Shots[0]+p.Shots[1]))
	meanErr := max(p.StdErr(separation), math.Sqrt(1/p.Shots[0]+1/p.Shots[1]))
	a.Separation = new(summary.Normal(separation(m), math.Hypot(meanErr, widthErr)))

	for state := range m.Preparations() {
		level, root := steady.Ground(m)+steady.Contrast(m, state), math.Sqrt(p.Shots[state])
		along := p.StdErr(func(m *hmm.Model) float64 { return real(steady.Ground(m) + steady.Contrast(m, state)) })
		i := summary.Normal(real(level), max(along, steady.Spread(m, 1)/root))
		if m.Outputs == 1 {
			a.Levels = append(a.Levels, a.inUnits(summary.Level{I: i}))
			continue
		}
		across := p.StdErr(func(m *hmm.Model) float64 { return imag(steady.Ground(m) + steady.Contrast(m, state)) })
		a.Levels = append(a.Levels, a.inUnits(summary.Level{I: i, Q: new(summary.Normal(imag(level), max(across, steady.Spread(m, 1i)/root)))}))
	}
	contrast := steady.Contrast(m, m.SignalLevel())
	size := cmplx.Abs(contrast)
	if m.Outputs == 2 && size > 0 {
		excited := p.Shots[1] * m.Survival(steady.Start(m))
		across := steady.Spread(m, 1i*contrast/complex(size, 0)) * math.Sqrt(1/p.Shots[0]+1/excited)
		a.IQAngle = new(summary.Normal(cmplx.Phase(contrast), across/size))
	}
	// The white noise that would give this SNR. A real carrier's amplitude is √2 times its rms.
	noise := size / (2 * math.Sqrt(steady.SNRPerSample(m)))
	if m.Mixing != nil {
		noise /= math.Sqrt2
	}
	a.Noise = new(summary.LogNormal(noise*math.Abs(a.units.Scale(0)), p.NoiseError/2))
}

func (a *assessment) describeCavity(p *hmm.Posterior) {
	m, dt := p.Model, a.Setting.Dt
	if dt == 0 {
		return
	}
	a.Delay = new(a.trained.Records.Arrival(m.Rising()) * dt)
	if m.Prepared > 0 {
		a.PreparedAt = new(m.Prepared * dt)
	}
	// A response within a sample or two, or one that few decays show, is not measured.
	if relative := p.StdErr(func(m *hmm.Model) float64 { return math.Log(m.CavityRate) }); relative < resolved && m.CavityRate < 0.7 {
		// Bins blur the response by a few percent, and by more where a real carrier turns little within it.
		blur := 0.025
		if m.Mixing != nil {
			blur += m.CavityRate / (4 * math.Pi * math.Abs(math.Remainder(2*a.detector.Front.Carrier, 1)))
		}
		a.Kappa = new(summary.LogNormal(2*m.CavityRate/dt, math.Hypot(relative, min(1, blur))))
	}
}
