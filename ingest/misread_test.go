package ingest

import (
	"errors"
	"flag"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"qreplay/internal/hdf5"
	"qreplay/internal/shots"
)

var seeds = flag.Uint64("seeds", 1, "how many times to try each misreading")

// A dataset is given by its shape, and by the value at each index.
type dataset struct {
	shape []int
	at    func(index []int) float64
}

func saved(t *testing.T, dt float64, datasets map[string]dataset) string {
	path := filepath.Join(t.TempDir(), "run.h5")
	w := must(hdf5.Create(path))
	for name, d := range datasets {
		values, index := make([]float64, hdf5.Elements(d.shape)), make([]int, len(d.shape))
		for i := range values {
			for axis, rest := len(index)-1, i; axis >= 0; axis-- {
				index[axis] = rest % d.shape[axis]
				rest /= d.shape[axis]
			}
			values[i] = d.at(index)
		}
		must(0, must(w.CreateDataset(name, hdf5.Spec{Type: shots.Float64, Shape: d.shape})).WriteRows(0, shots.Raw(values)))
	}
	if dt > 0 {
		must(0, w.SetNumber("dt", dt))
	}
	must(0, w.Close())
	return path
}

// A qubit gives the same values whenever it is asked for the same shot. One preparation in 50 fails, and one excited shot in 12.
type qubit struct{ seed uint64 }

func (q qubit) random(keys ...int) *rand.Rand {
	key := uint64(0)
	for _, k := range keys {
		key = (key + uint64(k) + 1) * 0x9e3779b97f4a7c15
		key ^= key >> 29
	}
	return rand.New(rand.NewPCG(q.seed, key))
}

func (q qubit) level(prepared, shot, channel int) float64 {
	if q.random(prepared, shot).Float64() < []float64{0.02, 0.08}[prepared] {
		prepared = 1 - prepared
	}
	return [2][2]float64{{1, -2}, {4, 1}}[prepared][channel]
}

func (q qubit) integrated(prepared, shot, channel int) float64 {
	return q.level(prepared, shot, channel) + q.random(prepared, shot, channel).NormFloat64()
}

func (q qubit) sample(prepared, shot, time, channel int) float64 {
	ringUp := 1 - math.Exp(-math.Pow(float64(time)/8, 2))
	return ringUp*q.level(prepared, shot, channel) + 3*q.random(prepared, shot, time, channel).NormFloat64()
}

// white is a weak sample of a qubit that never fails and never decays.
func (q qubit) white(prepared, shot, time, channel int) float64 {
	return 0.6*float64(prepared)*(1-math.Exp(-float64(time)/2)) + q.random(prepared, shot, time, channel).NormFloat64()
}

// seldomDecaying is a strong, flat sample of a qubit whose T1 is 500 samples.
func (q qubit) seldomDecaying(prepared, shot, time, channel int) float64 {
	if float64(time) > 500*q.random(prepared, shot).ExpFloat64() {
		prepared = 0
	}
	return 1.6*float64(prepared) + q.random(prepared, shot, time, channel).NormFloat64()
}

func byState(shape []int, at func(prepared int, index []int) float64) map[string]dataset {
	return map[string]dataset{
		"ground":  {shape, func(index []int) float64 { return at(0, index) }},
		"excited": {shape, func(index []int) float64 { return at(1, index) }},
	}
}

