package classify

import (
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"qreplay/calibrate"
	"qreplay/internal/hdf5"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// crosstalking writes integrated shots of three qubits, whose states lie 5σ apart.
// The channel of qubit 1 also holds 0.6 of the signal of qubit 2, with its noise. Dead qubits give zeros.
func crosstalking(t *testing.T, seed uint64, dead ...int) string {
	const count = 8000
	rng := rand.New(rand.NewPCG(seed, 1))
	var labels []uint8
	var values []float64
	for range count {
		var signal [3][2]float64
		for q := range signal {
			state := rng.IntN(2)
			labels, signal[q] = append(labels, uint8(state)), [2]float64{10 + 5*float64(state) + rng.NormFloat64(), rng.NormFloat64()}
		}
		for _, q := range dead {
			signal[q] = [2]float64{}
		}
		values = append(values, signal[0][0], signal[0][1], signal[1][0]+0.6*signal[2][0], signal[1][1]+0.6*signal[2][1], signal[2][0], signal[2][1])
	}
	path := filepath.Join(t.TempDir(), "run.h5")
	file, err := hdf5.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	write := func(name string, spec hdf5.Spec, data []byte) error {
		out, err := file.CreateDataset(name, spec)
		if err != nil {
			return err
		}
		return out.WriteRows(0, data)
	}
	if err := errors.Join(
		write("data", hdf5.Spec{Type: shots.Float64, Shape: []int{count, 3}, Members: []string{"r", "i"}}, shots.Raw(values)),
		write("prepared_state", hdf5.Spec{Type: shots.Uint8, Shape: []int{count, 3}}, labels), file.Close(),
	); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestCrosstalkBetweenChannelsIsShownAndTakenOut(t *testing.T) {
	path := crosstalking(t, 1)
	alone := math.Erf(5 / (2 * math.Sqrt2))
	kept, _ := analyzed(t, path, calibrate.Options{KeepCrosstalk: true})
	cleaned, calibration := analyzed(t, path, calibrate.Options{})
	later, err := classifyFile(t, crosstalking(t, 2), calibration, summary.Threshold, &memory{})
	if err != nil {
		t.Fatal(err)
	}
	for i, results := range [][]summary.Result{kept, cleaned, later} {
		r := results[1]
		f, cross := r.Filters[summary.Threshold].Fidelity.Value, r.CrossFidelity[2]
		if removed := i > 0; cross.Qubit != "q2" || removed != (math.Abs(f-alone) < 0.007) || removed != (math.Abs(cross.Fidelity.Value) < 0.01) {
			t.Errorf("case %d: F = %.4f where the qubit alone has %.4f; cross-fidelity %+v with %s", i, f, alone, cross.Fidelity, cross.Qubit)
		}
	}
	for qubit, refused := range map[string]bool{"q0": false, "q1": true} {
		entry, _ := calibration.Select(qubit, -1)
		if _, err := entry.Weights(summary.Threshold); refused != (err != nil && strings.Contains(err.Error(), "KeepCrosstalk")) {
			t.Errorf("the weights of %s gave %v", qubit, err)
		}
	}
}

func TestADeadQubitIsNamedAndTheRestGoOn(t *testing.T) {
	results, _ := analyzed(t, crosstalking(t, 1, 0), calibrate.Options{})
	if len(results) != 2 || len(results[0].Warnings) != 1 || !strings.HasSuffix(results[0].Warnings[0].Message, "no result: qubit q0.") {
		t.Errorf("%d results; the first warns %v", len(results), results[0].Warnings)
	}
	if _, _, err := analyze(t, crosstalking(t, 1, 0, 1, 2), calibrate.Options{}); err == nil || !strings.Contains(err.Error(), "constant") {
		t.Errorf("a file of zeros gave %v", err)
	}
}
