package probe

import (
	"math"
	"slices"
)

// A Pattern is the Box-Pierce statistic along an axis: Σρ² over the first lags, which times the number of values is χ² if they are independent.
type Pattern struct{ strength, significance float64 }

const patternLags = 8

// Max takes the greater strength and the greater significance.
func (p Pattern) Max(other Pattern) Pattern {
	return Pattern{max(p.strength, other.strength), max(p.significance, other.significance)}
}

// Significant reports a pattern that independent values show once in 10⁶ times.
func (p Pattern) Significant() bool { return p.significance > 43 }

// Strong reports significant correlations of about ½ at every lag.
func (p Pattern) Strong() bool { return p.Significant() && p.strength > patternLags/4 }

// Outweighs reports a significant pattern that is several times as strong as the other.
func (p Pattern) Outweighs(other Pattern) bool {
	return p.Significant() && p.strength > 5*other.strength
}

// A Patch is a small matrix of one channel's values, a row at a time.
type Patch [][]float64

// Transposed exchanges rows and columns.
func (p Patch) Transposed() Patch {
	t := Patch(slices.Collect(slices.Chunk(make([]float64, len(p)*len(p[0])), len(p))))
	for i, row := range p {
		for k, x := range row {
			t[k][i] = x
		}
	}
	return t
}

func (p Patch) columnMeans() []float64 {
	means := make([]float64, len(p[0]))
	for _, row := range p {
		for k, x := range row {
			means[k] += x
		}
	}
	for k := range means {
		means[k] /= float64(len(p))
	}
	return means
}

// Trend is the pattern of the mean row, beyond a cycle of states. Ring-up and decay give time one; drift gives shots one.
func (p Patch) Trend(cycle int) Pattern {
	profile := Ranks(WithoutPadding(p.columnMeans()))
	RemoveCycle(profile, cycle)
	var found Pattern
	for lag := 1; lag <= patternLags; lag++ {
		found.strength += math.Pow(Correlation(profile, lag), 2)
	}
	found.significance = found.strength * float64(len(profile))
	return found
}

// Memory is the pattern along the rows once the mean row and each row's own cycle are taken out.
// Jumps and the amplifier's bandwidth give time one; drift gives shots none.
func (p Patch) Memory(cycle int) Pattern {
	means, length := p.columnMeans(), len(p[0])
	if length < 4*max(cycle, patternLags) {
		return Pattern{}
	}
	var sums [patternLags + 1]float64
	residual := make([]float64, length)
	for _, row := range p {
		for k, x := range row {
			residual[k] = x - means[k]
		}
		RemoveCycle(residual, cycle)
		for lag := range sums {
			for k, x := range residual[lag:] {
				sums[lag] += x * residual[k]
			}
		}
	}
	var found Pattern
	for lag := 1; lag <= patternLags && sums[0] > 0; lag++ {
		rho := sums[lag] / sums[0]
		if lag%cycle == 0 { // taking out a mean leaves its values anticorrelated
			rho += float64(cycle*(length-lag)) / float64(length*(length-cycle))
		}
		found.strength += rho * rho
	}
	found.significance = found.strength * float64(len(p)*length)
	return found
}
