package export

import (
	"fmt"
	"math"
)

// The SHFQA forms Re Σ weight·input with no conjugation and no oscillator of its own, so the file holds
// conj(w) with the carrier in it.
type shfqaFile struct {
	header
	Dt        float64   `json:"dt_s"`
	Delay     float64   `json:"delay_s"`
	Carrier   float64   `json:"carrier_hz"` // already in the weights
	Threshold float64   `json:"threshold"`
	Real      []float64 `json:"real"`
	Imag      []float64 `json:"imag"`
	// RecordedCarrier is the recording's carrier, where that is another.
	RecordedCarrier *float64 `json:"recording_if_hz,omitempty"`
}

func (j job) shfqa() (Result, error) {
	g := grid{name: "the SHFQA", width: 0.5e-9, limit: 4096, granule: 16}
	carrier := j.Carrier
	if j.options.Carrier != nil {
		carrier = *j.options.Carrier
	}
	if math.Abs(carrier)*g.width >= 0.5 {
		return Result{}, fmt.Errorf("a carrier of %s is beyond the SHFQA's ±1000 MHz: give the channel's offset frequency with --carrier", megahertz(carrier))
	}
	w, err := j.place(g)
	if err != nil {
		return Result{}, err
	}
	w = w.shifted(carrier)
	if carrier != 0 && carrier == j.Carrier {
		w = w.balanced()
	}
	w = w.rounded(1, weightStep)
	threshold, fidelity, err := j.assess(w.shifted(-carrier), g.width)
	if err != nil {
		return Result{}, err
	}

	file := shfqaFile{header: j.header(fidelity), Dt: g.width, Delay: w.start(), Carrier: carrier, Threshold: threshold}
	file.Real, file.Imag = w.parts(-1)
	if carrier != j.Carrier {
		file.RecordedCarrier = &j.Carrier
	}
	r := j.sampled(w, threshold, fidelity)
	r.Notes = []string{"The weights are at baseband: use an oscillator on the acquire line, or put the carrier in with --carrier."}
	if carrier != 0 {
		r.Notes = []string{fmt.Sprintf("The weights hold the carrier of %s: put no oscillator on the acquire line.", megahertz(carrier))}
	}
	return withFile(r, file)
}
