package mixture

import (
	"math"

	"qreplay/internal/iq"
)

const (
	// Brighter states than highestMean are as good as Gaussian, and jumpSlices would no longer resolve their tails.
	highestMean = 1000
	lowestMean  = 1e-9
	jumpSlices  = 64
	// Below lowCount photons a Gaussian is no substitute, even for counts that are not quite Poisson.
	lowCount = 10
	// Up to fewOutcomes distinct values that are not Poisson are taken for assigned states.
	fewOutcomes = 4
)

// CountScale says that the shots are whole numbers: a count k is given as Zero + k·Step, with Step above 0.
type CountScale struct{ Zero, Step float64 }

// FitCounts is Fit for one channel of whole numbers. It gives the Poisson form where they behave as photon counts do,
// and Gaussian blobs where they do not, as with sums of a digitizer's values.
func FitCounts(shots [][]iq.Point, scale CountScale) (*Model, error) {
	if err := checkShots(shots, 1); err != nil {
		return nil, err
	}
	frame := Frame{iq.Point{scale.Zero, 0}, iq.Root{II: 1 / scale.Step, QQ: 1 / scale.Step}}
	f := newFitter()
	defer f.release()
	f.table = newCountTable(shots, &frame)
	means := f.typicalCounts()
	dimmest := math.Inf(1)
	for _, mean := range means {
		if mean[0] > highestMean/2 {
			return Fit(shots, 1)
		}
		dimmest = min(dimmest, mean[0])
	}
	start := initial(means, 1)
	start.Poisson = true
	start.Unequal = true
	m := f.finish(frame, f.settleTails(f.converge(start, coarseTolerance, anyFit)), shots)
	if m.Validate() != nil || len(f.cells) <= 2 || m.misfit != "" && (dimmest > lowCount || len(f.cells) <= fewOutcomes) {
		return Fit(shots, 1)
	}
	return m, nil
}

// typicalCounts gives each preparation's mean count, without the shots that lie far from its median.
func (t *table) typicalCounts() []iq.Point {
	const reach = 1.5 // in the square root of the count, whose σ is ½
	means := make([]iq.Point, len(t.shots))
	for prep, shots := range t.shots {
		var median, below float64
		for _, c := range t.cells { // which are sorted
			if below < shots/2 {
				median = c.at[0]
			}
			below += c.count[prep]
		}
		sum, near := rareShots, 0.0
		for _, c := range t.cells {
			if math.Abs(math.Sqrt(c.at[0])-math.Sqrt(median)) < reach {
				sum += c.count[prep] * c.at[0]
				near += c.count[prep]
			}
		}
		means[prep][0] = sum / near
	}
	return means
}

func nearestCount(x float64) float64 { return max(0, math.Round(x)) }

// poissonShape is a level's distribution of counts, as a sum over its histories.
// The first is that of no jump, and each of the others a slice of the jump times.
type poissonShape [1 + jumpSlices]history

type history struct {
	logMean   float64
	logWeight float64 // of the history, less its mean count
	v         float64 // the share of the readout spent in the target
	late      float64 // the share of the counts that come from there
}

func newPoissonShape(p *Parameters, l int) *poissonShape {
	level := p.Levels[l]
	own := level.Centre[0]
	target := p.Levels[level.Target].Centre[0]
	s := &poissonShape{{logMean: math.Log(own), logWeight: -level.Rate - own}}
	// The slices are even in the square root of the mean count, as the noise is.
	jumpTime := func(slice int) float64 {
		x := float64(slice) / jumpSlices
		return x * (2*math.Sqrt(target) + x*(math.Sqrt(own)-math.Sqrt(target))) / (math.Sqrt(own) + math.Sqrt(target))
	}
	for k := range jumpSlices {
		from, to := jumpTime(k), jumpTime(k+1)
		v := 1 - (from+to)/2
		mean := (1-v)*own + v*target
		logWeight := math.Log(-math.Expm1(-level.Rate*(to-from))) - level.Rate*from
		s[1+k] = history{math.Log(mean), logWeight - mean, v, v * target / mean}
	}
	return s
}

func (s *poissonShape) evaluate(count float64) (r response) {
	logFactorial, _ := math.Lgamma(count + 1)
	for k := range s {
		h := &s[k]
		exponent := h.logWeight + count*h.logMean - logFactorial
		if !(exponent > -negligible) {
			continue
		}
		probability := fastExp(exponent)
		r.all += probability
		if k > 0 {
			r.jump += probability
		}
		r.v += probability * h.v
		r.late += probability * h.late * count
	}
	return r
}

// tabulateCounts evaluates every count from 0 to where the brightest level has died away.
func (d *density) tabulateCounts() []evaluation {
	const reach = 6 // σ
	var brightest float64
	for _, level := range d.Levels {
		brightest = max(brightest, level.Centre[0])
	}
	table := make([]evaluation, int(brightest+reach*math.Sqrt(brightest)+reach))
	for count := range table {
		d.evaluate(&table[count], float64(count), 0)
	}
	return table
}

// updateMeans sets each level's mean to the counts that came from it, over the time that was spent in it.
func updateMeans(p *Parameters, e *expectation) {
	var counts, time [maxLevels]float64
	for l, level := range p.Levels {
		t := &e.levels[l]
		counts[l] += t.d[0] + t.shots*level.Centre[0] - t.late
		time[l] += t.shots - t.v
		counts[level.Target] += t.late
		time[level.Target] += t.v
	}
	for l := range p.Levels {
		if time[l] > 0 {
			p.Levels[l].Centre[0] = (counts[l] + rareShots) / time[l]
		}
	}
}
