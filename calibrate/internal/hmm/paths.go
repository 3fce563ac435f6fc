package hmm

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/simd"
)

// pathShots is about how many shots of each preparation have a path drawn.
const pathShots = 3072

// paths holds what follows from one path for each shot, drawn from its posterior.
// Under a right model the shots less their paths' means are exactly the noise, however uncertain the paths are.
type paths struct {
	*recursion
	random *rand.Rand
	// residuals are whitened, and scaled to unit variance. A bin with a burst holds fresh noise instead.
	residuals residuals
	shots     Shots // those of the residuals
	// levels holds, for each preparation and tile, the level in each bin and lane: unclear where the shot jumps or has a burst.
	levels [][][][simd.Lanes]uint8
	// For each level: the number of residuals, and the sum of their squares.
	counts, powers []float64
	// For each bin: the number of bursts, and the sum of their variances in units of the bin's noise.
	bursts, burstPowers []float64

	scales []float32 // one over each cell's standard deviation
}

const unclear = math.MaxUint8

func newPaths(r *recursion, stream uint64) *paths {
	m := r.model
	p := &paths{
		recursion: r, random: rand.New(rand.NewPCG(3, 4+stream)),
		residuals: make(residuals, m.Preparations()), shots: make(Shots, m.Preparations()), levels: make([][][][simd.Lanes]uint8, m.Preparations()),
		counts: make([]float64, m.States()), powers: make([]float64, m.States()),
		bursts: make([]float64, m.Bins()), burstPowers: make([]float64, m.Bins()), scales: make([]float32, len(r.layout.cells)),
	}
	for c := m.States(); c < len(p.scales); c++ {
		p.scales[c] = float32(1 / math.Sqrt(r.variance(c)))
	}
	return p
}

// add draws the paths of the tile that the walker last scored, given the posterior of their initial levels.
func (p *paths) add(w *walker, initial []simd.Row, preparation int, tile Tile) {
	m, sweep := p.model, w.sweeps[0]
	residual, levels := Tile{Features: make([]simd.Row, m.Features()), Count: tile.Count}, make([][simd.Lanes]uint8, m.Bins())
	var cells [simd.Lanes]int
	// A shot jumps when its chance of not having jumped falls below its threshold.
	var unjumped, thresholds [simd.Lanes]float32
	for l := range tile.Count {
		cells[l] = drawIndex(len(initial), p.random.Float32(), func(k int) float32 { return initial[k][l] })
		unjumped[l], thresholds[l] = 1, p.random.Float32()
	}
	for b := range m.Bins() {
		jumps := sweep.Jumps[(b+1)*m.States():]
		for l := range tile.Count {
			here := &p.layout.cells[cells[l]]
			stay, jump := p.lattice.Link(cells[l]).Stay*sweep.Values[here.next][l], jumps[here.level][l]
			cells[l], levels[b][l] = here.next, uint8(here.level)
			if unjumped[l] *= stay / (stay + jump); unjumped[l] < thresholds[l] {
				cells[l], levels[b][l] = p.drawJump(sweep, b, l, here.level, jump), unclear
				unjumped[l], thresholds[l] = 1, p.random.Float32()
			}
		}
		for i := b * m.Outputs; i < (b+1)*m.Outputs; i++ {
			out, white, output := &residual.Features[i], &w.white[i], i-b*m.Outputs
			for l, c := range cells[:tile.Count] {
				out[l] = (white[l] - float32(p.means[0][c].mean[output])) * p.scales[c]
			}
		}
		ofBin := residual.Features[b*m.Outputs : (b+1)*m.Outputs]
		if m.General.Bursts != nil {
			p.drawBursts(sweep, b, cells[:tile.Count], ofBin, &levels[b])
		}
		p.addPowers(ofBin, levels[b][:tile.Count])
	}
	p.residuals[preparation] = append(p.residuals[preparation], residual)
	p.shots[preparation] = append(p.shots[preparation], tile)
	p.levels[preparation] = append(p.levels[preparation], levels)
}

// merge adds the paths of other shots.
func (p *paths) merge(other *paths) {
	for k := range p.shots {
		p.residuals[k] = append(p.residuals[k], other.residuals[k]...)
		p.shots[k] = append(p.shots[k], other.shots[k]...)
		p.levels[k] = append(p.levels[k], other.levels[k]...)
	}
	floats.Add(p.counts, other.counts)
	floats.Add(p.powers, other.powers)
	floats.Add(p.bursts, other.bursts)
	floats.Add(p.burstPowers, other.burstPowers)
}

// drawIndex finds where the running sum of n weights passes a value. Rounding may leave it at the last one above zero.
func drawIndex(n int, value float32, weight func(int) float32) (index int) {
	for i := 0; i < n && value >= 0; i++ {
		if w := weight(i); w > 0 {
			index = i
			value -= w
		}
	}
	return index
}

// drawJump picks one of the cells that are born from a level, whose weights sum to total.
func (p *paths) drawJump(sweep *simd.Sweep, b, lane, level int, total float32) int {
	_, born, end := p.lattice.Stage(b + 1)
	return born + drawIndex(end-born, total*p.random.Float32(), func(i int) float32 {
		if link := p.lattice.Link(born + i); int(link.From) == level {
			return link.Enter * sweep.Values[born+i][lane]
		}
		return 0
	})
}

func (p *paths) drawBursts(sweep *simd.Sweep, b int, cells []int, residual []simd.Row, levels *[simd.Lanes]uint8) {
	for l, c := range cells {
		if p.random.Float32()*sweep.Densities[c][l] >= sweep.Outliers[b+1][l] {
			continue
		}
		levels[l] = unclear
		p.bursts[b]++
		for i := range residual {
			p.burstPowers[b] += math.Pow(float64(residual[i][l]/p.scales[c]), 2) / float64(len(residual))
			residual[i][l] = float32(p.random.NormFloat64())
		}
	}
}

func (p *paths) addPowers(residual []simd.Row, levels []uint8) {
	var power simd.Row
	simd.Dot(&power, residual, residual)
	for l, level := range levels {
		if level != unclear {
			p.counts[level] += float64(len(residual))
			p.powers[level] += float64(power[l])
		}
	}
}

// covariance is that of the residuals, times the given matrix on both sides unless that is nil.
func (r residuals) covariance(colour *simd.Matrix) (covariance []float64, shots float64) {
	n := len(r[0][0].Features)
	outer := newSymmetricSum(n)
	for _, tiles := range r {
		for _, tile := range tiles {
			left, right := outer.next()
			if colour != nil {
				colour.Apply(left, tile.Features)
			} else {
				copy(left, tile.Features)
			}
			copy(right, left)
		}
		// Each preparation's fitted mean uses up one shot.
		shots += max(0.5, float64(tiles.Len()-1))
	}
	covariance = outer.total()
	for i := range covariance {
		covariance[i] /= shots
	}
	return covariance, shots
}
