package calibrate

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// labelled is an input of integrated shots in one stream.
type labelled struct {
	values []float32
	labels []shots.Label
}

func (l labelled) Shots() (*shots.Run, error) {
	run, err := shots.Arrays[float32]{Samples: 1, Channels: 2, Values: [][]float32{l.values}, Labels: []shots.Label{shots.Unlabelled}}.Shots()
	run.Readouts[0].Streams[0].Labels = func(dst []shots.Label, first, _ int) { copy(dst, l.labels[first:]) }
	return run, err
}

// blobF is the F of two blobs 4σ apart.
var blobF = math.Erf(math.Sqrt2)

// drawn draws a shot of each state from blobs 4σ apart about the origin, through a change of the signal chain.
func drawn(seed uint64, states []shots.Label, through func(row int, z complex128) complex128) (values []float32) {
	rng := rand.New(rand.NewPCG(seed, 7))
	for row, state := range states {
		z := complex(-2+rng.NormFloat64(), rng.NormFloat64())
		if state == shots.Excited {
			z += 4
		}
		if through != nil {
			z = through(row, z)
		}
		values = append(values, float32(real(z)), float32(imag(z)))
	}
	return values
}

func repeated(count int, pattern ...shots.Label) []shots.Label {
	labels := make([]shots.Label, count)
	for i := range labels {
		labels[i] = pattern[i%len(pattern)]
	}
	return labels
}

func resultOf(t *testing.T, input Input, o Options) summary.Result {
	t.Helper()
	_, s, err := Run(t.Context(), input, o)
	if err != nil {
		t.Fatal(err)
	}
	return s.Results[0]
}

func TestSlipsAreFoundAndRealigned(t *testing.T) {
	const count = 6000
	g, e, h, x := shots.Ground, shots.Excited, shots.Herald, shots.Skip
	rng := rand.New(rand.NewPCG(1, 1))
	random := make([]shots.Label, count+9)
	for i := range random {
		random[i] = shots.Label(rng.IntN(2))
	}
	for name, c := range map[string]struct {
		labels []shots.Label
		// From each of these rows on, so many more shots are lost.
		lost [][2]int
	}{
		"a lost trigger":       {repeated(count+9, g, e), [][2]int{{4200, 1}}},
		"one in the middle":    {repeated(count+9, g, e), [][2]int{{3000, 1}}},
		"one near the start":   {repeated(count+9, g, e), [][2]int{{100, 1}}},
		"an order restarts":    {repeated(count+9, h, g, x, h, e, x), [][2]int{{2000, 4}, {4000, 4}}},
		"random preparations":  {random, [][2]int{{1500, 1}, {5000, 2}}},
		"one trigger too many": {random, [][2]int{{2500, -1}}},
	} {
		var states []shots.Label
		for row, shift, next := 0, 0, 0; row < count; row++ {
			if next < len(c.lost) && row == c.lost[next][0] {
				shift += c.lost[next][1]
				next++
			}
			state := c.labels[row+shift]
			if state == x {
				state = c.labels[row+shift-1]
			}
			states = append(states, state)
		}
		input := labelled{drawn(1, states, nil), c.labels}
		r := resultOf(t, input, Options{})
		if !r.Raised(summary.SequenceSlip) || r.Raised(summary.Drifted) || r.Budget != nil || r.Thermal != nil || len(r.Alignment.Slips) != len(c.lost) {
			t.Errorf("%s: %+v, %v", name, r.Alignment, r.Warnings)
			continue
		}
		for i, slip := range r.Alignment.Slips {
			if at := c.lost[i][0]; slip.FirstShot > at || slip.LastShot < at || slip.LastShot-slip.FirstShot > 60 {
				t.Errorf("%s: the slip at %d is given as %+v", name, at, slip)
			}
		}
		r = resultOf(t, input, Options{Realign: true})
		wantWarnings(t, r, summary.SequenceSlip)
		wantNear(t, name+": F", r.Filters[summary.Threshold].Fidelity, blobF)
	}
}

// The shots were taken in turn, and then sorted into a dataset for each preparation.
func TestSlipsAreFoundInADatasetForEachState(t *testing.T) {
	const count = 3000
	for _, at := range []int{200, 1500, 2400} {
		input := shots.Arrays[float32]{Samples: 1, Channels: 2, Labels: []shots.Label{shots.Ground, shots.Excited}}
		for k, label := range input.Labels {
			states := append(repeated(at, label), repeated(count-at, input.Labels[1-k])...)
			input.Values = append(input.Values, drawn(uint64(k), states, nil))
		}
		r := resultOf(t, input, Options{})
		if !r.Raised(summary.SequenceSlip) || r.Raised(summary.Drifted) || r.Thermal != nil || len(r.Alignment.Slips) != 1 {
			t.Fatalf("a slip at %d: %+v, %v", at, r.Alignment, r.Warnings)
		}
		if slip := r.Alignment.Slips[0]; slip.FirstShot > at || slip.LastShot < at || slip.LastShot-slip.FirstShot > 30 {
			t.Errorf("the slip at %d is given as %+v", at, slip)
		}
		r = resultOf(t, input, Options{Realign: true})
		wantWarnings(t, r, summary.SequenceSlip)
		wantNear(t, "F", r.Filters[summary.Threshold].Fidelity, blobF)
	}
}

