package mixture

import (
	"math"
	"slices"

	"qreplay/internal/iq"
)

// lineReach is how far the lines and their nodes go past a blob, in σ.
const lineReach = 4.6

// line runs parallel to a level's tail. Its point t is origin + t·step, where t counts σ from the level's centre (0)
// towards the target (length). A level's shots are spread along each of its lines in the same way.
type line struct {
	origin, step iq.Point
	weight       float64 // the lines' weights add up to 1
	across       float64 // its distance from the centre, in σ
}

func (l *line) at(t float64) (i, q float64) {
	return l.origin[0] + t*l.step[0], l.origin[1] + t*l.step[1]
}

// lines covers a level by the trapezoid rule, whose error falls exponentially with the spacing for a smooth integrand.
// It takes the spacing that the integrand needs across the line from ground to excited, unless the model has only
// those two blobs and they are equal. Then little changes across it, and few lines do.
func (d *density) lines(l int, spacing float64) []line {
	const plainSpacing = 1.5
	if len(d.Levels) == 2 && !d.Unequal {
		spacing = plainSpacing
	}
	root := d.Levels[l].Cov.Root()
	along := iq.Point{1, 0}
	if s := &d.shapes[l]; !s.short {
		along = iq.Along(iq.Point{}, s.perLength, root.Inverse().Times(d.toTarget(l)))
	}
	sideways := root.Times(iq.Point{-along[1], along[0]})
	each := int(lineReach/spacing) * (d.Channels - 1)
	lines := make([]line, 0, 2*each+1)
	var sum float64
	for k := -each; k <= each; k++ {
		across := float64(k) * spacing
		weight := fastExp(-across * across / 2)
		lines = append(lines, line{iq.Along(d.Levels[l].Centre, across, sideways), root.Times(along), weight, across})
		sum += weight
	}
	for k := range lines {
		lines[k].weight /= sum
	}
	return lines
}

// tailLength is the distance along a level's lines to its target, or 0 if it has no tail to speak of.
func (d *density) tailLength(l int) float64 {
	if s := &d.shapes[l]; !s.short && s.jump > 0 {
		return s.length
	}
	return 0
}

// expectedCells are the nodes of a quadrature rule, each with the shots that the model expects there.
func (d *density) expectedCells(shots []float64) []cell {
	const (
		spacing   = 1.0  // σ between lines
		mostNodes = 64   // on a line, for a tail
		finest    = 1e-6 // a weight below which a node is left out
	)
	// A rare share leaves a sharp feature where its blob takes over. With few shots no share counts as rare.
	const fewShots = 100
	step := 0.6 // σ along a line
	if slices.Min(shots) < fewShots {
		step = 1
	}
	cells := make([]cell, 0, 256)
	add := func(l int, i, q, weight float64) {
		c := cell{at: iq.Point{i, q}}
		for prep, count := range shots {
			c.count[prep] = count * d.Start[prep][l] * weight
		}
		cells = append(cells, c)
	}
	if d.Poisson {
		for count, at := range d.tabulateCounts() {
			for l := range d.Levels {
				add(l, float64(count), 0, at.levels[l].all)
			}
		}
		return cells
	}
	for l := range d.Levels {
		lines := d.lines(l, spacing)
		middle := &lines[len(lines)/2]
		// cover spreads a share of the level's shots over nodes, in proportion to a part of its density.
		cover := func(length, step, share float64, part func(*response) float64) {
			weights := make([]float64, 1+int((length+2*lineReach)/step))
			for k := range weights {
				var r response
				i, q := middle.at(float64(k)*step - lineReach)
				d.shapes[l].evaluate(&r, i, q)
				weights[k] = part(&r) + 1e-300
			}
			normalise(weights)
			for k, weight := range weights {
				for n := range lines {
					if weight*lines[n].weight > finest {
						i, q := lines[n].at(float64(k)*step - lineReach)
						add(l, i, q, share*weight*lines[n].weight)
					}
				}
			}
		}
		length := d.tailLength(l)
		if tailStep := (length + 2*lineReach) / mostNodes; tailStep > step {
			survival := math.Exp(-d.Levels[l].Rate)
			cover(0, step, survival, func(r *response) float64 { return r.all - r.jump })
			cover(length, tailStep, 1-survival, func(r *response) float64 { return r.jump })
		} else {
			cover(length, step, 1, func(r *response) float64 { return r.all })
		}
	}
	return cells
}