// Each file is either read with no doubt, or doubted with the true reading as the first suggestion.
func TestReadingsAreTestedAgainstTheShots(t *testing.T) {
	const n = 1200
	for seed := range *seeds {
		q := qubit{seed}
		other := func(k int) qubit { return qubit{seed + 100*uint64(k+1)} }
		rows := func(prepared, channel [4]int) map[string]dataset {
			return map[string]dataset{"data": {[]int{4, n}, func(i []int) float64 { return q.integrated(prepared[i[0]], i[1], channel[i[0]]) }}}
		}
		inOrder := func(order func(shot int) int) map[string]dataset {
			return map[string]dataset{"data": {[]int{n, 2}, func(i []int) float64 { return q.integrated(order(i[0]), i[0], i[1]) }}}
		}
		for name, c := range map[string]struct {
			datasets map[string]dataset
			dt       float64
			first    string // empty if there is no doubt, and "none" if nothing is suggested
		}{
			"short trace":       {datasets: byState([]int{n, 12, 2}, func(p int, i []int) float64 { return q.sample(p, i[0], i[1]+6, i[2]) })},
			"short white trace": {datasets: byState([]int{n, 8, 2}, func(p int, i []int) float64 { return q.white(p, i[0], i[1]+4, i[2]) })},
			"short clean trace": {datasets: byState([]int{n, 4, 2}, func(p int, i []int) float64 { return q.white(p, i[0], i[1]+4, i[2]) + float64(p) }), dt: 1e-7},
			"rare decays":       {datasets: byState([]int{n, 10, 2}, func(p int, i []int) float64 { return q.seldomDecaying(p, i[0], i[1], i[2]) })},
			"flat white trace":  {datasets: byState([]int{n, 16}, func(p int, i []int) float64 { return q.white(p, i[0], i[1]+99, 0) })},
			"few flat traces":   {datasets: byState([]int{40, 400}, func(p int, i []int) float64 { return q.white(p, i[0], i[1]+99, 0) })},
			"time first":        {datasets: byState([]int{40, 400}, func(p int, i []int) float64 { return q.white(p, i[1], i[0], 0) }), first: "--axes time,shot"},
			"one channel":       {datasets: byState([]int{n, 80}, func(p int, i []int) float64 { return q.sample(p, i[0], i[1], 0) }), dt: 8e-9},
			"sweep":             {datasets: byState([]int{n, 9, 2}, func(p int, i []int) float64 { return other(i[1]).integrated(p, i[0], i[2]) + float64(i[1]*p) }), first: "--axes shot,sweep,iq"},
			"sweep with dt":     {datasets: byState([]int{n, 9, 2}, func(p int, i []int) float64 { return other(i[1]).integrated(p, i[0], i[2]) + float64(i[1]*p) }), dt: 8e-9, first: "--axes shot,sweep,iq"},
			"square sweep": {datasets: map[string]dataset{
				"ground":     {[]int{80, 80, 2}, func(i []int) float64 { return other(i[0]).integrated(0, i[1], i[2]) }},
				"excited":    {[]int{80, 80, 2}, func(i []int) float64 { return other(i[0]).integrated(1, i[1], i[2]) + float64(i[0])/10 }},
				"amplitudes": {[]int{80}, func(i []int) float64 { return float64(i[0]) / 100 }},
			}, first: "--axes sweep,shot,iq"},
			"rounds":   {datasets: byState([]int{300, 6, 2}, func(p int, i []int) float64 { return other(i[1]).integrated(p, i[0], i[2]) }), first: "--axes shot,shot,iq"},
			"batches":  {datasets: byState([]int{15, 100, 2}, func(p int, i []int) float64 { return other(i[0]).integrated(p, i[1], i[2]) }), first: "--axes shot,shot,iq"},
			"I then Q": {datasets: byState([]int{n, 100}, func(p int, i []int) float64 { return q.sample(p, i[0], i[1]%50, i[1]/50) }), dt: 8e-9, first: "--record-length 50 --axes shot,iq,time"},
			"I and Q in turn": {datasets: byState([]int{n, 100}, func(p int, i []int) float64 { return q.sample(p, i[0], i[1]/2, i[1]%2) * float64(1-2*(i[1]%2)) }),
				dt: 8e-9, first: "--record-length 50 --axes shot,time,iq"},
			"rows by state":   {datasets: rows([4]int{0, 0, 1, 1}, [4]int{0, 1, 0, 1}), first: "--ground /data[0],/data[1] --excited /data[2],/data[3]"},
			"rows by channel": {datasets: rows([4]int{0, 1, 0, 1}, [4]int{0, 0, 1, 1}), first: "--ground /data[0],/data[2] --excited /data[1],/data[3]"},
			"state then iq":   {datasets: map[string]dataset{"data": {[]int{2, 2, n}, func(i []int) float64 { return q.integrated(i[0], i[2], i[1]) }}}, first: "--axes state,iq,shot"},
			"iq then state":   {datasets: map[string]dataset{"data": {[]int{2, 2, n}, func(i []int) float64 { return q.integrated(i[1], i[2], i[0]) }}}, first: "--axes iq,state,shot"},
			"in turn":         {datasets: inOrder(func(k int) int { return k % 2 }), first: "--sequence g,e"},
			"excited first":   {datasets: inOrder(func(k int) int { return 1 - k%2 }), first: "--sequence e,g"},
			"heralded":        {datasets: inOrder(func(k int) int { return k % 4 / 3 }), first: "--sequence h,g,h,e"},
			"halves":          {datasets: inOrder(func(k int) int { return 2 * k / n }), first: "--sequence g...,e..."},
			"blocks":          {datasets: inOrder(func(k int) int { return k / 50 % 2 }), first: "--sequence 50g,50e"},
			"list of I then Q": {datasets: byState([]int{2 * n}, func(p int, i []int) float64 { return q.integrated(p, i[0]%n, i[0]/n) }),
				first: "--ground /ground[:1200],/ground[1200:] --excited /excited[:1200],/excited[1200:]"},
			"list of I and Q": {datasets: byState([]int{2 * n}, func(p int, i []int) float64 { return q.integrated(p, i[0]/2, i[0]%2) }),
				first: "--record-length 1 --axes shot,iq,time"},
			"experiment": {datasets: inOrder(func(k int) int { return q.random(k).IntN(2) }), first: "none"},
			"digits for states": {datasets: map[string]dataset{
				"iq_0": {[]int{n, 2}, func(i []int) float64 { return q.integrated(0, i[0], i[1]) }},
				"iq_1": {[]int{n, 2}, func(i []int) float64 { return q.integrated(1, i[0], i[1]) }},
			}},
			"states after sweep points": {datasets: map[string]dataset{
				"amp_0.1_g": {[]int{n, 2}, func(i []int) float64 { return q.integrated(0, i[0], i[1]) }},
				"amp_0.1_e": {[]int{n, 2}, func(i []int) float64 { return q.integrated(1, i[0], i[1]) }},
				"amp_0.2_g": {[]int{n, 2}, func(i []int) float64 { return 2 * other(0).integrated(0, i[0], i[1]) }},
				"amp_0.2_e": {[]int{n, 2}, func(i []int) float64 { return 2 * other(0).integrated(1, i[0], i[1]) }},
			}},
			"digits for lines": {first: "--sequence g...,e...", datasets: map[string]dataset{
				"iq_0": {[]int{n, 2}, func(i []int) float64 { return q.integrated(2*i[0]/n, i[0], i[1]) }},
				"iq_1": {[]int{n, 2}, func(i []int) float64 { return other(0).integrated(2*i[0]/n, i[0], i[1]) + 3 }},
			}},
			"digits for lines in no order": {first: "--ground /iq_0 --excited /iq_1", datasets: map[string]dataset{
				"iq_0": {[]int{n, 2}, func(i []int) float64 { return q.integrated(q.random(i[0]).IntN(2), i[0], i[1]) }},
				"iq_1": {[]int{n, 2}, func(i []int) float64 { return other(0).integrated(q.random(i[0]).IntN(2), i[0], i[1]) + 3 }},
			}},
			"nameless states": {first: "--ground /b --excited /a", datasets: map[string]dataset{
				"a": {[]int{n, 2}, func(i []int) float64 { return q.integrated(1, i[0], i[1]) }},
				"b": {[]int{n, 2}, func(i []int) float64 { return q.integrated(0, i[0], i[1]) }},
			}},
			"verdicts beside traces": {dt: 8e-9, first: "--sequence g,e", datasets: map[string]dataset{
				"traces": {[]int{n, 30, 2}, func(i []int) float64 { return q.sample(i[0]%2, i[0], i[1], i[2]) }},
				"state":  {[]int{n}, func(i []int) float64 { return (q.level(i[0]%2, i[0], 0) - 1) / 3 }},
			}},
		} {
			run, err := Open(saved(t, c.dt, c.datasets), Selection{})
			first := ""
			if doubt, ok := errors.AsType[*Doubt](err); ok && doubt.Experiment() {
				first = "none"
			} else if ok && len(doubt.Choices) > 0 {
				first = strings.Join(doubt.Choices[0], " ")
			} else if err == nil {
				must(0, run.Close())
			}
			if first != c.first || first == "" && err != nil {
				t.Errorf("%s, seed %d: the first suggestion is %q, want %q; %v", name, seed, first, c.first, err)
			}
		}
	}
}

