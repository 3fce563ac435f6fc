package features

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/simd"
	"qreplay/internal/shots"
)

func normals(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = rng.NormFloat64()
	}
	return values
}

func TestExpandedWeightsScoreAsTheKernelDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, f := range []FrontEnd{
		{Channels: 1, Live: []int{0}}, {Channels: 2, Live: []int{0, 1}}, {Channels: 2, Live: []int{1}},
		{Channels: 1, Live: []int{0}, Carrier: 0.13}, {Channels: 2, Live: []int{0, 1}, Carrier: -0.21},
	} {
		f.Samples, f.Edges, f.Gain, f.Centre = 60, []int{0, 3, 10, 31, 60}, 0.7, [2]float64{0.4, -1}
		shot, kernel, features := normals(rng, f.Samples*f.Channels), normals(rng, f.Features()), make([]simd.Row, f.Features())
		simd.NewProjector(f.Binning(shots.Float64)).Project(features, &simd.Extremes{}, shots.Raw(shot))
		var want float64
		for i, k := range kernel {
			want += k * float64(features[i][0])
		}
		weights := f.Expand(kernel)
		if got := floats.Dot(weights, shot) - f.AtCentre(weights); math.Abs(got-want) > 1e-5 || !floats.EqualApprox(f.Contract(weights), kernel, 1e-5) {
			t.Errorf("%+v: the weights give %v and the kernel %v, or Contract does not undo Expand", f, got, want)
		}
	}
}

// averaged has a weak tone in the excited shots only, beside a strong spur in all of them.
func averaged(t *testing.T, channels int, carrier float64) *Averages {
	rng, format := rand.New(rand.NewPCG(2, 2)), shots.Format{Type: shots.Float64, Samples: 400, Channels: channels}
	var records [][]byte
	survey := NewSurvey(format, 1000)
	for row := range 400 {
		shot := normals(rng, format.Values())
		for i := range shot {
			phase := func(f float64) float64 { return 2*math.Pi*f*float64(i/channels) - math.Pi/2*float64(i%channels) }
			shot[i] += 5*math.Cos(phase(0.31)) + 0.3*float64(row%2)*math.Cos(phase(carrier))
		}
		records = append(records, shots.Raw(shot))
		survey.Add(records[row], []shots.Label{shots.Label(row % 2)})
	}
	if err := survey.Finish(); err != nil {
		t.Fatal(err)
	}
	a := NewAverages(survey, []int{2})
	for row, shot := range records {
		a.Add(shot, []shots.Label{shots.Label(row % 2)})
	}
	return a
}

func TestFindTonesGivesTheToneWithItsSign(t *testing.T) {
	for _, c := range []struct {
		channels int
		carrier  float64
	}{{1, 0}, {2, 0}, {1, 0.0473}, {1, 0.4}, {2, 0.0473}, {2, -0.0473}} {
		if got := averaged(t, c.channels, c.carrier).FindTones(0); len(got) != 1 || math.Abs(got[0]-c.carrier) > 2e-4 || (got[0] == 0) != (c.carrier == 0) {
			t.Errorf("%d channels: found %v, want %v", c.channels, got, c.carrier)
		}
	}
}
