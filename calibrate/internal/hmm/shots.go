package hmm

import (
	"slices"

	"qreplay/calibrate/internal/simd"
)

// Tile is the features of up to vec.Lanes shots. Unused lanes are zero.
type Tile struct {
	Features []simd.Row
	Count    int
}

// Shot copies one shot's features.
func (t Tile) Shot(lane int) []float64 {
	features := make([]float64, len(t.Features))
	for i := range features {
		features[i] = float64(t.Features[i][lane])
	}
	return features
}

// mask is 1 in the lanes that hold a shot.
func (t Tile) mask() (mask simd.Row) {
	for l := range t.Count {
		mask[l] = 1
	}
	return mask
}

// Tiles is shots of one preparation.
type Tiles []Tile

// Append copies one lane of features in.
func (t *Tiles) Append(features []simd.Row, lane int) {
	if len(*t) == 0 || (*t)[len(*t)-1].Count == simd.Lanes {
		*t = append(*t, Tile{Features: make([]simd.Row, len(features))})
	}
	last := &(*t)[len(*t)-1]
	for i := range features {
		last.Features[i][last.Count] = features[i][lane]
	}
	last.Count++
}

// Len counts the shots.
func (t Tiles) Len() int {
	n := 0
	for _, tile := range t {
		n += tile.Count
	}
	return n
}

// shot copies the features of the shot with the given index.
func (t Tiles) shot(index int) []float64 {
	for _, tile := range t {
		if index < tile.Count {
			return tile.Shot(index)
		}
		index -= tile.Count
	}
	return nil
}

// Mean averages the features.
func (t Tiles) Mean() []float64 {
	mean := make([]float64, len(t[0].Features))
	for _, tile := range t {
		simd.ColumnSums(mean, tile.Features)
	}
	n := float64(t.Len())
	for i := range mean {
		mean[i] /= n
	}
	return mean
}

// Project gives kernel·features for every shot, reusing dst. A short kernel stands for the leading features.
func (t Tiles) Project(dst []float32, kernel []float64) []float32 {
	matrix, score := simd.NewMatrix(1, len(kernel), kernel, nil), make([]simd.Row, 1)
	dst = dst[:0]
	for _, tile := range t {
		matrix.Apply(score, tile.Features[:len(kernel)])
		dst = append(dst, score[0][:tile.Count]...)
	}
	return dst
}

// Where keeps the shots whose index passes.
func (t Tiles) Where(keep func(shot int) bool) Tiles {
	var kept Tiles
	shot := 0
	for _, tile := range t {
		for lane := range tile.Count {
			if keep(shot) {
				kept.Append(tile.Features, lane)
			}
			shot++
		}
	}
	return kept
}

// Shots holds the tiles of each preparation.
type Shots []Tiles

// Thinned keeps about the given number of each preparation's shots, evenly spread.
func (s Shots) Thinned(most int) Shots {
	thinned := make(Shots, len(s))
	for p, tiles := range s {
		keep := min(len(tiles), (most+simd.Lanes-1)/simd.Lanes)
		for i := range keep {
			thinned[p] = append(thinned[p], tiles[i*len(tiles)/keep])
		}
	}
	return thinned
}

// Leading keeps the first rows of each shot's features.
func (s Shots) Leading(rows int) Shots {
	leading := make(Shots, len(s))
	for p, tiles := range s {
		leading[p] = slices.Clone(tiles)
		for t := range tiles {
			leading[p][t].Features = tiles[t].Features[:rows]
		}
	}
	return leading
}

// Counts gives the number of shots of each preparation.
func (s Shots) Counts() []float64 {
	counts := make([]float64, len(s))
	for p, tiles := range s {
		counts[p] = float64(tiles.Len())
	}
	return counts
}

// outerSum gathers tiles into batches for vec.AddOuter.
type outerSum struct {
	sum         []float64
	left, right [][]simd.Row
	used        int
	add         func(sum []float64, left, right [][]simd.Row)
}

func newOuterSum(rows, cols int) *outerSum {
	const batch = 8
	o := &outerSum{sum: make([]float64, rows*cols), add: simd.AddOuter}
	for range batch {
		o.left, o.right = append(o.left, make([]simd.Row, rows)), append(o.right, make([]simd.Row, cols))
	}
	return o
}

// newSymmetricSum is for outer products whose sum is symmetric, which take half the time.
func newSymmetricSum(size int) *outerSum {
	o := newOuterSum(size, size)
	o.add = simd.AddSymmetricOuter
	return o
}

// next returns a pair of tiles for the caller to fill. Their outer product joins the sum.
func (o *outerSum) next() (left, right []simd.Row) {
	if o.used == len(o.left) {
		o.total()
	}
	o.used++
	return o.left[o.used-1], o.right[o.used-1]
}

func (o *outerSum) total() []float64 {
	if o.used > 0 {
		o.add(o.sum, o.left[:o.used], o.right[:o.used])
	}
	o.used = 0
	return o.sum
}
