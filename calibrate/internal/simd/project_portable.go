package simd

import "qreplay/internal/shots"

type (
	code  interface{ int8 | uint8 | int16 | uint16 }
	float interface{ float32 | float64 }
)

func projectPortable(b *Binning, dst []Row, extremes *Extremes, raw []byte) {
	switch b.Format.Type {
	case shots.Int8:
		projectCodes[int8](b, dst, extremes, raw)
	case shots.Uint8:
		projectCodes[uint8](b, dst, extremes, raw)
	case shots.Int16:
		projectCodes[int16](b, dst, extremes, raw)
	case shots.Uint16:
		projectCodes[uint16](b, dst, extremes, raw)
	case shots.Float32:
		projectValues(b, dst, extremes, raw, floatExtremes[float32], floatSum)
	case shots.Float64:
		projectValues(b, dst, extremes, raw, floatExtremes[float64], floatSum)
	}
}

// projectCodes takes the commonest case, the means of I and Q, in whole numbers.
func projectCodes[T code](b *Binning, dst []Row, extremes *Extremes, raw []byte) {
	if b.Weights != nil || b.Format.Channels != 2 || len(raw) == 0 {
		projectValues(b, dst, extremes, raw, codeExtremes[T], codeSum)
		return
	}
	values, size, bins := shots.View[T](raw), b.Format.Values(), len(b.Edges)-1
	count := len(values) / size
	for l := range count {
		shot := values[l*size:][:size]
		extremes.Low[l], extremes.High[l] = codeExtremes(shot)
		meanSquares(b, dst[2*bins:], l, shot)
	}
	// A bin at a time, so that the processor can predict the length of the inner loop.
	for bin := range bins {
		samples := float64(b.Edges[bin+1] - b.Edges[bin])
		var sums [Lanes][2]int64
		sumSamples(sums[:count], values[2*b.Edges[bin]:], 2*(b.Edges[bin+1]-b.Edges[bin]), size)
		for c := range 2 {
			out, centre, scale := &dst[2*bin+c], samples*b.Centre[c], b.Gain/samples
			for l := range out {
				out[l] = float32((float64(sums[l][c]) - centre) * scale)
			}
		}
	}
}

// sumSamples sums I and Q over the leading values of shots that lie a stride apart.
func sumSamples[T code](sums [][2]int64, values []T, leading, stride int) {
	for l := range sums {
		bin := values[l*stride:][:leading]
		var i, q int64
		for ; len(bin) > 8; bin = bin[8:] {
			i += int64(bin[0]) + int64(bin[2]) + int64(bin[4]) + int64(bin[6])
			q += int64(bin[1]) + int64(bin[3]) + int64(bin[5]) + int64(bin[7])
		}
		for k := 1; k < len(bin); k += 2 {
			i += int64(bin[k-1])
			q += int64(bin[k])
		}
		sums[l][0] = i
		sums[l][1] = q
	}
}

func projectValues[T shots.Value](b *Binning, dst []Row, extremes *Extremes, raw []byte,
	extremesOf func([]T) (low, high float32), centredSum func(values []T, step int, centre float64) float64) {
	values, size, channels, outputs := shots.View[T](raw), b.Format.Values(), b.Format.Channels, b.outputs()
	if b.Format.Samples == 1 && b.Weights == nil && b.Scatter == 0 {
		projectIntegrated(b, dst, extremes, values)
		return
	}
	for l := range len(values) / size {
		shot := values[l*size:][:size]
		extremes.Low[l], extremes.High[l] = extremesOf(shot)
		meanSquares(b, dst[outputs*(len(b.Edges)-1):], l, shot)
		for bin, edge := range b.Edges[1:] {
			start, end, out := b.Edges[bin]*channels, edge*channels, dst[bin*outputs:]
			for k, weights := range b.Weights {
				out[k][l] = float32(b.Gain * weightedSum(shot[start:end], weights[start:end], b.Centre[0], b.Centre[1]))
			}
			if b.Weights == nil {
				for c := range channels {
					out[c][l] = float32(b.Gain * centredSum(shot[start+c:end], channels, b.Centre[c]) / float64(edge-b.Edges[bin]))
				}
			}
		}
	}
}

// projectIntegrated takes shots of one sample, which have nothing to sum.
func projectIntegrated[T shots.Value](b *Binning, dst []Row, extremes *Extremes, values []T) {
	channels := b.Format.Channels
	last := channels - 1
	for l := range len(values) / channels {
		i, q := values[l*channels], values[l*channels+last]
		dst[0][l] = float32(b.Gain * (float64(i) - b.Centre[0]))
		dst[last][l] = float32(b.Gain * (float64(q) - b.Centre[last]))
		extremes.Low[l] = float32(min(i, q))
		extremes.High[l] = float32(max(i, q))
	}
}

// codeExtremes orders each pair first, and so needs three comparisons for it, not four.
func codeExtremes[T code](values []T) (low, high float32) {
	least, greatest := int(values[0]), int(values[0])
	for ; len(values) > 8; values = values[8:] {
		low0, high0 := ordered(int(values[0]), int(values[1]))
		low1, high1 := ordered(int(values[2]), int(values[3]))
		low2, high2 := ordered(int(values[4]), int(values[5]))
		low3, high3 := ordered(int(values[6]), int(values[7]))
		least = min(least, min(min(low0, low1), min(low2, low3)))
		greatest = max(greatest, max(max(high0, high1), max(high2, high3)))
	}
	for _, v := range values {
		least = min(least, int(v))
		greatest = max(greatest, int(v))
	}
	return float32(least), float32(greatest)
}

func ordered(a, b int) (low, high int) { return min(a, b), max(a, b) }

// floatExtremes branches, because min and max are slow where they must carry a NaN along.
func floatExtremes[T float](values []T) (low, high float32) {
	least, greatest := values[0], values[0]
	for _, v := range values {
		if v < least {
			least = v
		}
		if v > greatest {
			greatest = v
		}
	}
	return float32(least), float32(greatest)
}

func codeSum[T code](values []T, step int, centre float64) float64 {
	var sum, count int64
	for i := 0; i < len(values); i += step {
		sum += int64(values[i])
		count++
	}
	return float64(sum) - float64(count)*centre
}

func floatSum[T float](values []T, step int, centre float64) (sum float64) {
	for i := 0; i < len(values); i += step {
		sum += float64(values[i]) - centre
	}
	return sum
}

// weightedSum takes one centre from even values and another from odd ones.
func weightedSum[T shots.Value](values []T, weights []float32, evenCentre, oddCentre float64) float64 {
	var even, odd float64
	weights = weights[:len(values)]
	for i := 1; i < len(values); i += 2 {
		even += (float64(values[i-1]) - evenCentre) * float64(weights[i-1])
		odd += (float64(values[i]) - oddCentre) * float64(weights[i])
	}
	if last := len(values) - 1; last%2 == 0 {
		even += (float64(values[last]) - evenCentre) * float64(weights[last])
	}
	return even + odd
}
