package export

import (
	"cmp"
	"fmt"
	"math"
)

// QICK's weighted buffer forms −i·input·weight/65536 for each decimated sample: its multiplier swaps I and Q.
// With conj(w) loaded, the score lies along −Q. The software divides the sum by the number of samples.
const (
	qickFullScale = 32766
	qickDivisor   = 65536

	// The weight memory's size is set when a firmware is built.
	qickStandardMemory = 4096  // in qick_tprocv2_4x2_standard
	qickLargeMemory    = 16384 // the buffer's default, and the limit unless the user states another
)

type qickFile struct {
	header
	Dt        float64 `json:"dt_s"`
	Length    int     `json:"length"`
	Delay     float64 `json:"delay_s"`
	Carrier   float64 `json:"if_hz"`
	Angle     float64 `json:"angle_rad"`
	Threshold float64 `json:"threshold"`
	// Truncation is what the multiplier adds to the result by rounding down. It is kept apart from the threshold
	// because it is in the board's units, whatever the recording's are.
	Truncation float64    `json:"truncation_offset"`
	Weights    [][2]int16 `json:"weights"`
}

func (j job) qick() (Result, error) {
	g := grid{name: "QICK", width: j.Dt, limit: cmp.Or(j.options.MaxWeights, qickLargeMemory), granule: 1}
	if j.options.Rate > 0 {
		g.width = 1 / j.options.Rate
	} else if len(j.I) == 1 {
		return Result{}, fmt.Errorf("integrated shots have no sample rate: give %s's decimated rate with --rate", g.name)
	}
	w, err := j.place(g)
	if err != nil {
		return Result{}, err
	}
	w = w.rounded(qickFullScale, 1).trimmed()
	sum, fidelity, err := j.assess(w, g.width)
	if err != nil {
		return Result{}, err
	}

	length := float64(len(w.values))
	file := qickFile{
		header: j.header(fidelity), Dt: g.width, Length: len(w.values), Delay: w.start(), Carrier: j.Carrier,
		Angle: -math.Pi / 2, Threshold: sum / qickDivisor / length,
	}
	for _, v := range w.values {
		file.Weights = append(file.Weights, [2]int16{int16(real(v)), int16(-imag(v))})
		if v != 0 {
			file.Truncation += 0.5 / length
		}
	}
	r := j.sampled(w, file.Threshold, fidelity)
	r.Notes = append(j.oscillator(), "Check the angle and the threshold on the board: they depend on its firmware.")
	if j.options.MaxWeights == 0 && file.Length > qickStandardMemory {
		r.Warnings = append(r.Warnings, fmt.Sprintf("there are %d weights, and the standard firmware holds %d: "+
			"give your board's wgt_maxlen with --max-weights, or cut them with --window", file.Length, qickStandardMemory))
	}
	if j.options.Rate == 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"the weights are at the recording's %s: if the board decimates to another rate, give --rate", megahertz(1/g.width)))
	}
	return withFile(r, file)
}
