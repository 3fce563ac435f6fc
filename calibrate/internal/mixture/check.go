package mixture

import (
	"fmt"
	"math"
	"slices"

	"qreplay/internal/iq"
)

// A mismatch must pass one of these sizes by more than chance allows.
const (
	materialStray      = 0.02  // share of the shots
	materialDistance   = 0.03  // between the cumulative distributions
	materialDivergence = 0.005 // Kullback–Leibler, in nats a shot, along the line between the states
	materialError      = 0.25  // relative to the predicted 1 − F
	// leastToCheck is the number of shots below which no shape could be refused.
	leastToCheck = 30
)

var preparationNames = [maxPrepared]string{"ground", "excited", "second-state"}

// check says in a sentence what the shots show that the model does not. It is empty where the model fits.
func (m *Model) check(t *table, shots [][]iq.Point) string {
	if t.discrete {
		return "The shots take only a few distinct values, so Gaussian blobs do not describe them."
	}
	if m.Stray-3*math.Sqrt(m.Stray/t.total) > materialStray {
		return fmt.Sprintf("About %.1f%% of the shots lie outside every blob and its tail.", 100*m.Stray)
	}
	for prep, points := range shots {
		if len(points) < leastToCheck {
			continue
		}
		if seen := m.checkShape(prep, points, t); seen != "" {
			return seen
		}
	}
	return m.checkFailures(t)
}

// checkShape compares a preparation's shots with the model along a few directions, the first towards its target.
func (m *Model) checkShape(prep int, points []iq.Point, t *table) string {
	const directions = 4
	d := m.compile()
	whiten := m.Levels[prep].Cov.Root().Inverse()
	toTarget := whiten.Times(m.toTarget(prep))
	n := float64(len(points))
	for turn := range 1 + (directions-1)*(m.Channels-1) {
		sin, cos := math.Sincos(math.Atan2(toTarget[1], toTarget[0]) + float64(turn)*math.Pi/directions)
		var p profile
		p.orient(d, prep, whiten.Transposed(iq.Point{cos, sin}))
		// The table is quicker than the shots, but its grid leaves ripples that the divergence would count.
		if turn == 0 {
			p.observeShots(&m.Frame, m.Channels, points)
		} else {
			p.observeTable(t, prep)
		}
		p.expect(d, prep)
		misfit := p.distance() > materialDistance+1.5/math.Sqrt(n)
		// A digitizer's steps leave such ripples too.
		if turn == 0 && !t.digitised {
			misfit = misfit || p.diverges(n, math.Hypot(toTarget[0], toTarget[1]))
		}
		if misfit {
			return p.describe(&m.Parameters, prep, turn == 0)
		}
	}
	return ""
}

const (
	profileHalf = 60  // bins on each side of the centre
	profileBin  = 0.7 // σ
)

// profile holds a preparation's cumulative distribution along one direction, as observed and as the model has it.
// Shots are shared between the two nearest bins, so that a digitizer's steps count for little.
type profile struct {
	observed, expected [2*profileHalf + 2]float64 // up to the far edge of each bin
	first, last        int                        // the bins that have shots
	width              float64                    // of a bin, in σ
	centre             float64                    // the blob's, in bins
	// A point x of the frame lies in bin axis·x + offset.
	axis   iq.Point
	offset float64
}

// orient takes a direction in the frame along which the blob's σ is 1.
func (p *profile) orient(d *density, prep int, direction iq.Point) {
	p.width = profileBin
	if d.Poisson {
		perCount := math.Abs(direction[0])
		p.width = max(1, math.Round(profileBin/perCount)) * perCount // a whole number of counts
	}
	p.axis = iq.Along(iq.Point{}, 1/p.width, direction)
	centre := iq.Dot(p.axis, d.Levels[prep].Centre)
	p.offset = profileHalf - math.Round(centre)
	p.centre = centre + p.offset
}

func (p *profile) observeShots(frame *Frame, channels int, points []iq.Point) {
	weight := 1 / float64(len(points))
	for n := range points {
		i, q := frame.place(&points[n], channels)
		p.share(&p.observed, i, q, weight)
	}
}

func (p *profile) observeTable(t *table, prep int) {
	weight := 1 / t.shots[prep]
	for n := range t.cells {
		c := &t.cells[n]
		p.share(&p.observed, c.at[0], c.at[1], weight*c.count[prep])
	}
}

