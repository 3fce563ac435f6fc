package detector

import (
	"bytes"

	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
)

// Intake turns stored shots into screened features. Each goroutine needs its own.
type Intake struct {
	Features []simd.Row
	Extremes simd.Extremes
	Status   [simd.Lanes]replay.Status
	// Fingerprints are set where the screen drops repeated shots.
	Fingerprints [simd.Lanes]uint64

	screen    features.Screen
	binned    int // the leading rows of Features, which hold the bins' means
	outputs   int
	size      int
	wide      bool // values are float64
	projector *simd.Projector
}

// NewIntake prepares for shots stored as the given type.
func NewIntake(front *features.FrontEnd, screen features.Screen, stored shots.Type) *Intake {
	binning := front.Binning(stored)
	return &Intake{
		Features: make([]simd.Row, front.Rows()), binned: front.Features(), screen: screen, outputs: front.Outputs(),
		size: binning.Format.Bytes(), wide: stored == shots.Float64, projector: simd.NewProjector(binning),
	}
}

// Take processes up to simd.Lanes consecutive shots. The features of a shot that fails the screen are zero.
func (in *Intake) Take(shots []byte) {
	in.projector.Project(in.Features, &in.Extremes, shots)
	var energy simd.Row
	simd.Dot(&energy, in.Features[:in.binned], in.Features)
	if in.screen.DropRepeats {
		in.fingerprint(&energy)
	}
	for l := range len(shots) / in.size {
		in.Status[l] = in.screen.Check(in.Extremes.Low[l], in.Extremes.High[l], energy[l])
		// The extremes are float32, in which a small signal on a large offset looks constant.
		if shot := shots[l*in.size : (l+1)*in.size]; in.Status[l] == replay.Blank && in.wide && !bytes.Equal(shot[8:], shot[:in.size-8]) {
			in.Status[l] = replay.Good
		}
		if in.Status[l] != replay.Good {
			for i := range in.Features {
				in.Features[i][l] = 0
			}
		}
	}
}

func (in *Intake) fingerprint(energy *simd.Row) {
	if len(in.Features) <= 2 { // An integrated shot is its own fingerprint.
		first, last := &in.Features[0], &in.Features[len(in.Features)-1]
		for l := range in.Fingerprints {
			in.Fingerprints[l] = replay.Fingerprint(0, first[l], 0, last[l])
		}
		return
	}
	var lagged [2]simd.Row
	for lag := range min(len(lagged), len(in.Features)-1) {
		simd.Dot(&lagged[lag], in.Features[lag+1:], in.Features)
	}
	for l := range in.Fingerprints {
		in.Fingerprints[l] = replay.Fingerprint(in.Extremes.High[l]-in.Extremes.Low[l], energy[l], lagged[0][l], lagged[1][l])
	}
}

// Correct applies a correction to one lane.
func (in *Intake) Correct(correction replay.Correction, lane int, position float64) {
	a, b := correction(position)
	for i := 0; i < in.binned; i += in.outputs {
		if in.outputs == 1 {
			in.Features[i][lane] = float32(real(a))*in.Features[i][lane] + float32(real(b))
			continue
		}
		z := a*complex(float64(in.Features[i][lane]), float64(in.Features[i+1][lane])) + b
		in.Features[i][lane], in.Features[i+1][lane] = float32(real(z)), float32(imag(z))
	}
}
