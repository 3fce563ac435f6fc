package hmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// noiseFitter estimates the noise covariance with as many parameters as the shots can support.
//
// The base is stationary: in each of two uncorrelated quadratures, white noise plus those exponentially
// correlated terms that the data call for. Whatever else stands clear of sampling error, such as a spur,
// a neighbour's tone or gain noise, is added as single directions.
type noiseFitter struct {
	bins, outputs int
	kernels       [][]float64 // the bins' covariance under each correlation time; white first
}

func newNoiseFitter(m *Model) *noiseFitter {
	f := &noiseFitter{bins: m.Bins(), outputs: m.Outputs}
	f.kernels = append(f.kernels, binnedCovariance(m, 1e-3))
	for time := 0.7; time < 10*m.Length(); time *= 3 {
		f.kernels = append(f.kernels, binnedCovariance(m, time))
	}
	return f
}

// white is the covariance for one channel with the given variance on each sample.
func (f *noiseFitter) white(variance float64) *Covariance {
	return NewCovariance(f.bins, f.kernels[0]).scaled(variance)
}

// binnedCovariance is the covariance of the bins' means for samples whose correlation is exp(−lag/time).
func binnedCovariance(m *Model, time float64) []float64 {
	bins := m.Bins()
	a, gap := math.Exp(-1/time), -math.Expm1(-1/time)
	matrix := make([]float64, bins*bins)
	for i := range bins {
		wi := m.Width(i)
		ri := -math.Expm1(-wi/time) / gap
		matrix[i*bins+i] = (wi*(1+a) - 2*a*ri) / (gap * wi * wi)
		for j := range i {
			rj := -math.Expm1(-m.Width(j)/time) / gap
			if lag := float64(m.Edges[i]-m.Edges[j+1]+1) / time; lag < 20 {
				matrix[i*bins+j] = math.Exp(-lag) * ri * rj / (wi * m.Width(j))
				matrix[j*bins+i] = matrix[i*bins+j]
			}
		}
	}
	return matrix
}

// fit returns the covariance for a sample covariance of the given number of shots, and whether it is plain white noise.
func (f *noiseFitter) fit(sample []float64, shots float64) (noise *Covariance, white bool) {
	n := f.bins * f.outputs
	rest := slices.Clone(sample)
	for round := 0; ; round++ {
		matrix, white := f.stationary(rest, shots)
		base := NewCovariance(n, matrix)
		if base == nil {
			return nil, false
		}
		spikes := findSpikes(base.whitenMatrix(sample), n, shots)
		if len(spikes) == 0 {
			noise, moved := blend(matrix, sample, n, 0, shots)
			return noise, white && !moved
		}
		// A strong spike pulls the stationary fit, so that is made again without it.
		copy(rest, sample)
		ignored := 0
		for _, spike := range spikes {
			if spike.observed < emptied {
				ignored++
			}
			direction := base.colour(spike.direction)
			addOuter(matrix, spike.shrunk-1, direction)
			addOuter(rest, 1-max(spike.observed, 1), direction)
		}
		if round == 2 || spikes[len(spikes)-1].observed < 2 {
			if noise, _ = blend(matrix, sample, n, ignored, shots); noise != nil {
				noise.ignores = ignored > 0
			}
			return noise, false
		}
	}
}

func addOuter(matrix []float64, factor float64, v []float64) {
	for i, x := range v {
		floats.AddScaled(matrix[i*len(v):(i+1)*len(v)], factor*x, v)
	}
}

