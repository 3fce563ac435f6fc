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
	Extras   []simd.Row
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
	extra     extraIntake
}

// NewIntake prepares for shots stored as the given type, and for so many of the detector's extra rows.
func NewIntake(d *Detector, extraRows int, stored shots.Type) *Intake {
	front := d.Front
	binning := front.Binning(stored)
	return &Intake{
		Features: make([]simd.Row, front.Rows()), binned: front.Features(), screen: d.Screen, outputs: front.Outputs(),
		Extras: make([]simd.Row, extraRows), extra: newExtraIntake(d, extraRows, stored),
		size: binning.Format.Bytes(), wide: stored == shots.Float64, projector: simd.NewProjector(binning),
	}
}

// Take processes up to simd.Lanes consecutive shots. The features of a shot that fails the screen are zero.
func (in *Intake) Take(shots []byte) {
	in.projector.Project(in.Features, &in.Extremes, shots)
	in.extra.take(in.Extras, shots)
	var energy simd.Row
	simd.Dot(&energy, in.Features[:in.binned], in.Features)
	if in.screen.DropRepeats {
		in.fingerprint(&energy)
	}
	count := len(shots) / in.size
	if in.screen.CheckAll(in.Status[:count], &in.Extremes, &energy) {
		return
	}
	for l := range count {
		// The extremes are float32, in which a small signal on a large offset looks constant.
		if shot := shots[l*in.size : (l+1)*in.size]; in.Status[l] == replay.Blank && in.wide && !bytes.Equal(shot[8:], shot[:in.size-8]) {
			in.Status[l] = replay.Good
		}
		if in.Status[l] != replay.Good {
			clearLane(in.Features, l)
			clearLane(in.Extras, l)
		}
	}
}

func clearLane(rows []simd.Row, lane int) {
	for i := range rows {
		rows[i][lane] = 0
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
	in.transform(in.Features[:in.binned], lane, a, b)
	in.transform(in.Extras[in.extra.fineFrom:], lane, a, b)
}

// transform maps each bin x of one lane to a·x + b.
func (in *Intake) transform(bins []simd.Row, lane int, a, b complex128) {
	for i := 0; i < len(bins); i += in.outputs {
		if in.outputs == 1 {
			bins[i][lane] = float32(real(a))*bins[i][lane] + float32(real(b))
			continue
		}
		z := a*complex(float64(bins[i][lane]), float64(bins[i+1][lane])) + b
		bins[i][lane] = float32(real(z))
		bins[i+1][lane] = float32(imag(z))
	}
}