func TestRunsInAFolder(t *testing.T) {
	for files, want := range map[string]string{
		"a/ds_fit.h5 a/ds_raw.h5 b/ds_fit.h5":                   "a/ds_raw.h5 b/ds_fit.h5",
		"a/ground.h5 a/excited.h5 b/run.h5":                     "a b/run.h5",
		"a/ground/1.h5 a/ground/2.h5 a/excited/1.h5":            "a",
		"ground/I.npy ground/Q.npy excited/I.npy excited/Q.npy": ".",
		"a/traces.npy a/labels.npy b/I.npy b/Q.npy":             "a b",
		"run_a.h5 run_e.h5 run_g.h5 q1/ssro.h5":                 "run_a.h5 run_e.h5 run_g.h5 q1/ssro.h5",
		"Q1.h5 Q2.h5 iq_0.h5 iq_1.h5":                           "Q1.h5 Q2.h5 iq_0.h5 iq_1.h5",
	} {
		got := Runs(".", strings.Fields(filepath.FromSlash(files)), true)
		if filepath.ToSlash(strings.Join(got, " ")) != want {
			t.Errorf("%s are the runs %q, want %s", files, got, want)
		}
	}
}

func TestAveragesAreToldByASettingAndTheShots(t *testing.T) {
	const n = 1200
	q := qubit{1}
	averaged := func(p int, i []int) float64 { return 2*float64(p) + 0.1*q.random(p, i[0], i[1]).NormFloat64() }
	single := func(p int, i []int) float64 { return q.integrated(p, i[0], i[1]) }
	for name, c := range map[string]struct {
		at      func(int, []int) float64
		setting float64
		refused bool
	}{
		"averages":                      {averaged, 100, true},
		"single shots with the setting": {single, 100, false},
		"a setting that counts shots":   {averaged, n, false},
	} {
		datasets := byState([]int{n, 2}, c.at)
		datasets["n_avg"] = dataset{[]int{1}, func([]int) float64 { return c.setting }}
		run, err := Open(saved(t, 0, datasets), Selection{})
		if err == nil {
			must(0, run.Close())
		}
		if (err != nil) != c.refused || err != nil && !strings.Contains(err.Error(), "100 averages") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// Only the ground state's values show the units, and both states must be read in them.
func TestMagnitudeAndPhaseTakeOneUnitForAllStates(t *testing.T) {
	const n = 300
	q := qubit{1}
	decibels, degrees := [2]float64{-20, 6}, [2]float64{90, 3}
	for _, unit := range [][2]string{{"", ""}, {"_dB", "_deg"}} {
		datasets := map[string]dataset{}
		for p, state := range []string{"_g", "_e"} {
			datasets["mag"+state+unit[0]] = dataset{[]int{n}, func(i []int) float64 { return decibels[p] + 1e-3*q.random(p, i[0], 0).NormFloat64() }}
			datasets["phase"+state+unit[1]] = dataset{[]int{n}, func(i []int) float64 { return degrees[p] + 1e-3*q.random(p, i[0], 1).NormFloat64() }}
		}
		run := must(Open(saved(t, 0, datasets), Selection{}))
		byLabel, _ := readAll(t, run.Readouts[0], 0)
		for p := range 2 {
			got, want := byLabel[Label(p)][0], cmplx.Rect(math.Pow(10, decibels[p]/20), degrees[p]*math.Pi/180)
			if cmplx.Abs(complex(got[0], got[1])-want) > 0.01*cmplx.Abs(want) {
				t.Errorf("%q, state %d: got %v, want %v", unit, p, got, want)
			}
		}
		must(0, run.Close())
	}
}
