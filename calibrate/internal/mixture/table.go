package mixture

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"qreplay/internal/iq"
)

const (
	exactCells = 400 // up to this many distinct values are kept as they are
	fewValues  = 12  // up to this many are too few for blobs to describe
	// The grid's step, in σ, for one channel and for two.
	lineStep, planeStep = 0.05, 0.5
)

// cell counts each preparation's shots at one point of the frame.
type cell struct {
	at    iq.Point
	count [maxPrepared]float64
}

// table holds the shots rounded to a grid, so that an iteration's cost hardly grows with their number. Rounding to a
// step h adds h²/12 to every variance and changes little else (Sheppard's correction).
type table struct {
	cells     []cell
	shots     []float64 // of each preparation
	total     float64
	rounding  iq.Cov // the variance that the grid added
	digitised bool   // the shots' own values repeat
	discrete  bool   // they take only a few values
}

func emptyTable(shots [][]iq.Point) *table {
	t := &table{shots: make([]float64, len(shots))}
	for prep, points := range shots {
		t.shots[prep] = float64(len(points))
		t.total += float64(len(points))
	}
	t.cells = make([]cell, 0, min(int(t.total), exactCells+1))
	return t
}

func newTable(shots [][]iq.Point, f *Frame, channels int) *table {
	t := emptyTable(shots)
	if t.fill(shots, f, channels, 0, exactCells) {
		t.digitised = float64(len(t.cells)) < t.total/3
		t.discrete = t.digitised && len(t.cells) <= fewValues
		return t
	}
	step := lineStep
	if channels == 2 {
		step = planeStep
		t.rounding.QQ = step * step / 12
	}
	t.rounding.II = step * step / 12
	t.fill(shots, f, channels, step, math.MaxInt)
	return t
}

// newCountTable has a cell for each count that occurs, in rising order.
func newCountTable(shots [][]iq.Point, f *Frame) *table {
	t := emptyTable(shots)
	t.fill(shots, f, 1, 1, math.MaxInt)
	for i := range t.cells {
		t.cells[i].at[0] = nearestCount(t.cells[i].at[0])
	}
	slices.SortStableFunc(t.cells, func(a, b cell) int { return cmp.Compare(a.at[0], b.at[0]) })
	return t
}

// fill counts the shots on a grid, or as they are for step 0. It gives up beyond limit cells.
func (t *table) fill(shots [][]iq.Point, f *Frame, channels int, step float64, limit int) bool {
	grid := newCellIndex(t.cells[:0], min(limit, int(t.total)))
	perStep := 1 / step
	for prep, points := range shots {
		for n := range points {
			i, q := f.place(&points[n], channels)
			if step > 0 {
				i = math.Floor(i*perStep+0.5) * step
				q = math.Floor(q*perStep+0.5) * step
			}
			grid.cells[grid.find(i, q)].count[prep]++
			if len(grid.cells) > limit {
				return false
			}
		}
	}
	t.cells = grid.cells
	return true
}

// cellIndex finds cells by their place. It is a hash table with linear probing, several times as fast as a map.
type cellIndex struct {
	cells []cell
	slots []int32 // 1 more than a cell's index, or 0
	shift uint
}

func newCellIndex(storage []cell, mostCells int) cellIndex {
	size := bits.Len(uint(2*mostCells + 1))
	return cellIndex{storage, make([]int32, 1<<size), uint(64 - size)}
}

// find returns the index of the cell at (i, q), and adds an empty one if there is none.
func (x *cellIndex) find(i, q float64) int {
	const golden = 0x9e3779b97f4a7c15
	hash := (bits.RotateLeft64(math.Float64bits(i)*golden, 32) ^ math.Float64bits(q)) * golden
	for slot := int(hash >> (x.shift & 63)); ; slot = (slot + 1) & (len(x.slots) - 1) {
		index := int(x.slots[slot]) - 1
		if index < 0 {
			x.cells = append(x.cells, cell{at: iq.Point{i, q}})
			x.slots[slot] = int32(len(x.cells))
			return len(x.cells) - 1
		}
		if at := &x.cells[index].at; at[0] == i && at[1] == q {
			return index
		}
	}
}

// around counts each preparation's shots near a point, with a soft edge at the distance where precision gives 1.
func (t *table) around(at iq.Point, precision iq.Cov) (counts [maxPrepared]float64) {
	for n := range t.cells {
		c := &t.cells[n]
		i, q := c.at[0]-at[0], c.at[1]-at[1]
		if weight := 1 - (precision.II*i*i + 2*precision.IQ*i*q + precision.QQ*q*q); weight > 0 {
			for p := range counts {
				counts[p] += weight * c.count[p]
			}
		}
	}
	return counts
}

// square is the shots in a unit square of the frame. It lies at their mean.
type square struct {
	cell
	shots float64
}

// squares is a coarser table, to search for blobs in. It also gives each cell's square.
func (t *table) squares() (squares []square, ofCell []int32) {
	const offset = 0.51 // keeps the squares' edges off the grid
	ofCell = make([]int32, len(t.cells))
	corners := newCellIndex(make([]cell, 0, len(t.cells)/2), len(t.cells))
	for n := range t.cells {
		at := &t.cells[n].at
		ofCell[n] = int32(corners.find(math.Floor(at[0]+offset), math.Floor(at[1]+offset)))
	}
	squares = make([]square, len(corners.cells))
	for n := range t.cells {
		c, s := &t.cells[n], &squares[ofCell[n]]
		var shots float64
		for prep, count := range &c.count {
			s.count[prep] += count
			shots += count
		}
		s.shots += shots
		s.at[0] += (c.at[0] - s.at[0]) * shots / s.shots
		s.at[1] += (c.at[1] - s.at[1]) * shots / s.shots
	}
	return squares, ofCell
}

// fullest lists the places of at most limit squares that pass a test.
func fullest(squares []square, limit int, wanted func(iq.Point) bool) []iq.Point {
	passed := make([]*square, 0, len(squares))
	for n := range squares {
		if wanted(squares[n].at) {
			passed = append(passed, &squares[n])
		}
	}
	if len(passed) > limit {
		slices.SortStableFunc(passed, func(a, b *square) int { return cmp.Compare(b.shots, a.shots) })
	}
	places := make([]iq.Point, min(limit, len(passed)))
	for i := range places {
		places[i] = passed[i].at
	}
	return places
}
