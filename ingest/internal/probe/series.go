package probe

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// WithoutPadding drops NaN, and the tail that an aborted run leaves constant.
func WithoutPadding(series []float64) []float64 {
	series = slices.DeleteFunc(series, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
	end := len(series)
	for end > 0 && series[end-1] == series[len(series)-1] {
		end--
	}
	return series[:end]
}

// Ranks replaces values by their order, so that a spike counts as one value like any other.
func Ranks(series []float64) []float64 {
	sorted := slices.Sorted(slices.Values(series))
	for i, x := range series {
		rank, _ := slices.BinarySearch(sorted, x)
		series[i] = float64(rank)
	}
	return series
}

// RemoveCycle subtracts the mean of each phase of a period.
func RemoveCycle(series []float64, period int) {
	for phase, mean := range PhaseMeans(series, period) {
		for i := phase; i < len(series); i += period {
			series[i] -= mean
		}
	}
}

// PhaseMeans gives the mean of the values at each phase of a period.
func PhaseMeans(series []float64, period int) []float64 {
	means := make([]float64, period)
	for i, x := range series {
		means[i%period] += x / float64((len(series)-i%period+period-1)/period)
	}
	return means
}

// Correlation is the autocorrelation of a series of zero mean.
func Correlation(series []float64, lag int) float64 {
	var product, square float64
	for i, x := range series {
		if square += x * x; i >= lag {
			product += x * series[i-lag]
		}
	}
	if rho := product / square; !math.IsNaN(rho) {
		return rho
	}
	return 0
}

// Clip bounds the values at the extremes of a small sample of them, and puts the sample's median for NaN.
func Clip(values []float64) {
	const sampled, spared = 255, 4
	var sample []float64
	for i := 0; i < len(values); i += len(values)/sampled | 1 {
		if x := values[i]; !math.IsNaN(x) && !math.IsInf(x, 0) {
			sample = append(sample, x)
		}
	}
	if len(sample) <= 2*spared {
		sample = make([]float64, 2*spared+1)
	}
	slices.Sort(sample)
	for i, x := range values {
		if values[i] = min(max(x, sample[spared]), sample[len(sample)-1-spared]); math.IsNaN(x) {
			values[i] = sample[len(sample)/2]
		}
	}
}

func meanSquareStep(series []float64) float64 {
	sum := 0.0
	for i := 1; i < len(series); i++ {
		sum += (series[i] - series[i-1]) * (series[i] - series[i-1])
	}
	return sum / float64(len(series)-1)
}

// Lumpiness compares the steps between sums of neighbours with those between single values. It is 1 for independent values on a slow drift.
func Lumpiness(series []float64) float64 {
	const block = 48
	sums := make([]float64, len(series)/block)
	for i, x := range series[:len(sums)*block] {
		sums[i/block] += x
	}
	return meanSquareStep(sums) / meanSquareStep(series) / block
}

// Ripple is the deepest anticorrelation over the first lags, less its noise. A carrier has one, and drift has none.
func Ripple(series []float64) float64 {
	const lags, sigmas = 16, 4
	deepest := 0.0
	for lag := 1; lag <= lags; lag++ {
		deepest = max(deepest, -Correlation(series, lag))
	}
	return deepest - sigmas/math.Sqrt(float64(len(series)))
}

// Deinterleaved parts values into a series for each channel.
func Deinterleaved(values []float64, channels int) [][]float64 {
	series := make([][]float64, channels)
	for c := range series {
		series[c] = make([]float64, len(values)/channels)
		for i := range series[c] {
			series[c][i] = values[i*channels+c]
		}
	}
	return series
}

// RepeatLength is the shortest period, among the divisors of a total length, whose mean pattern explains nearly as much
// of a series as any does. It is 0 if none stands out from the noise.
func RepeatLength(series []float64, total int) int {
	const shortest, fewestRounds, nearly = 8, 8, 0.9
	Clip(series)
	RemoveCycle(series, 1)
	variance := floats.Dot(series, series) / float64(len(series))
	explained, most := map[int]float64{}, 0.0
	for period := shortest; period*fewestRounds <= len(series); period++ {
		if total%period == 0 {
			means := PhaseMeans(series, period)
			byChance := variance * float64(period) / float64(len(series))
			if power := floats.Dot(means, means) / float64(period); power > 2*byChance {
				explained[period] = power - byChance
				most = max(most, explained[period])
			}
		}
	}
	for _, period := range slices.Sorted(maps.Keys(explained)) {
		if explained[period] > nearly*most {
			return period
		}
	}
	return 0
}
