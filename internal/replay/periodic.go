package replay

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

const (
	// longestPeriod is the longest round of readings that is looked for.
	longestPeriod = 32
	// mostErrors is how many of a preparation's errors are kept for that.
	mostErrors = 4096
)

// errorPlaces records where a preparation's first errors fall among its shots.
type errorPlaces struct {
	places []int
	span   int // the shots, dropped ones too, among which places were recorded
}

// add takes the next block's shots of a preparation.
func (e *errorPlaces) add(prepared shots.Label, j *Judged) {
	for i, label := range j.Labels {
		if len(e.places) == mostErrors {
			return
		}
		if label != prepared {
			continue
		}
		if j.Status[i] == Good && j.uniform[i] != uint8(label) {
			e.places = append(e.places, e.span)
		}
		e.span++
	}
}

// rates gives the share of errors at each place in a round of shots, with Pearson's χ² for their being equal.
func (e *errorPlaces) rates(period int) (rates []float64, chiSquare float64) {
	rates = make([]float64, period)
	for _, place := range e.places {
		rates[uint32(place)%uint32(period)]++
	}
	mean := float64(len(e.places)) / float64(e.span)
	for i := range rates {
		count := float64((e.span - i + period - 1) / period)
		rates[i] /= count
		chiSquare += count * (rates[i] - mean) * (rates[i] - mean) / (mean * (1 - mean))
	}
	return rates, chiSquare
}

// period is the length of the round in which the errors repeat, or 0, with the χ² that it explains.
func (e *errorPlaces) period() (period int, strength float64) {
	const (
		leastExpected = 5    // errors and right calls at each place, for χ² to hold
		falseAlarms   = 1e-8 // for each period that is tried
		leastSpread   = 0.02 // between the highest and the lowest share of errors
		// A multiple of the true period fits as well as it does, so a longer period must fit this much better.
		clearlyBetter = 1.25
	)
	longest := min(longestPeriod, min(len(e.places), e.span-len(e.places))/leastExpected)
	for p := 2; p <= longest; p++ {
		rates, chiSquare := e.rates(p)
		freedom := float64(p - 1)
		if excess := chiSquare - freedom; excess > max(freedom, clearlyBetter*strength) && slices.Max(rates)-slices.Min(rates) > leastSpread &&
			(distuv.ChiSquared{K: freedom}).Survival(chiSquare) < falseAlarms {
			period, strength = p, excess
		}
	}
	return period, strength
}

// checkPeriodic warns where the errors repeat along a preparation's shots, as when other readings lie between them.
func checkPeriodic(c counted) {
	const mostShown = 8
	var period, state int
	var strongest float64
	for s := range c.account.errors {
		if p, strength := c.account.errors[s].period(); strength > strongest {
			period, state, strongest = p, s, strength
		}
	}
	if period == 0 || c.account.Misread {
		return
	}
	c.account.Misread = true
	rates, _ := c.account.errors[state].rates(period)
	shares := fmt.Sprintf("from %.0f%% to %.0f%%", 100*slices.Min(rates), 100*slices.Max(rates))
	if period <= mostShown {
		each := make([]string, period)
		for i, rate := range rates {
			each[i] = fmt.Sprintf("%.0f%%", 100*rate)
		}
		shares = strings.Join(each, ", ")
	}
	c.Warn(summary.PeriodicShots, "The errors of the %s shots repeat every %d shots, with the shares %s. "+
		"Other readings, such as resets or heralds, may lie between the shots, or something interferes at that period. %s",
		shots.Label(state), period, shares, c.account.sequenceAdvice(period))
}

// sequenceAdvice names the place in each round whose shots have clearly the fewest errors, if there is one.
func (a *Account) sequenceAdvice(period int) string {
	const general = "If they are other readings, skip them with x in --sequence."
	errors := make([]float64, period)
	for state := range a.errors[:2] {
		if len(a.source.Streams) < 2 || a.errors[state].span < period {
			return general
		}
		rates, _ := a.errors[state].rates(period)
		for i, rate := range rates {
			errors[i] += rate
		}
	}
	sorted := slices.Sorted(slices.Values(errors))
	if sorted[0] > sorted[1]/2 {
		return general
	}
	steps := slices.Repeat([]string{"x"}, period)
	steps[slices.Index(errors, sorted[0])] = "g"
	return fmt.Sprintf("If they are other readings, --sequence %s keeps the one shot of each round that has the fewest errors.", strings.Join(steps, ","))
}