func TestOtherChangesAreNoSlips(t *testing.T) {
	const count = 4000
	labels := repeated(count, shots.Ground, shots.Excited)
	for name, through := range map[string]func(int, complex128) complex128{
		"nothing": nil,
		"a phase that turns by half a cycle": func(row int, z complex128) complex128 {
			return z * cmplx.Rect(1, math.Pi*float64(row)/count)
		},
		"a sign that flips about another point": func(row int, z complex128) complex128 {
			return (z + 5i) * complex(math.Copysign(1, float64(2800-row)), 0)
		},
		"a stretch with no signal": func(row int, z complex128) complex128 {
			if row > 1000 && row < 2500 {
				return complex(imag(z), real(z)-float64(4*(row%2)-2))
			}
			return z
		},
	} {
		for seed := range uint64(3) {
			if r := resultOf(t, labelled{drawn(seed, labels, through), labels}, Options{}); r.Raised(summary.SequenceSlip) || r.Raised(summary.PeriodicShots) {
				t.Errorf("%s: %v", name, r.Warnings)
			}
		}
	}
}

func TestRealigningShotsWithoutContrastGainsNothing(t *testing.T) {
	for seed := range uint64(5) {
		input := labelled{drawn(seed, repeated(4000, shots.Ground), nil), repeated(4000, shots.Ground, shots.Excited)}
		wantWarnings(t, resultOf(t, input, Options{Realign: true}), summary.NoContrast)
	}
}

func TestHeraldsTellOfSwappedLabels(t *testing.T) {
	g, e, h := shots.Ground, shots.Excited, shots.Herald
	values := drawn(1, repeated(6000, g, e, g, g), nil)
	r := resultOf(t, labelled{values, repeated(6000, h, g, h, e)}, Options{})
	wantWarnings(t, r, summary.LabelsSwapped)
	if r.Herald != nil {
		t.Errorf("heralding is scored: %+v", r.Herald)
	}
	wantWarnings(t, resultOf(t, labelled{values, repeated(6000, h, e, h, g)}, Options{}))
}

var integratedIQ = Shape{Samples: 1, Channels: 2}

func TestResetReadingsAmongTheShotsAreNamed(t *testing.T) {
	g, e := shots.Ground, shots.Excited
	r := resultOf(t, InMemory(integratedIQ, drawn(1, repeated(4000, g), nil), drawn(2, repeated(4000, g, g, g, e), nil)), Options{})
	wantWarnings(t, r, summary.PeriodicShots)
	if message := r.Warnings[0].Message; !strings.Contains(message, "every 4 shots") || !strings.Contains(message, "--sequence x,x,x,g") || r.Budget != nil {
		t.Errorf("the warning is %q, and the budget %+v", message, r.Budget)
	}
}

func TestStaleCopiesOfIntegratedShotsAreDropped(t *testing.T) {
	ground, excited := drawn(1, repeated(3000, shots.Ground), nil), drawn(2, repeated(3000, shots.Excited), nil)
	for i := 0; i < len(excited); i += 2 * 100 {
		copy(excited[i:], ground[:2])
	}
	if r := resultOf(t, InMemory(integratedIQ, ground, excited), Options{}); r.DroppedBy.Repeated < 28 || r.DroppedBy.Repeated > 30 {
		t.Errorf("%d of 30 copies were dropped", r.DroppedBy.Repeated)
	}
	// Coarse values meet their equals by chance.
	for _, steps := range []float64{10, 1000, 1e5} {
		round := func(_ int, z complex128) complex128 {
			return complex(math.Round(steps*real(z)), math.Round(steps*imag(z)))
		}
		input := InMemory(integratedIQ, drawn(1, repeated(20_000, shots.Ground), round), drawn(2, repeated(20_000, shots.Excited), round))
		if r := resultOf(t, input, Options{}); r.DroppedBy.Repeated > 0 {
			t.Errorf("with %g steps in σ, %d shots were dropped", steps, r.DroppedBy.Repeated)
		}
	}
}

func TestWrappedSumsAreNoLeakage(t *testing.T) {
	for _, bits := range []float64{16, 32} {
		end := math.Exp2(bits - 1)
		wrap := func(_ int, z complex128) complex128 {
			z = z*complex(end/100, 0) + complex(0.975*end, 0)
			return complex(math.Mod(real(z)+end, 2*end)-end, imag(z))
		}
		r := resultOf(t, InMemory(integratedIQ, drawn(1, repeated(2000, shots.Ground), wrap), drawn(2, repeated(2000, shots.Excited), wrap)), Options{})
		wantWarnings(t, r, summary.Clipping)
	}
}

func TestOptionsThatHaveNoEffectAreNamed(t *testing.T) {
	input := InMemory(integratedIQ, drawn(1, repeated(500, shots.Ground), nil), drawn(2, repeated(500, shots.Excited), nil))
	r := resultOf(t, input, Options{T1: 1e-5, Tones: []float64{5e7}})
	wantWarnings(t, r, summary.IgnoredOption, summary.IgnoredOption)
	if r.Fit.GivenT1 {
		t.Error("the summary says that T1 was given")
	}
}
