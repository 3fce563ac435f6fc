package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// ticks returns labelled values within the scale's range, no more than about most of them.
func (s *scale) ticks(most int) []Tick {
	var ticks []Tick
	switch {
	case s.axis.Ticks != nil:
		for i := 0; i < len(s.axis.Ticks); i += stride(len(s.axis.Ticks), most) {
			ticks = append(ticks, s.axis.Ticks[i])
		}
	case s.axis.Clock != nil:
		ticks = clockTicks(s.extent, s.axis.Clock, most)
	case s.axis.Log && s.span() >= 0.6:
		ticks = logTicks(s.extent, most)
	case s.axis.Log:
		ticks = linearTicks(extent{math.Pow(10, s.low), math.Pow(10, s.high)}, most, false)
	default:
		ticks = linearTicks(s.extent, most, s.axis.Whole)
	}
	return slices.DeleteFunc(ticks, func(t Tick) bool { return !s.holds(t.Value) })
}

// linearTicks steps by 1, 2 or 5 times a power of ten.
func linearTicks(e extent, most int, whole bool) []Tick {
	least := e.span() / float64(most)
	if whole {
		least = max(least, 1)
	}
	power := math.Floor(math.Log10(least))
	step := math.Pow(10, power)
	switch {
	case least > 5*step:
		step = 10 * step
		power = power + 1
	case least > 2*step:
		step *= 5
	case least > step:
		step *= 2
	}
	size := max(math.Abs(e.low), math.Abs(e.high))
	first := math.Ceil(e.low/step - 1e-9)
	ticks := make([]Tick, most+1)
	for i := range ticks {
		v := (first + float64(i)) * step
		ticks[i] = Tick{v, linearLabel(v, size, int(power))}
	}
	return ticks
}

// linearLabel writes v down to the digit 10^power. Size is the largest magnitude on the axis.
func linearLabel(v, size float64, power int) string {
	var label string
	switch {
	case v == 0:
		return "0"
	case size >= 1e6 || size < 1e-3:
		digits := max(0, int(math.Floor(math.Log10(math.Abs(v))+1e-9))-power)
		label = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(v, 'e', digits, 64))
	default:
		label = strconv.FormatFloat(v, 'f', max(0, -power), 64)
	}
	return strings.ReplaceAll(label, "-", "−")
}

// logTicks marks decades, and round multiples within them where there is room.
func logTicks(e extent, most int) []Tick {
	multiples := []float64{1}
	switch {
	case e.span() < 1:
		multiples = []float64{1, 2, 3, 5, 7}
	case 3*e.span() <= float64(most)+1:
		multiples = []float64{1, 2, 5}
	}
	stride := int(math.Ceil(e.span() / float64(most+1)))
	var ticks []Tick
	for power := int(math.Floor(e.low)); power <= int(math.Ceil(e.high)); power++ {
		if power%stride != 0 {
			continue
		}
		for _, multiple := range multiples {
			v := multiple * math.Pow10(power)
			label := strconv.FormatFloat(v, 'f', max(0, -power), 64)
			if e.low <= -4 || e.high >= 5 {
				label = powerLabel(multiple, power)
			}
			ticks = append(ticks, Tick{v, label})
		}
	}
	return ticks
}

func powerLabel(multiple float64, power int) string {
	raised := []rune("⁰¹²³⁴⁵⁶⁷⁸⁹")
	label := "10" + strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return raised[r-'0']
	}, strconv.Itoa(power))
	if multiple != 1 {
		label = strconv.Itoa(int(multiple)) + "×" + label
	}
	return label
}

// clockTicks steps by a round number of seconds, minutes, hours or days.
func clockTicks(e extent, zone *time.Location, most int) []Tick {
	const minute, hour, day = 60, 3600, 86400
	least := e.span() / float64(most)
	step := day * math.Ceil(least/day)
	for _, round := range []float64{1, 2, 5, 15, 30, minute, 2 * minute, 5 * minute, 15 * minute, 30 * minute, hour, 2 * hour, 3 * hour, 6 * hour, 12 * hour} {
		if round >= least {
			step = round
			break
		}
	}
	_, offset := time.Unix(int64(e.low), 0).In(zone).Zone()
	first := math.Ceil((e.low + float64(offset)) / step)
	ticks := make([]Tick, most+1)
	for i := range ticks {
		local := (first + float64(i)) * step
		layout := "15:04"
		switch {
		case e.span() > 300*day:
			layout = "2006-01-02"
		case step < minute:
			layout = "15:04:05"
		case math.Mod(local, day) == 0:
			layout = "2 Jan"
		}
		ticks[i] = Tick{local - float64(offset), time.Unix(int64(local), 0).UTC().Format(layout)}
	}
	return ticks
}
