package ingest

import (
	"math"
	"math/cmplx"
	"testing"
)

// Every shot has a phase of its own, which its reference shares.
func TestAReferenceGivesEachShotItsPhase(t *testing.T) {
	const count, samples, carrier = 40, 21, 0.7
	phase := func(prepared, shot int) float64 { return 2 * math.Pi * qubit{}.random(prepared, shot).Float64() }
	truth := func(prepared, time int) complex128 {
		return cmplx.Rect(1+float64(time), carrier*float64(time-samples/2)+float64(prepared))
	}
	part := func(z complex128, channel int) float64 { return []float64{real(z), imag(z)}[channel] }
	datasets := byState([]int{count, samples, 2}, func(p int, i []int) float64 { return part(truth(p, i[1])*cmplx.Rect(1, phase(p, i[0])), i[2]) })
	for state, tone := range byState([]int{count, samples, 2}, func(p int, i []int) float64 {
		return part(cmplx.Rect(5, carrier*float64(i[1]-samples/2)+phase(p, i[0])), i[2])
	}) {
		datasets["ref_"+state] = tone
	}
	path := saved(t, 1e-9, datasets)
	run := must(Open(path, Selection{Reference: "ref_*", Axes: AxesOf(ShotAxis, TimeAxis, IQAxis)}))
	defer run.Close()
	byLabel, _ := readAll(t, run.Readouts[0], 0)
	for prepared := range 2 {
		for i := range count {
			for time := range samples {
				values := byLabel[Label(prepared)][i]
				if got := complex(values[2*time], values[2*time+1]); !(cmplx.Abs(got-truth(prepared, time)) < 1e-9) {
					t.Fatalf("state %d, shot %d, sample %d is %v, want %v", prepared, i, time, got, truth(prepared, time))
				}
			}
		}
	}

	beside := must(Open(path, Selection{Ground: "ground[:,:,0]", Excited: "excited[:,:,0]", Reference: "ref_*[:,:,1]", Axes: AxesOf(ShotAxis, TimeAxis)}))
	defer beside.Close()
	byLabel, _ = readAll(t, beside.Readouts[0], 0)
	if got, want := byLabel[Excited][3][2*5+1], datasets["ref_excited"].at([]int{3, 5, 1}); got != want || !beside.Readouts[0].ReferenceBeside {
		t.Errorf("channel 1 of a real signal is %g, want the reference's %g", got, want)
	}
}
