package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"qreplay/internal/shots"
)

var transmonShot = shots.Format{Type: shots.Int16, Samples: 250, Channels: 2}

func encodeAs[T shots.Value](values []float64) []byte {
	out := make([]T, len(values))
	for i, v := range values {
		out[i] = T(v)
	}
	return shots.Raw(out)
}

// signals gives each type's encoder, and a range of values that is hard for it.
var signals = [...]struct {
	encode    func([]float64) []byte
	low, high float64
}{
	shots.Int8:    {encodeAs[int8], -128.9, 127.9},
	shots.Uint8:   {encodeAs[uint8], 0, 255.9},
	shots.Int16:   {encodeAs[int16], -32768.9, 32767.9},
	shots.Uint16:  {encodeAs[uint16], 32760, 32777},
	shots.Float32: {encodeAs[float32], -3.01e-12, -3e-12},
	shots.Float64: {encodeAs[float64], 3e-4 - 1e-9, 3e-4 + 1e-9},
}

func randomShots(rng *rand.Rand, f shots.Format, count int) []byte {
	signal, values := signals[f.Type], make([]float64, count*f.Values())
	for i := range values {
		values[i] = signal.low + rng.Float64()*(signal.high-signal.low)
	}
	return signal.encode(values)
}

// randomBinning has bins of 1 to widest samples, and means if weightRows is 0.
func randomBinning(rng *rand.Rand, f shots.Format, widest, weightRows int) Binning {
	low, span := signals[f.Type].low, signals[f.Type].high-signals[f.Type].low
	b := Binning{Format: f, Centre: [2]float64{low + span*rng.Float64(), low + span*rng.Float64()}, Gain: 1 / span, Edges: []int{0}}
	for edge := 0; edge < f.Samples; {
		edge = min(f.Samples, edge+1+rng.IntN(widest))
		b.Edges = append(b.Edges, edge)
	}
	for range weightRows {
		weights := make([]float32, f.Values())
		for i := range weights {
			weights[i] = rng.Float32() / float32(widest)
		}
		b.Weights = append(b.Weights, weights)
	}
	return b
}

// projectByDefinition returns the features, then the least and the greatest values.
func projectByDefinition(b Binning, raw []byte) (features, extremes []float64) {
	features, extremes = make([]float64, b.outputs()*(len(b.Edges)-1)*Lanes), make([]float64, 2*Lanes)
	block, values := shots.Block{Format: b.Format, Data: raw}, make([]float64, b.Format.Values())
	for l := range block.Len() {
		shots.Decode(values, block.Shot(l), b.Format.Type)
		extremes[l], extremes[Lanes+l] = float64(float32(slices.Min(values))), float64(float32(slices.Max(values)))
		for i, v := range values {
			channel := i % b.Format.Channels
			bin, _ := slices.BinarySearch(b.Edges[1:], i/b.Format.Channels+1)
			x, first := (v-b.Centre[channel])*b.Gain, bin*b.outputs()
			if b.Weights == nil {
				features[(first+channel)*Lanes+l] += x / float64(b.Edges[bin+1]-b.Edges[bin])
			}
			for k, weights := range b.Weights {
				features[(first+k)*Lanes+l] += x * float64(weights[i])
			}
		}
	}
	return features, extremes
}

func checkProject(t *testing.T, rng *rand.Rand, p *Projector, b Binning, shots []byte) []float64 {
	t.Helper()
	want, wantExtremes := projectByDefinition(b, shots)
	dst, extremes := randomTile(rng, len(want)/Lanes+1), Extremes{Low: Row{31: -1e9}, High: Row{31: 1e9}}
	want = append(want, flat(dst[len(dst)-1:])...)
	p.Project(dst, &extremes, shots)
	checkClose(t, flat(dst), want, 1e-6)
	checkClose(t, flat([]Row{extremes.Low, extremes.High}), wantExtremes, 0)
	return flat(dst)
}

func TestProject(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) (all []float64) {
		for range 500 {
			f := shots.Format{Type: shots.Type(rng.IntN(len(signals))), Samples: 1 + rng.IntN(1<<rng.IntN(10)), Channels: 1 + rng.IntN(2)}
			b := randomBinning(rng, f, 1<<rng.IntN(10), max(0, rng.IntN(9)-3))
			p := NewProjector(b)
			for _, count := range []int{Lanes, rng.IntN(Lanes)} {
				all = append(all, checkProject(t, rng, p, b, randomShots(rng, f, count))...)
			}
		}
		return all
	})
}

func TestProjectKeepsPrecisionInLongBins(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) (all []float64) {
		for _, stored := range []shots.Type{shots.Int16, shots.Uint16, shots.Float64} {
			f := shots.Format{Type: stored, Samples: 200_001, Channels: 1}
			b := randomBinning(rng, f, f.Samples, 0)
			b.Edges, b.Centre[0] = []int{0, 3, f.Samples}, signals[stored].low
			all = append(all, checkProject(t, rng, NewProjector(b), b, randomShots(rng, f, 2))...)
		}
		return all
	})
}

func TestProjectTakesEverySixteenBitCodeOnIAndQ(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) (all []float64) {
		codes := make([]uint16, 1<<16)
		for i, code := range rng.Perm(len(codes)) {
			codes[i] = uint16(code)
		}
		for _, stored := range []shots.Type{shots.Int16, shots.Uint16} {
			b := randomBinning(rng, shots.Format{Type: stored, Samples: len(codes) / Lanes / 2, Channels: 2}, 150, 0)
			b.Gain = 1.0 / (1 << 16)
			all = append(all, checkProject(t, rng, NewProjector(b), b, shots.Raw(codes))...)
		}
		return all
	})
}

func TestProjectKeepsNaNInItsLane(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) []float64 {
		for bad := range Lanes {
			f := shots.Format{Type: shots.Float32 + shots.Type(bad%2), Samples: 150, Channels: 2}
			b, shots := randomBinning(rng, f, 100, bad%3), randomShots(rng, f, Lanes)
			copy(shots[bad*f.Bytes()+rng.IntN(f.Values())*f.Type.Size():], signals[f.Type].encode([]float64{math.NaN()}))
			want, _ := projectByDefinition(b, shots)
			dst := make([]Row, len(want)/Lanes)
			NewProjector(b).Project(dst, new(Extremes), shots)
			for i, got := range flat(dst) {
				if math.IsNaN(got) != math.IsNaN(want[i]) {
					t.Fatalf("NaN in lane %d: row %d of lane %d is %g, want %g", bad, i/Lanes, i%Lanes, got, want[i])
				}
			}
		}
		return nil
	})
}

func TestProjectAllocatesNothing(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) []float64 {
		p, shots, dst := NewProjector(randomBinning(rng, transmonShot, 12, 0)), randomShots(rng, transmonShot, Lanes), make([]Row, 500)
		if n := testing.AllocsPerRun(3, func() {
			var extremes Extremes
			p.Project(dst, &extremes, shots)
			p.Project(dst, &extremes, shots[:transmonShot.Bytes()])
		}); n != 0 {
			t.Errorf("%g allocations", n)
		}
		return nil
	})
}
