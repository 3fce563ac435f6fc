//go:build amd64 || arm64

package simd

import (
	"math"
	"slices"

	"qreplay/internal/shots"
)

// chunkValues is how many values of each shot are in hand at once. Their rows, 16 KiB, stay in the first-level cache,
// and a float32 sum of that many 16-bit codes is exact.
const chunkValues = 128

// levels says how stored values are centred. The assembly knows its layout.
type levels struct {
	centre   [2]float64 // for Float64, which is centred and scaled before it is rounded
	gain     float64
	centre32 [2]float32 // for the other types; a whole number for codes
}

// piece is the part of a bin that lies in one chunk. The assembly knows its layout.
type piece struct {
	values int32
	scale  float32
	bias   [2]float32 // restores what rounding the centre left out
}

// chunk is a run of values, and the pieces of bins in it.
type chunk struct {
	start, end int
	firstBin   int
	pieces     [][]piece // for each two outputs
	continues  bool      // its first bin began in an earlier chunk
	opens      bool      // its last bin begins here and goes on in the next
}

func newLevels(b *Binning) levels {
	l := levels{centre: b.Centre, gain: b.Gain}
	for c, centre := range b.Centre {
		if b.Format.Type.Integer() {
			centre = math.Round(centre)
		}
		l.centre32[c] = float32(centre)
	}
	return l
}

// planChunks cuts a shot into chunks of at least minimum values.
func planChunks(b *Binning, l *levels, minimum int) []chunk {
	var chunks []chunk
	channels, bin := b.Format.Channels, 0
	for start := 0; start < b.Format.Values(); {
		end := start + chunkValues
		if end+minimum > b.Format.Values() {
			end = b.Format.Values()
		}
		c := chunk{start: start, end: end, firstBin: bin, continues: b.Edges[bin]*channels < start}
		c.pieces = make([][]piece, (b.outputs()+1)/2)
		for start < end {
			binEnd := b.Edges[bin+1] * channels
			stop := min(end, binEnd)
			for pair := range c.pieces {
				c.pieces[pair] = append(c.pieces[pair], newPiece(b, l, bin, 2*pair, start, stop))
			}
			c.opens = stop < binEnd && start == b.Edges[bin]*channels
			if start = stop; stop == binEnd {
				bin++
			}
		}
		chunks = append(chunks, c)
	}
	return chunks
}

// newPiece describes values start to end of a bin, for an output and the one after it.
func newPiece(b *Binning, l *levels, bin, output, start, end int) piece {
	scale := 1.0
	if b.Weights == nil {
		scale /= float64(b.Edges[bin+1] - b.Edges[bin])
	}
	if b.Format.Type == shots.Float64 {
		return piece{values: int32(end - start), scale: float32(scale)}
	}
	scale *= b.Gain
	p := piece{values: int32(end - start), scale: float32(scale)}
	excess := [2]float64{float64(l.centre32[0]) - b.Centre[0], float64(l.centre32[1]) - b.Centre[1]}
	for k := output; k < min(output+2, b.outputs()); k++ {
		var sum float64
		if b.Weights == nil {
			sum = excess[k] * float64((end-start)/b.Format.Channels)
		} else {
			for i := start; i < end; i++ {
				sum += float64(excess[i%2] * float64(b.Weights[k][i])) // The conversion stops arm64 from fusing.
			}
		}
		p.bias[k-output] = float32(sum * scale)
	}
	return p
}

// interleave merges the weights of each two outputs, in the order that the assembly reads them.
func interleave(weights [][]float32, values int) [][]float32 {
	var merged [][]float32
	for pair := range slices.Chunk(weights, 2) {
		row := make([]float32, 0, len(pair)*values)
		for i := range values {
			for _, w := range pair {
				row = append(row, w[i])
			}
		}
		merged = append(merged, row)
	}
	return merged
}
