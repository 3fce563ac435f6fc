package mixture

import (
	"fmt"
	"math"

	"qreplay/internal/iq"
)

// A mismatch must pass one of these sizes by more than chance allows.
const (
	materialStray    = 0.02 // share of the shots
	materialDistance = 0.03 // between the cumulative distributions
	materialError    = 0.25 // relative to the predicted 1 − F
)

var preparationNames = [maxPrepared]string{"ground", "excited", "second"}

func (m *Model) mismatch(d *density, nodes []node, shots [][]iq.Point, predicted float64) string {
	if m.Stray-3*math.Sqrt(m.Stray/float64(len(shots[0])+len(shots[1]))) > materialStray {
		return fmt.Sprintf("About %.1f%% of the shots lie outside every Gaussian blob and its tails.", 100*m.Stray)
	}
	var measured, variance float64
	for prep, points := range shots {
		placed := make([]iq.Point, len(points))
		for i, x := range points {
			placed[i] = m.place(x, m.Channels)
		}
		n := float64(len(points))
		if distance := d.distance(nodes, placed, prep); distance > materialDistance+1.5/math.Sqrt(n) {
			return fmt.Sprintf("The %s shots do not have the mixture's shape: their cumulative distribution is off by up to %.0f%% of the shots.",
				preparationNames[prep], 100*distance)
		}
		if prep < 2 {
			rate := d.errorRate(placed, prep)
			measured, variance = measured+rate, variance+(max(rate, (1-predicted)/2)+1/n)/n
		}
	}
	if math.Abs(measured-(1-predicted)) > max(0.002, materialError*(1-predicted))+3*math.Sqrt(variance) {
		return fmt.Sprintf("The mixture predicts an error 1 − F of %.2f%%, but the shots give %.2f%%.", 100*(1-predicted), 100*measured)
	}
	return ""
}

func (d *density) errorRate(points []iq.Point, prep int) (rate float64) {
	var at evaluation
	for _, x := range points {
		if d.evaluate(&at, x, nil); d.wrong(&at, prep) {
			rate += 1 / float64(len(points))
		}
	}
	return rate
}

// distance is the largest Kolmogorov distance between a preparation's shots and the model, over a few directions.
// Shots are shared between neighbouring bins, so that a digitizer's steps do not count.
func (d *density) distance(nodes []node, points []iq.Point, prep int) (largest float64) {
	const half, step = 60, 0.7
	own := d.Levels[prep]
	whiten := own.Cov.Root().Inverse()
	way := whiten.Times(iq.Sub(d.Levels[own.Target].Centre, own.Centre))
	for turn := range 1 + 3*(d.Channels-1) {
		sin, cos := math.Sincos(math.Atan2(way[1], way[0]) + float64(turn)*math.Pi/4)
		axis := whiten.Transposed(iq.Point{cos / step, sin / step})
		var excess [2*half + 2]float64
		add := func(x iq.Point, weight float64) {
			place := half + max(-half, min(half, iq.Dot(axis, iq.Sub(x, own.Centre))))
			bin := int(place)
			excess[bin] += weight * (float64(bin+1) - place)
			excess[bin+1] += weight * (place - float64(bin))
		}
		for _, x := range points {
			add(x, 1/float64(len(points)))
		}
		for _, n := range nodes {
			add(n.at, -n.weight*d.Start[prep][n.level])
		}
		var sum float64
		for _, e := range excess {
			sum += e
			largest = max(largest, math.Abs(sum))
		}
	}
	return largest
}