// stationary fits each principal quadrature by itself.
func (f *noiseFitter) stationary(sample []float64, shots float64) (matrix []float64, white bool) {
	n, c := f.bins*f.outputs, f.outputs
	axes := [][]float64{{1}}
	if c == 2 {
		var difference, cross float64
		for b := range f.bins {
			ii, iq, qq := sample[2*b*n+2*b], sample[2*b*n+2*b+1], sample[(2*b+1)*n+2*b+1]
			if ii+qq > 0 {
				difference, cross = difference+(ii-qq)/(ii+qq), cross+2*iq/(ii+qq)
			}
		}
		sin, cos := math.Sincos(math.Atan2(cross, difference) / 2)
		axes = [][]float64{{cos, sin}, {-sin, cos}}
	}
	var floor float64
	for i := range n {
		floor += 1e-6 * sample[i*n+i] / float64(n) / f.kernels[0][i/c*(f.bins+1)]
	}
	matrix, white = make([]float64, n*n), true
	for _, axis := range axes {
		along := make([]float64, f.bins*f.bins)
		for i := range n {
			for j := range n {
				along[i/c*f.bins+j/c] += axis[i%c] * axis[j%c] * sample[i*n+j]
			}
		}
		floats.AddScaled(along, max(floor, 1e-12), f.kernels[0])
		fitted, terms := f.fitQuadrature(along, shots)
		white = white && terms == 1
		for i := range n {
			for j := range n {
				matrix[i*n+j] += axis[i%c] * axis[j%c] * fitted[i/c*f.bins+j/c]
			}
		}
	}
	return matrix, white
}

// fitQuadrature maximises the likelihood over sums of the kernels by Fisher scoring, choosing the terms anew each time.
func (f *noiseFitter) fitQuadrature(sample []float64, shots float64) (matrix []float64, terms int) {
	var level float64
	for b := range f.bins {
		level += sample[b*(f.bins+1)] / f.kernels[0][b*(f.bins+1)] / float64(f.bins)
	}
	matrix = floats.ScaleTo(make([]float64, len(sample)), level, f.kernels[0])
	for range 6 {
		current := NewCovariance(f.bins, matrix)
		if current == nil {
			break
		}
		whitened := make([][]float64, len(f.kernels))
		for k, kernel := range f.kernels {
			whitened[k] = current.whitenMatrix(kernel)
		}
		chosen, weights := selectTerms(whitened, current.whitenMatrix(sample), shots)
		change := floats.ScaleTo(make([]float64, len(matrix)), -1, matrix)
		for i, k := range chosen {
			floats.AddScaled(change, weights[i], f.kernels[k])
		}
		terms = len(chosen)
		// No direction's variance may fall more than fivefold in one step, so the result stays well clear of singular.
		for NewCovariance(f.bins, floats.AddScaledTo(make([]float64, len(matrix)), change, 0.8, matrix)) == nil && floats.Norm(change, 1) > 0 {
			floats.Scale(0.5, change)
		}
		floats.Add(matrix, change)
		if moved := floats.Norm(current.whitenMatrix(change), 2); moved*moved*shots < 20 {
			break
		}
	}
	return matrix, terms
}

// selectTerms is forward selection in the least-squares fit of target, starting from the white term.
func selectTerms(terms [][]float64, target []float64, shots float64) (chosen []int, weights []float64) {
	const leastChiSquared = 12
	gram, overlap := make([]float64, len(terms)*len(terms)), make([]float64, len(terms))
	for i, term := range terms {
		overlap[i] = floats.Dot(term, target)
		for j := range i + 1 {
			gram[i*len(terms)+j] = floats.Dot(term, terms[j])
			gram[j*len(terms)+i] = gram[i*len(terms)+j]
		}
	}
	solve := func(set []int) (solution []float64, explained float64) {
		var matrix, right []float64
		for _, i := range set {
			right = append(right, overlap[i])
			for _, j := range set {
				matrix = append(matrix, gram[i*len(terms)+j])
			}
		}
		factor := NewCovariance(len(set), matrix)
		if factor == nil {
			return make([]float64, len(set)), 0
		}
		solution = factor.Solve(slices.Clone(right))
		return solution, shots / 2 * floats.Dot(solution, right)
	}
	chosen = []int{0}
	weights, explained := solve(chosen)
	for {
		best, needed := chosen, explained+leastChiSquared
		for k := range terms {
			if slices.Contains(chosen, k) {
				continue
			}
			set := append(slices.Clone(chosen), k)
			if solution, gained := solve(set); gained > needed {
				best, weights, explained, needed = set, solution, gained, gained
			}
		}
		if len(best) == len(chosen) {
			return chosen, weights
		}
		chosen = best
	}
}
