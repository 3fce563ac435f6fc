package mixture

import (
	"math"

	"qreplay/internal/iq"
)

// node is a point of a quadrature rule for the shots that start in one level.
type node struct {
	at     iq.Point
	weight float64 // a level's weights add up to 1
	level  int
	jumped bool
}

// lattice is a Fibonacci lattice on the unit square. No two of its points share a coordinate, so it resolves a
// boundary in any direction far better than a grid does.
type lattice struct{ points, stride int }

var (
	coarse = lattice{610, 377}
	fine   = lattice{6765, 4181}
)

// nodes covers each blob and each tail with one lattice.
func (d *density) nodes(grid lattice) []node {
	const reach = 5.0 // in σ
	nodes := make([]node, 0, 2*grid.points*len(d.Levels))
	for l, level := range d.Levels {
		root, s := level.Cov.Root(), &d.shapes[l]
		way := root.Inverse().Times(iq.Sub(d.Levels[level.Target].Centre, level.Centre))
		along := iq.Point{1, 0}
		if !s.short {
			along = iq.Along(iq.Point{}, 1/s.length, way)
		}
		cover := func(length, share float64, jumped bool) {
			first, sum := len(nodes), 0.0
			for i := range grid.points {
				t := (float64(i)+0.5)/float64(grid.points)*(length+2*reach) - reach
				r := ((float64(i*grid.stride%grid.points)+0.5)/float64(grid.points)*2 - 1) * reach * float64(d.Channels-1)
				if beyond := max(-t, t-length, 0); beyond*beyond+r*r > reach*reach {
					continue
				}
				at := iq.Along(level.Centre, 1, root.Times(iq.Point{t*along[0] - r*along[1], t*along[1] + r*along[0]}))
				weight, jump := s.evaluate(at[0], at[1], nil)
				if jumped {
					weight = jump
				}
				nodes, sum = append(nodes, node{at, weight, l, jumped}), sum+weight
			}
			for i := first; i < len(nodes); i++ {
				nodes[i].weight *= share / max(sum, 1e-300)
			}
		}
		cover(0, math.Exp(-level.Rate), false)
		if level.Rate > 0 {
			cover(s.length, -math.Expm1(-level.Rate), true)
		}
	}
	return nodes
}