// expect completes the profile once the shots have been observed.
func (p *profile) expect(d *density, prep int) {
	occupied := func(share float64) bool { return share > 0 }
	p.first = slices.IndexFunc(p.observed[:], occupied)
	p.last = len(p.observed) - 1
	for !occupied(p.observed[p.last]) {
		p.last--
	}
	accumulate(&p.observed)

	if d.Poisson {
		for count, at := range d.tabulateCounts() {
			p.share(&p.expected, float64(count), 0, at.total[prep])
		}
		accumulate(&p.expected)
		return
	}
	// Sharing between bins blurs the cumulative distribution as a box one bin wide does.
	cumulative := d.cumulative(prep, p.axis, 1.0/12)
	halo := haloWidth * math.Hypot(p.axis[0], p.axis[1])
	from, to := p.inner()
	for bin := from; bin < to; bin++ {
		edge := float64(bin) + 0.5
		p.expected[bin] = (1-d.Stray)*cumulative(edge-p.offset) + d.Stray*(0.5+math.Atan((edge-p.centre)/halo)/math.Pi)
	}
}

// share adds a weight to the two bins nearest to a point of the frame.
func (p *profile) share(bins *[2*profileHalf + 2]float64, i, q, weight float64) {
	place := p.axis[0]*i + p.axis[1]*q + p.offset
	if !(place > 0) {
		place = 0
	} else if place > 2*profileHalf {
		place = 2 * profileHalf
	}
	bin := int(place)
	upper := weight * (place - float64(bin))
	bins[bin] += weight - upper
	bins[bin+1] += upper
}

func accumulate(bins *[2*profileHalf + 2]float64) {
	for bin := 1; bin < len(bins); bin++ {
		bins[bin] += bins[bin-1]
	}
}

// inner gives the range of bins whose far edge may differ between the two distributions.
// The last of all is left out, since it holds everything beyond it.
func (p *profile) inner() (from, to int) { return max(0, p.first-1), min(p.last+1, 2*profileHalf) }

// distance is Kolmogorov's.
func (p *profile) distance() (largest float64) {
	from, to := p.inner()
	for bin := from; bin < to; bin++ {
		largest = max(largest, math.Abs(p.observed[bin]-p.expected[bin]))
	}
	return largest
}

// diverges is a G-test on groups of bins, which is far more sensitive to a skew than the distance is. It covers the
// blob, its target and what lies between, since shots beyond those move none of the model's figures.
func (p *profile) diverges(shots, toTarget float64) bool {
	const (
		leastExpected = 5 // shots in a group
		sigmas        = 5 // by which the statistic must exceed its degrees of freedom
		reach         = 3 // σ beyond each centre
	)
	from, to := p.inner()
	from = max(from, int(p.centre-reach/p.width-1))
	to = min(to, int(p.centre+(toTarget+reach)/p.width+1))
	var divergence, groups float64
	for start, bin := from, from+1; bin < to; bin++ {
		observed := p.observed[bin] - p.observed[start]
		expected := p.expected[bin] - p.expected[start]
		if expected*shots >= leastExpected {
			divergence += surprise(observed, expected) - observed + expected
			groups++
			start = bin
		}
	}
	excess := 2*shots*divergence - groups
	return excess > sigmas*math.Sqrt(2*(groups+1)) && excess > 2*shots*materialDivergence
}

// surprise is one group's term of the Kullback–Leibler divergence.
func surprise(observed, expected float64) float64 {
	if observed <= 0 {
		return 0
	}
	return observed * math.Log(observed/max(expected, minStray))
}

// describe names the place beyond which the shots differ most from the model.
func (p *profile) describe(model *Parameters, prep int, towardsTarget bool) string {
	from, to := p.inner()
	worst, largest := from, 0.0
	for bin := from; bin < to; bin++ {
		observed, expected := p.observed[bin], p.expected[bin]
		if s := surprise(observed, expected) + surprise(1-observed, 1-expected); s > largest {
			worst = bin
			largest = s
		}
	}
	observed, expected := p.observed[worst], p.expected[worst]
	place := (float64(worst) + 0.5 - p.centre) * p.width
	side := "away from"
	if place > 0 {
		observed = 1 - observed
		expected = 1 - expected
		side = "towards"
	}
	side += " the " + preparationNames[model.Levels[prep].Target] + " cloud"
	if !towardsTarget {
		side = "to one side"
	}
	form := "Gaussian blobs and their tails"
	if model.Poisson {
		form = "Poisson counts and jumps"
	}
	return fmt.Sprintf("The %s cloud does not have the mixture's shape: %.1f%% of its shots lie more than %.1f σ %s, where %s give %.1f%%.",
		preparationNames[prep], 100*max(0, observed), math.Abs(place), side, form, 100*max(0, expected))
}

// checkError compares the error that the model predicts with that of its calls on the shots.
func checkError(predicted float64, measured [2]float64, shots []float64) string {
	const leastGap = 0.002
	var variance float64
	for prep, rate := range measured {
		variance += (max(rate, predicted/2) + 1/shots[prep]) / shots[prep]
	}
	total := measured[0] + measured[1]
	if math.Abs(total-predicted) > max(leastGap, materialError*predicted)+3*math.Sqrt(variance) {
		return fmt.Sprintf("The mixture predicts an error 1 − F of %.2f%%, but the shots give %.2f%%.", 100*predicted, 100*total)
	}
	return ""
}
