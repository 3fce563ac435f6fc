package diagnose

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"qreplay/calibrate/internal/hmm"
	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/internal/units"
)

// describeLevels gives the levels that nobody prepared and the rates of all jumps.
func (a *assessment) describeLevels(p *hmm.Posterior) {
	m := p.Model
	for level := m.Preparations(); level < m.States(); level++ {
		extra := summary.ExtraLevel{Level: level, Blip: level < m.FirstLeaked(), Record: a.levelTrace(m, level)}
		for preparation := range m.Preparations() {
			extra.Start = append(extra.Start, *share(rare(p, func(m *hmm.Model) float64 { return m.Start[preparation][level] })))
			if m.General != nil {
				extra.Population = append(extra.Population, summary.Curve{X: narrow(m.Edges), Y: narrow(m.Populations(preparation, level))})
			}
		}
		a.findings().Levels = append(a.findings().Levels, extra)
	}
	if m.General == nil {
		return
	}
	for j, jump := range m.Jumps {
		if m.States() > m.Preparations() || m.Jumps[hmm.Decay].Driven {
			a.findings().Jumps = append(a.findings().Jumps, a.jumpRate(jump, rare(p, rateOf(j))))
		}
	}
	for _, variance := range m.General.LevelNoise {
		a.findings().LevelNoise = append(a.findings().LevelNoise, math.Sqrt(variance))
	}
	if m.General.Counts != nil {
		a.findings().PhotonCounts = true
	}
}

func (a *assessment) jumpRate(jump hmm.Jump, perSample summary.Estimate) summary.JumpRate {
	rate := summary.JumpRate{From: jump.From, To: jump.To, Driven: jump.Driven}
	if a.Setting.Dt > 0 {
		rate.PerSecond = new(perSample.Scaled(1 / a.Setting.Dt))
	} else {
		rate.PerSample = &perSample
	}
	return rate
}

// explainLeakage adds the rates, the cost and the remedy to the warning that counts the leaked shots.
func (a *assessment) explainLeakage(m *hmm.Model) {
	if !m.Leaks() {
		return
	}
	cost := a.gain(m, m.WithoutLeakage())
	a.findings().LeakageCost = &cost
	a.remedies = append(a.remedies, remedy{leakageRemedy, cost})
	i := slices.IndexFunc(a.Warnings, func(w summary.Warning) bool { return w.Code == summary.Leaked })
	if i < 0 {
		return
	}
	var entries, returns []string
	for _, jump := range m.Jumps {
		switch leaked := m.FirstLeaked(); {
		case jump.From < leaked && jump.To >= leaked:
			entries = append(entries, fmt.Sprintf("from the %s state at a rate of 1/(%s)", levelName(m, jump.From), a.duration(1/jump.Rate)))
		case jump.From >= leaked && jump.To < leaked && m.General != nil:
			returns = append(returns, fmt.Sprintf("to the %s state at a rate of 1/(%s)", levelName(m, jump.To), a.duration(1/jump.Rate)))
		}
	}
	message := " The shots are in that level when the record starts: check the π pulse's shape and frequency, and that the reset empties the higher levels."
	if entries != nil {
		message = fmt.Sprintf(" Under the drive it leaks %s", text.Listed(entries))
		if returns != nil {
			message += ", and it returns " + text.Listed(returns)
		}
		message += ". Lower the readout power, shorten the pulse, or move the qubit's frequency off the resonance that the drive reaches."
	}
	a.Warnings[i].Message += message + " " + costSentence(cost)
}

func levelName(m *hmm.Model, level int) string {
	if level >= m.Preparations() {
		return "blip's"
	}
	return []string{"ground", "excited", "second"}[level]
}

// duration writes a time in samples, with a unit where there is a time base.
func (a *assessment) duration(samples float64) string {
	const digits = 2
	if a.Setting.Dt == 0 {
		return fmt.Sprintf("%g samples", rounded(samples, digits))
	}
	written := units.FormatDuration(rounded(samples*a.Setting.Dt, digits))
	unit := strings.LastIndexAny(written, "0123456789") + 1
	return written[:unit] + " " + strings.Replace(written[unit:], "u", "µ", 1)
}

// rounded keeps some significant digits of a positive number.
func rounded(x float64, digits int) float64 {
	value, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return value
}
