package replay

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"qreplay/internal/summary"
)

var two = []summary.Filter{summary.Boxcar, summary.Bayes}

// paired has 1000 shots of each state. Both filters miss 20 excited shots, and each misses some more by itself.
func paired(onlyBoxcar, onlyBayes int) *jointCounts {
	t := newJointCounts(2)
	for calls, count := range map[[2]uint8]int{{0, 0}: 20, {0, 1}: onlyBoxcar, {1, 0}: onlyBayes, {1, 1}: 980 - onlyBoxcar - onlyBayes} {
		for range count {
			t.add(1, [][]uint8{calls[:1], calls[1:]}, []int{0})
			t.add(0, [][]uint8{{0}, {0}}, []int{0})
		}
	}
	return t
}

func TestFiltersAreComparedByMcNemarsTest(t *testing.T) {
	results, best := paired(30, 10).results(two, 0.5)
	boxcar := results[summary.Boxcar]
	want := distuv.ChiSquared{K: 1}.Survival((30 - 10 - 1) * (30 - 10 - 1) / 40.0)
	if best != summary.Bayes || boxcar.Tied || math.Abs(*boxcar.PValue-want) > 1e-9 || math.Abs(boxcar.Behind.Value-0.01) > 1e-12 {
		t.Errorf("best is %s; the boxcar is %+v behind with p = %v, want p = %v", best, boxcar.Behind, *boxcar.PValue, want)
	}
	if math.Abs(boxcar.Fidelity.Value-0.95) > 1e-12 || math.Abs(boxcar.Assignment.Value-0.975) > 1e-12 || boxcar.Confusion[1][0] != 50 {
		t.Errorf("F is %v, the assignment fidelity %v, the confusion %v", boxcar.Fidelity, boxcar.Assignment, boxcar.Confusion)
	}
}

func TestATieGoesToTheSimplestFilter(t *testing.T) {
	if results, best := paired(11, 10).results(two, 0.5); best != summary.Boxcar || !results[summary.Boxcar].Tied || !results[summary.Bayes].Tied {
		t.Errorf("best is %s: %+v", best, results)
	}
}

func TestATieDoesNotGoToAFilterWithFarMoreErrors(t *testing.T) {
	// 30 errors against 23 cannot be told apart by 13 shots, but they are no reason to prefer the 30.
	if results, best := paired(10, 3).results(two, 0.5); best != summary.Bayes || !results[summary.Boxcar].Tied {
		t.Errorf("best is %s: %+v", best, results)
	}
}

func TestFidelityIntervalCoversByEnumeration(t *testing.T) {
	const shots = 200
	for _, rates := range [][2]float64{{0.01, 0.04}, {0.2, 0.3}, {0.002, 0.01}} {
		var covered float64
		for a := range shots + 1 {
			for b := range shots + 1 {
				if f, truth := Fidelity([][]int{{shots - a, a}, {b, shots - b}}), 1-rates[0]-rates[1]; f.Low <= truth && truth <= f.High {
					covered += distuv.Binomial{N: shots, P: rates[0]}.Prob(float64(a)) * distuv.Binomial{N: shots, P: rates[1]}.Prob(float64(b))
				}
			}
		}
		if covered < 0.92 || covered > 0.98 {
			t.Errorf("error rates %v: the interval holds the truth %.3f of the time", rates, covered)
		}
	}
}
