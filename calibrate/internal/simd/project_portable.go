package simd

import "qreplay/internal/shots"

type (
	code  interface{ int8 | uint8 | int16 | uint16 }
	float interface{ float32 | float64 }
)

func projectPortable(b *Binning, dst []Row, extremes *Extremes, raw []byte) {
	switch b.Format.Type {
	case shots.Int8:
		projectValues(b, dst, extremes, raw, codeExtremes[int8], codeSum)
	case shots.Uint8:
		projectValues(b, dst, extremes, raw, codeExtremes[uint8], codeSum)
	case shots.Int16:
		projectValues(b, dst, extremes, raw, codeExtremes[int16], codeSum)
	case shots.Uint16:
		projectValues(b, dst, extremes, raw, codeExtremes[uint16], codeSum)
	case shots.Float32:
		projectValues(b, dst, extremes, raw, floatExtremes[float32], floatSum)
	case shots.Float64:
		projectValues(b, dst, extremes, raw, floatExtremes[float64], floatSum)
	}
}

func projectValues[T shots.Value](b *Binning, dst []Row, extremes *Extremes, raw []byte,
	extremesOf func([]T) (low, high float32), centredSum func(values []T, step int, centre float64) float64) {
	values, size, channels, outputs := shots.View[T](raw), b.Format.Values(), b.Format.Channels, b.outputs()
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

func codeExtremes[T code](values []T) (low, high float32) {
	least, greatest := int(values[0]), int(values[0])
	for _, v := range values {
		least, greatest = min(least, int(v)), max(greatest, int(v))
	}
	return float32(least), float32(greatest)
}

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
