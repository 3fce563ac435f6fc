package simd

import "qreplay/internal/shots"

// subtractFeatures turns each bin's mean square into its variance about the signal that its features describe.
func subtractFeatures(b *Binning, dst []Row) {
	outputs, bins, share := b.outputs(), len(b.Edges)-1, float32(b.Scatter)
	for bin := range bins {
		var power Row
		Dot(&power, dst[bin*outputs:(bin+1)*outputs], dst[bin*outputs:])
		variance := &dst[bins*outputs+bin]
		for l := range variance {
			variance[l] -= float32(share * power[l]) // The conversion stops arm64 from fusing.
		}
	}
}

// meanSquares sets one lane of each bin's mean square about the centre.
func meanSquares[T shots.Value](b *Binning, dst []Row, lane int, shot []T) {
	channels := b.Format.Channels
	for bin := range dst {
		var sum float64
		for i, value := range shot[b.Edges[bin]*channels : b.Edges[bin+1]*channels] {
			centred := (float64(value) - b.Centre[i%2]) * b.Gain
			sum += centred * centred
		}
		dst[bin][lane] = float32(sum / float64(b.Edges[bin+1]-b.Edges[bin]))
	}
}
