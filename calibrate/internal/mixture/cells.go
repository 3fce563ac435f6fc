package mixture

import (
	"cmp"
	"math"
	"slices"

	"qreplay/internal/iq"
)

// cell counts each preparation's shots at one point of the frame.
type cell struct {
	at    iq.Point
	count [maxPrepared]float64
}

// table holds the shots rounded to a grid, so that an iteration's cost hardly grows with their number. Rounding to a
// step h adds h²/12 to every variance and changes little else (Sheppard's correction).
type table struct {
	cells    []cell
	shots    []float64 // of each preparation
	total    float64
	rounding iq.Cov // the variance that the grid added
	discrete bool   // the shots take only a few values
}

func newTable(shots [][]iq.Point, f Frame, channels int) *table {
	const exactCells, fewValues = 400, 12
	t := &table{}
	for _, points := range shots {
		t.shots = append(t.shots, float64(len(points)))
		t.total += float64(len(points))
	}
	if t.fill(shots, f, channels, 0, exactCells) {
		t.discrete = len(t.cells) <= fewValues && float64(len(t.cells)) < t.total/3
		return t
	}
	step := 0.05
	t.rounding.II = step * step / 12
	if channels == 2 {
		step = 0.4
		t.rounding = iq.Cov{II: step * step / 12, QQ: step * step / 12}
	}
	t.fill(shots, f, channels, step, math.MaxInt)
	return t
}

// fill counts the shots on a grid, or as they are for step 0. It gives up beyond limit cells.
func (t *table) fill(shots [][]iq.Point, f Frame, channels int, step float64, limit int) bool {
	t.cells = t.cells[:0]
	index := make(map[[2]uint64]int, 1024)
	for p, points := range shots {
		for _, x := range points {
			at := f.place(x, channels)
			if step > 0 {
				at = iq.Point{math.Floor(at[0]/step+0.5) * step, math.Floor(at[1]/step+0.5) * step}
			}
			key := [2]uint64{math.Float64bits(at[0]), math.Float64bits(at[1])}
			i, seen := index[key]
			if !seen {
				if i = len(t.cells); i == limit {
					return false
				}
				index[key] = i
				t.cells = append(t.cells, cell{at: at})
			}
			t.cells[i].count[p]++
		}
	}
	return true
}

// around counts each preparation's shots near a point, with a soft edge at the distance where precision gives 1.
func (t *table) around(at iq.Point, precision iq.Cov) (counts [maxPrepared]float64) {
	for i := range t.cells {
		c := &t.cells[i]
		if weight := 1 - precision.Form(iq.Sub(c.at, at)); weight > 0 {
			for p, n := range c.count {
				counts[p] += weight * n
			}
		}
	}
	return counts
}

// sites picks at most limit well-spread cells among those that pass the test: the fullest of each unit square.
func (t *table) sites(limit int, wanted func(iq.Point) bool) []iq.Point {
	type site struct {
		at         iq.Point
		best, held float64
	}
	var sites []site
	index := map[iq.Point]int{}
	for _, c := range t.cells {
		if !wanted(c.at) {
			continue
		}
		square := iq.Point{math.Floor(c.at[0] + 0.51), math.Floor(c.at[1] + 0.51)}
		i, seen := index[square]
		if !seen {
			i, index[square] = len(sites), len(sites)
			sites = append(sites, site{})
		}
		n := c.count[0] + c.count[1] + c.count[2]
		if sites[i].held += n; n > sites[i].best {
			sites[i].at, sites[i].best = c.at, n
		}
	}
	slices.SortStableFunc(sites, func(a, b site) int { return cmp.Compare(b.held, a.held) })
	points := make([]iq.Point, min(limit, len(sites)))
	for i := range points {
		points[i] = sites[i].at
	}
	return points
}
