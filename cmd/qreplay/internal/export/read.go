package export

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"qreplay/calibrate"
)

// Read turns a JSON file of any target back into the weights that it applies to the recording's stored numbers.
// A file that names no target is read as the plain one, which then needs only "i".
func Read(data []byte) (calibrate.GivenWeights, error) {
	h, err := decode[header](data)
	if err != nil {
		return calibrate.GivenWeights{}, err
	}
	if h.Format > Format {
		return calibrate.GivenWeights{}, fmt.Errorf("it has format %d, and this qreplay reads up to %d: upgrade qreplay", h.Format, Format)
	}
	var w calibrate.GivenWeights
	switch h.Target {
	case "", JSON:
		w, err = readPlain(data, h.Target == JSON)
	case OPX:
		w, err = readController(data, h, opxFile.loaded)
	case SHFQA:
		w, err = readController(data, h, shfqaFile.loaded)
	case Qblox:
		w, err = readController(data, h, qbloxFile.loaded)
	case QICK:
		w, err = readController(data, h, qickFile.loaded)
	default:
		err = fmt.Errorf("its target %q is not one that qreplay exports to", h.Target)
	}
	w.Qubit = h.Qubit
	return w, err
}

// ownFile is the plain file as a user may write it, with only some of the keys.
type ownFile struct {
	Dt        float64   `json:"dt_s"`
	Delay     float64   `json:"delay_s"`
	Carrier   *float64  `json:"if_hz"`
	Threshold *float64  `json:"threshold"`
	I         []float64 `json:"i"`
	Q         []float64 `json:"q"`
}

func decode[F jsonFile | header | ownFile](data []byte) (file F, err error) {
	if err := json.Unmarshal(data, &file); err != nil {
		return file, fmt.Errorf("it is not a file of weights as `qreplay export` writes them (%w)", err)
	}
	return file, nil
}

func readPlain(data []byte, exported bool) (calibrate.GivenWeights, error) {
	file, err := decode[ownFile](data)
	if err == nil && len(file.I) == 0 {
		err = errors.New(`it has no list "i" of weights: give the file that ` + "`qreplay export` wrote, or one with the same keys")
	}
	if exported {
		file.Carrier = new(0.0) // Any carrier is in the weights already.
	}
	return calibrate.GivenWeights{I: file.I, Q: file.Q, Dt: file.Dt, Start: file.Delay, Carrier: file.Carrier, Threshold: file.Threshold}, err
}

// loaded is what a controller does with its file: it calls a shot excited if Re Σ conj(weight)·z > threshold,
// for its input z at baseband.
type loaded struct {
	weights   []complex128
	dt, delay float64
	carrier   float64 // on which the recording holds that baseband
	threshold float64
}

func readController[F jsonFile](data []byte, h header, load func(F) (loaded, error)) (calibrate.GivenWeights, error) {
	file, err := decode[F](data)
	if err != nil {
		return calibrate.GivenWeights{}, err
	}
	l, err := load(file)
	if err != nil {
		return calibrate.GivenWeights{}, err
	}
	if !(l.dt > 0) {
		return calibrate.GivenWeights{}, errors.New("its dt_s is missing, or not above zero")
	}
	i, q := steps{values: l.weights}.scaled(cmp.Or(h.InputScale, 1)).parts(1)
	return calibrate.GivenWeights{I: i, Q: q, Dt: l.dt, Start: l.delay, Carrier: &l.carrier, Threshold: &l.threshold}, nil
}

func (f opxFile) loaded() (loaded, error) {
	cosine, err := perNanosecond(f.Weights.Cos.Cosine)
	if err != nil {
		return loaded{}, err
	}
	sine, err := perNanosecond(f.Weights.Cos.Sine)
	if err != nil {
		return loaded{}, err
	}
	weights, err := combine(cosine, sine, 1, -1)
	return loaded{weights: weights, dt: opxPeriod, carrier: f.Carrier, threshold: f.Threshold * opxDivisor}, err
}

// perNanosecond spells out (value, nanoseconds) pairs.
func perNanosecond(pairs [][2]float64) ([]float64, error) {
	var values []float64
	for _, pair := range pairs {
		length := pair[1]
		if length < 0 || length != math.Trunc(length) || float64(len(values))+length > maxCells {
			return nil, fmt.Errorf("a segment of %g ns is impossible: lengths are whole, and add up to at most %d ns", length, maxCells)
		}
		for range int(length) {
			values = append(values, pair[0])
		}
	}
	return values, nil
}

func (f shfqaFile) loaded() (loaded, error) {
	weights, err := combine(f.Real, f.Imag, 1, -1)
	for n := range weights {
		weights[n] *= cmplx.Rect(1, -2*math.Pi*f.Carrier*(f.Delay+float64(n)*f.Dt))
	}
	recorded := cmp.Or(f.RecordedCarrier, &f.Carrier)
	return loaded{weights: weights, dt: f.Dt, delay: f.Delay, carrier: *recorded, threshold: f.Threshold}, err
}

func (f qbloxFile) loaded() (loaded, error) {
	sin, cos := math.Sincos(f.Rotation * math.Pi / 180)
	gain := cmp.Or(f.DemodulationGain, 1)
	weights, err := combine(f.Weights.Path0.Data, f.Weights.Path1.Data, gain*cos, -gain*sin)
	return loaded{weights: weights, dt: qbloxPeriod, delay: f.Delay, carrier: f.Carrier, threshold: f.Threshold}, err
}

func (f qickFile) loaded() (loaded, error) {
	// The buffer's sum of −i·z·weight is projected on the axis at the file's angle.
	axis := cmplx.Rect(1, f.Angle)
	weights := make([]complex128, len(f.Weights))
	for n, pair := range f.Weights {
		weights[n] = axis * cmplx.Conj(-1i*complex(float64(pair[0]), float64(pair[1])))
	}
	threshold := f.Threshold * qickDivisor * float64(len(weights))
	return loaded{weights: weights, dt: f.Dt, delay: f.Delay, carrier: f.Carrier, threshold: threshold}, nil
}

// combine makes complex weights from two lists, each with a factor.
func combine(re, im []float64, reFactor, imFactor float64) ([]complex128, error) {
	if len(re) != len(im) {
		return nil, fmt.Errorf("its two lists of weights have the unequal lengths %d and %d", len(re), len(im))
	}
	weights := make([]complex128, len(re))
	for n := range weights {
		weights[n] = complex(reFactor*re[n], imFactor*im[n])
	}
	return weights, nil
}
