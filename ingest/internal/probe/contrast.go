package probe

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Shots is a sample of shots in their order. Each is its values in time order, with the channels interleaved.
type Shots [][]float64

const (
	// sure is the number of standard errors that chance passes about once in 10⁵ times.
	sure = 4.5
	// fewestShots is the least that two sets are compared on.
	fewestShots = 8
)

// Mean is the mean shot.
func (s Shots) Mean() []float64 {
	mean := make([]float64, len(s[0]))
	for _, shot := range s {
		floats.AddScaled(mean, 1/float64(len(s)), shot)
	}
	return mean
}

// Every is the shots from first on, in steps of period.
func (s Shots) Every(period, first int) Shots {
	var picked Shots
	for i := first; i < len(s); i += period {
		picked = append(picked, s[i])
	}
	return picked
}

// halves splits the shots at random, so that no order of states can follow the split.
func (s Shots) halves() [2]Shots {
	order := rand.New(rand.NewPCG(1, uint64(len(s)))).Perm(len(s))
	var halves [2]Shots
	for i, k := range order {
		halves[i%2] = append(halves[i%2], s[k])
	}
	return halves
}

// Contrast is how two sets of shots differ along the line between their means.
type Contrast struct {
	Shots      int     // in the smaller set; 0 if there were too few to compare
	Separation float64 // of the means, in standard deviations
	Sigmas     float64 // the same in standard errors
	// Crossed counts each set's shots that lie nearer to the other's median.
	Crossed [2]int
	counts  [2]int
}

// Compare finds the contrast of two sets. Each half of the shots is projected on the line that the other half gives,
// since a line fitted to noise would part any two sets of long traces.
func Compare(a, b Shots) Contrast {
	if min(len(a), len(b)) < fewestShots {
		return Contrast{}
	}
	halves := [2][2]Shots{a.halves(), b.halves()}
	var along [2][]float64
	for fitted := range 2 {
		from, line := halves[0][fitted].Mean(), halves[1][fitted].Mean()
		floats.Sub(line, from)
		length := max(floats.Norm(line, 2), math.SmallestNonzeroFloat64)
		origin := floats.Dot(halves[0][1-fitted].Mean(), line)
		for set := range along {
			for _, shot := range halves[set][1-fitted] {
				along[set] = append(along[set], (floats.Dot(shot, line)-origin)/length)
			}
		}
	}
	return contrastOf(along)
}

func contrastOf(along [2][]float64) Contrast {
	c := Contrast{counts: [2]int{len(along[0]), len(along[1])}, Shots: min(len(along[0]), len(along[1]))}
	low, lowVariance := stat.MeanVariance(along[0], nil)
	high, highVariance := stat.MeanVariance(along[1], nil)
	if high > low {
		c.Separation = (high - low) / math.Sqrt((lowVariance+highVariance)/2)
		c.Sigmas = (high - low) / math.Sqrt(lowVariance/float64(c.counts[0])+highVariance/float64(c.counts[1]))
	}
	slices.Sort(along[0])
	slices.Sort(along[1])
	cut := (along[0][c.counts[0]/2] + along[1][c.counts[1]/2]) / 2
	for _, x := range along[0] {
		if x > cut {
			c.Crossed[0]++
		}
	}
	c.Crossed[1], _ = slices.BinarySearch(along[1], cut)
	return c
}

// Significant reports sets that surely differ.
func (c Contrast) Significant() bool { return c.Sigmas > sure }

// Flawless reports many shots of which none crosses over. A qubit's preparations fail more often than that, and it decays.
func (c Contrast) Flawless() bool {
	const many = 400
	return c.Shots >= many && c.Crossed == [2]int{}
}

// Reversed reports that the first set crosses over clearly more often than the second. It is the excited state that decays.
func (c Contrast) Reversed() bool {
	const sigmas = 2
	crossed := float64(c.Crossed[0] + c.Crossed[1])
	share := float64(c.counts[0]) / float64(c.counts[0]+c.counts[1])
	return float64(c.Crossed[0])-crossed*share > sigmas*math.Sqrt(crossed*share*(1-share))
}

// HoldsSeveralStates reports shots that fall into different sets when they are taken in turn, or as first and second half.
func (s Shots) HoldsSeveralStates() bool {
	const beyondDrift = 1.5 // standard deviations
	if Compare(s.Every(2, 0), s.Every(2, 1)).Significant() || Compare(s.Every(3, 0), s.Every(3, 1)).Significant() {
		return true
	}
	halves := s.firstAgainstSecondHalf()
	steady := !s[:len(s)/2].firstAgainstSecondHalf().Significant() && !s[len(s)/2:].firstAgainstSecondHalf().Significant()
	return halves.Significant() && halves.Separation > beyondDrift && steady
}

func (s Shots) firstAgainstSecondHalf() Contrast {
	return Compare(s[:len(s)/2], s[len(s)/2:])
}

// Dependent reports that the integrated shots of two sets vary together at equal indices, as I and Q of the same shots do
// and separate preparations do not. It compares the steps from shot to shot, which drift leaves alone.
func Dependent(a, b Shots) bool {
	const stepsOverlap = 1.5 // neighbouring steps share a shot, which widens the variance of their correlation so much
	count := min(len(a), len(b))
	if count < fewestShots || len(a[0]) > 2 {
		return false
	}
	for c := range a[0] {
		rho := stat.Correlation(a[:count].steps(c), b[:count].steps(c), nil)
		if math.Abs(rho)*math.Sqrt(float64(count)/stepsOverlap) > sure {
			return true
		}
	}
	return false
}

func (s Shots) steps(column int) []float64 {
	steps := make([]float64, len(s)-1)
	for i := range steps {
		steps[i] = s[i+1][column] - s[i][column]
	}
	return steps
}

// IsTwoClouds reports integrated shots that have a gap at their median in some direction, as two clouds of like size do.
// The middle fifth of the shots then spans most of what the middle half does. For one cloud it spans 0.38 of that.
func (s Shots) IsTwoClouds() bool {
	const directions, fewest, mostSpanned = 16, 200, 0.55
	if len(s) < fewest || len(s[0]) != 2 {
		return false
	}
	along := make([]float64, len(s))
	span := func(percent int) float64 { return along[len(s)*(100+percent)/200] - along[len(s)*(100-percent)/200] }
	for k := range directions {
		sin, cos := math.Sincos(math.Pi * float64(k) / directions)
		for i, shot := range s {
			along[i] = shot[0]*cos + shot[1]*sin
		}
		if slices.Sort(along); span(20) > mostSpanned*span(50) {
			return true
		}
	}
	return false
}
