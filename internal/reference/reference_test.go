package reference

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"qreplay/internal/shots"
)

const samples, count = 200, 80

// wave gives a channel's value without noise, for a state, a shot's phase and a sample.
type wave func(state int, phase float64, n int) float64

// bench describes a recording. A reference that lies apart has a tenth of the noise.
type bench struct {
	channels, apart []wave
	spread          float64 // of the phase, which is uniform
	noise           float64
}

// response rings up to a level that differs between the states in its phase, as a cavity's does.
func response(state, n int) complex128 {
	return cmplx.Rect(4*(1-math.Exp(-float64(n)/20)), 0.7+float64(state))
}

func signal(frequency, multiple, shift float64) wave {
	return func(state int, phase float64, n int) float64 {
		return 7 + real(response(state, n)*cmplx.Rect(1, 2*math.Pi*frequency*float64(n)+multiple*phase-shift))
	}
}

func steady(frequency, multiple, shift float64) wave {
	return func(_ int, phase float64, n int) float64 {
		return 30 * math.Cos(2*math.Pi*frequency*float64(n)+multiple*phase-shift)
	}
}

func constant(int, float64, int) float64 { return 3 }

func sum(a, b wave, weight float64) wave {
	return func(state int, phase float64, n int) float64 { return a(state, phase, n) + weight*b(state, phase, n) }
}

func (b bench) readout(seed uint64) *shots.Readout {
	record := func(waves []wave, noise float64) *shots.Readout {
		phases, rng := rand.New(rand.NewPCG(seed, 1)), rand.New(rand.NewPCG(seed, math.Float64bits(noise)))
		arrays := shots.Arrays[float64]{Samples: samples, Channels: len(waves), Labels: []shots.Label{shots.Ground, shots.Excited}, Values: make([][]float64, 2)}
		for state := range arrays.Values {
			for range count {
				phase := b.spread * (phases.Float64() - 0.5)
				for i := range samples * len(waves) {
					arrays.Values[state] = append(arrays.Values[state], waves[i%len(waves)](state, phase, i/len(waves))+noise*rng.NormFloat64())
				}
			}
		}
		run, _ := arrays.Shots()
		return run.Readouts[0]
	}
	readout := record(b.channels, b.noise)
	if b.apart != nil {
		apart := record(b.apart, b.noise/10)
		readout.Reference = shots.Reference{Name: "ref", Format: apart.Format, Units: apart.Units}
		for i := range readout.Streams {
			readout.Streams[i].NewReferenceReader = apart.Streams[i].NewReader
		}
	}
	return readout
}

// scatter is the rms of the excited shots about their mean record.
func scatter(t *testing.T, readout *shots.Readout) float64 {
	t.Helper()
	block, err := readout.Streams[1].NewReader()(0, count)
	if err != nil {
		t.Fatal(err)
	}
	size := block.Format.Values()
	means := make([]float64, size)
	values := shots.View[float32](block.Data)
	for i, v := range values {
		means[i%size] += float64(v) / count
	}
	var squares float64
	for i, v := range values {
		squares += math.Pow(float64(v)-means[i%size], 2)
	}
	return math.Sqrt(squares / float64(len(values)))
}

const (
	free    = 2 * math.Pi
	quarter = math.Pi / 2
)

func TestTheShotsOfAStateAgreeOnceTurnedBack(t *testing.T) {
	for name, c := range map[string]struct {
		bench
		channel  int
		multiple float64
	}{
		"channel 1":      {bench{channels: []wave{signal(0.1, 1, 0), steady(0.1, 1, 0)}, spread: free}, 1, 1},
		"channel 0":      {bench{channels: []wave{steady(0.213, 1, 2), signal(0.213, 1, 0)}, spread: free}, 0, 1},
		"slow carrier":   {bench{channels: []wave{signal(0.04, 1, 0), steady(0.04, 1, 0)}, spread: free}, 1, 1},
		"fast carrier":   {bench{channels: []wave{signal(0.41, 1, 0), steady(0.41, 1, 0)}, spread: free}, 1, 1},
		"one oscillator": {bench{channels: []wave{signal(0.1, 1, 0), steady(0.17, 1, 0)}, spread: free}, 1, 1},
		"other sideband": {bench{channels: []wave{signal(0.1, -1, 0), steady(0.06, 1, 0)}, spread: free}, 1, -1},
		"clock":          {bench{channels: []wave{signal(0.15, 5, 0), steady(0.03, 1, 0)}, spread: free}, 1, 5},
		"delay":          {bench{channels: []wave{signal(0.2, 2.5, 0), steady(0.08, 1, 0)}, spread: 1}, 1, 2.5},
		"steady phase":   {bench{channels: []wave{signal(0.1, 1, 0), steady(0.1, 1, 0)}}, 1, 1},
		"pickup":         {bench{channels: []wave{signal(0.1, 1, 0), sum(steady(0.1, 1, 0), signal(0.1, 1, 0), 0.02)}, spread: free}, 1, 1},
		"two qubits":     {bench{channels: []wave{sum(signal(0.07, 1, 0), signal(0.19, 1, 0), 1), steady(0.12, 1, 0)}, spread: free}, 1, 1},
		"apart":          {bench{channels: []wave{signal(0.1, 1, 0)}, apart: []wave{steady(0.1, 1, 0)}, spread: free}, Apart, 1},
		"I and Q apart": {bench{
			channels: []wave{signal(0, 1, 0), signal(0, 1, quarter)}, apart: []wave{steady(0, 1, 0), steady(0, 1, quarter)}, spread: free,
		}, Apart, 1},
	} {
		c.noise = 0.3
		readout := c.readout(1)
		found, err := Find(readout)
		if err != nil || found == nil {
			t.Errorf("%s: no reference was found (%v)", name, err)
			continue
		}
		if found.Channel != c.channel || math.Abs(found.Multiple-c.multiple) > 0.02 {
			t.Errorf("%s: found %+v", name, found.Correction)
		}
		// Only the noise is left, and as much of it as there was.
		if got := scatter(t, found.Apply(readout)) / c.noise; math.Abs(got-1) > 0.05 {
			t.Errorf("%s: the shots scatter by %.3f times the noise", name, got)
		}
	}
}

