package mixture

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"qreplay/internal/iq"
)

const (
	// Closer than twoPeaks σ, a preparation's two blobs look like one skewed cloud.
	twoPeaks = 3
	// materialFailure is the share of failed preparations that then needs more support than a good fit.
	materialFailure = 0.05
	// hottest is the thermal population at an infinite temperature.
	hottest = 0.5
)

// checkFailures says in a sentence why the failed preparations may only be the shape of a cloud, or is empty.
func (m *Model) checkFailures(t *table) string {
	if m.separation() >= twoPeaks {
		// A π pulse can fail any share of the time, so only the ground state has a limit.
		if m.failed(0) > hottest {
			return fmt.Sprintf("Most ground shots (%.0f%%) lie in the cloud of another preparation.", 100*m.failed(0))
		}
		return ""
	}
	for prep := range 2 {
		if m.failed(prep) > materialFailure && !m.skewsShowFailures(t, prep) && m.clearlyFails(t, prep) {
			return fmt.Sprintf("The %s shots form one lopsided cloud that overlaps the %s one, and do not tell failed preparations from skewed noise.",
				preparationNames[prep], preparationNames[1-prep])
		}
	}
	return ""
}

// clearlyFails reports whether the whole interval of a preparation's failed share is material.
func (m *Model) clearlyFails(t *table, prep int) bool {
	u := newUncertainty(&m.Parameters, t.shots)
	if u == nil {
		return false
	}
	share := u.share(t.shots[prep], func(p *Parameters) float64 { return p.failed(prep) })
	return share != nil && share.Low > materialFailure
}

// skewsShowFailures tells failed preparations from skewed noise. Failures skew each cloud towards the other, while
// noise skews both the same way, so one of them outwards.
func (m *Model) skewsShowFailures(t *table, prep int) bool {
	const sigmas = 2
	ground, excited := m.inwardSkew(t, 0), m.inwardSkew(t, 1)
	if prep == 0 {
		// The π pulse turns a thermal population into as many failed excited preparations.
		return ground > sigmas && excited > sigmas
	}
	return excited > sigmas && ground > -sigmas && ground+excited > sigmas*math.Sqrt2
}

// inwardSkew is the skewness of the ground or the excited cloud towards the other, in standard errors.
func (m *Model) inwardSkew(t *table, prep int) float64 {
	const reach = 4 // σ beyond the two centres, past which a shot is an outlier
	own := m.Levels[prep].Centre
	length := m.separation()
	inward := m.meanNoise().Inverse().Times(iq.Sub(m.Levels[1-prep].Centre, own))
	var places, counts []float64
	var shots float64
	for _, c := range t.cells {
		if place := iq.Dot(inward, iq.Sub(c.at, own)) / length; place > -reach && place < length+reach {
			places = append(places, place)
			counts = append(counts, c.count[prep])
			shots += c.count[prep]
		}
	}
	return stat.Skew(places, counts) / math.Sqrt(6/shots)
}