func TestOrdinaryRecordsHaveNoReference(t *testing.T) {
	spur := steady(0.23, 0, 0)
	idleQubit := func(_ int, phase float64, n int) float64 { return signal(0.1, 1, 2)(0, phase, n) }
	for name, b := range map[string]bench{
		"baseband":             {channels: []wave{signal(0, 1, 0), signal(0, 1, quarter)}},
		"carrier":              {channels: []wave{signal(0.1, 1, 0), signal(0.1, 1, quarter)}},
		"free phase":           {channels: []wave{signal(0.1, 1, 0), signal(0.1, 1, quarter)}, spread: free},
		"unbalanced mixer":     {channels: []wave{signal(0.1, 1, 0), sum(constant, signal(0.1, 1, 1.2), 0.5)}, spread: 0.5},
		"feedthrough":          {channels: []wave{sum(signal(0.1, 1, 0), steady(0.1, 1, 0), 5), sum(signal(0.1, 1, 1.3), steady(0.1, 1, 1.3), 5)}},
		"spur on both":         {channels: []wave{sum(signal(0.1, 1, 0), spur, 1), sum(signal(0.1, 1, quarter), spur, 1)}},
		"spur beside baseband": {channels: []wave{signal(0, 1, 0), spur}},
		"idle second qubit":    {channels: []wave{signal(0.1, 1, 0), sum(constant, idleQubit, 10)}},
		"idle input":           {channels: []wave{signal(0.1, 1, 0), constant}},
		"clock on idle input":  {channels: []wave{signal(0.1, 1, 0), spur}},
		"unrelated tone":       {channels: []wave{signal(0.1, 0, 0), steady(0.1, 1, 0)}, spread: free},
	} {
		for seed, noise := range []float64{0.1, 3, 30} {
			b.noise = noise
			if found, err := Find(b.readout(uint64(seed))); found != nil || err != nil {
				t.Errorf("%s in noise of %g: a reference was found, or %v", name, noise, err)
			}
		}
	}
}

func TestAStatedOrCalibratedReferenceMustBeThere(t *testing.T) {
	good := bench{channels: []wave{signal(0.1, 1, 0), steady(0.1, 1, 0)}, spread: free, noise: 1}.readout(1)
	off := bench{channels: []wave{signal(0.1, 1, 0), constant}, spread: free, noise: 1}.readout(1)
	found, _ := Find(good)
	if err := found.Match(off); err == nil || !strings.Contains(err.Error(), "missing from channel 1") {
		t.Errorf("shots without the tone give %v", err)
	}
	off.Reference.Choice = shots.ReferenceOnChannel1
	if _, err := Find(off); err == nil || !strings.Contains(err.Error(), "no steady tone") {
		t.Errorf("an idle channel gives %v", err)
	}
	good.Reference.Choice = shots.NoReference
	if again, _ := Find(good); again != nil || found.Match(good) == nil {
		t.Error("none was ignored")
	}
}

func TestAFreePhaseIsToldFromALackOfContrast(t *testing.T) {
	opposite := func(state int, _ float64, n int) float64 { return steady(0.1, 1, 0)(0, math.Pi*float64(state), n) }
	for name, c := range map[string]struct {
		bench
		want bool
	}{
		"real":          {bench{channels: []wave{signal(0.1, 1, 0)}, spread: free}, true},
		"baseband":      {bench{channels: []wave{signal(0, 1, 0), signal(0, 1, quarter)}, spread: free}, true},
		"noise":         {bench{channels: []wave{constant, constant}}, false},
		"no contrast":   {bench{channels: []wave{steady(0.1, 1, 0)}, spread: 0.3}, false},
		"two clouds":    {bench{channels: []wave{opposite}}, false},
		"steady levels": {bench{channels: []wave{signal(0, 1, 0), signal(0, 1, quarter)}}, false},
	} {
		c.noise = 3
		if got, err := FreePhase(c.readout(1)); got != c.want || err != nil {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}
