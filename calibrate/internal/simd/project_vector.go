//go:build amd64 || arm64

package simd

import (
	"math"

	"qreplay/internal/shots"
)

// The least of each shot that the spread kernels can take, in bytes.
const (
	narrowBlock = 16 // AVX2 and NEON
	wideBlock   = 64 // AVX-512
)

type spreadKernel func(dst []Row, extremes *Extremes, src []byte, stride, size int, l *levels)

// spreadKernels are those of one instruction set.
type spreadKernels struct {
	byType                [shots.Float64 + 1]spreadKernel
	packInt16, packUint16 spreadKernel // leave a sample's I and Q in one word
}

// vectorProjector works a chunk at a time: it spreads each stored value of Lanes shots into a Row, then sums runs of rows.
type vectorProjector struct {
	spread                spreadKernel
	sumPacked             func(dst, src []Row, pieces []piece, step int, l *levels) // set where a row holds both I and Q
	valueBytes, shotBytes int
	outputs               int
	levels                levels
	chunks                []chunk
	weights               [][]float32 // interleaved for each two outputs; nil for means
	squareScales          []float64   // squared, turns each bin's sum of squares into its mean square; nil for none

	rows     []Row
	totals   [][Lanes]float64 // of the bin that spans chunks, for each output
	staging  []byte           // a chunk of each shot, when there are fewer shots than lanes
	extremes Extremes
}

// newVectorProjector returns nil if the machine has no vector kernels, or a shot is too short for them.
func newVectorProjector(b *Binning) *vectorProjector {
	f := b.Format
	if active == portable || f.Bytes() < narrowBlock {
		return nil
	}
	kernels := spreadKernelsFor(f.Bytes())
	p := &vectorProjector{spread: kernels.byType[f.Type], valueBytes: f.Type.Size(), shotBytes: f.Bytes(), outputs: b.outputs(),
		levels: newLevels(b), weights: interleave(b.Weights, f.Values()), totals: make([][Lanes]float64, b.outputs())}
	switch meansOfIQ := b.Weights == nil && f.Channels == 2 && b.Scatter == 0; {
	case meansOfIQ && f.Type == shots.Int16:
		p.spread = kernels.packInt16
		p.sumPacked = sumPackedInt16
	case meansOfIQ && f.Type == shots.Uint16:
		p.spread = kernels.packUint16
		p.sumPacked = sumPackedUint16
	}
	for bin := 0; b.Scatter != 0 && bin < len(b.Edges)-1; bin++ {
		gain := b.Gain
		if f.Type == shots.Float64 {
			gain = 1 // These are scaled as they are spread.
		}
		p.squareScales = append(p.squareScales, gain/math.Sqrt(float64(b.Edges[bin+1]-b.Edges[bin])))
	}
	minimum := wideBlock / p.valueBytes
	p.chunks = planChunks(b, &p.levels, minimum)
	p.rows = make([]Row, min(f.Values(), chunkValues+minimum))
	p.staging = make([]byte, Lanes*len(p.rows)*p.valueBytes)
	return p
}

var noExtremes = func() (e Extremes) {
	for l := range Lanes {
		e.Low[l], e.High[l] = float32(math.Inf(1)), float32(math.Inf(-1))
	}
	return e
}()

func (p *vectorProjector) project(dst []Row, extremes *Extremes, shots []byte) {
	p.extremes = noExtremes
	squares := dst[len(dst)-len(p.squareScales):]
	clear(squares)
	for i := range p.chunks {
		c := &p.chunks[i]
		p.load(c, shots)
		out := dst[c.firstBin*p.outputs:]
		p.sum(out, c)
		if len(squares) > 0 {
			p.addSquares(squares, c)
		}
		if c.continues {
			for k := range p.totals {
				carry(&out[k], &p.totals[k])
			}
		}
		if c.opens {
			clear(p.totals)
			for k := range p.totals {
				carry(&out[(len(c.pieces[0])-1)*p.outputs+k], &p.totals[k])
			}
		}
	}
	*extremes = p.extremes
}

// load spreads a chunk into the rows. The kernels read all lanes, so a short tile is copied to where that is safe.
func (p *vectorProjector) load(c *chunk, shots []byte) {
	start, size := c.start*p.valueBytes, (c.end-c.start)*p.valueBytes
	if len(shots) == Lanes*p.shotBytes {
		p.spread(p.rows, &p.extremes, shots[start:], p.shotBytes, size, &p.levels)
		return
	}
	for l := range len(shots) / p.shotBytes {
		copy(p.staging[l*size:], shots[l*p.shotBytes+start:][:size])
	}
	p.spread(p.rows, &p.extremes, p.staging, size, size, &p.levels)
}

func (p *vectorProjector) sum(dst []Row, c *chunk) {
	for pair, pieces := range c.pieces {
		out, both := dst[2*pair:], 2*pair+1 < p.outputs
		switch {
		case p.sumPacked != nil:
			p.sumPacked(out, p.rows, pieces, p.outputs, &p.levels)
		case p.weights == nil && both:
			sumTwo(out, p.rows, pieces, p.outputs)
		case p.weights == nil:
			sumOne(out, p.rows, pieces, p.outputs)
		case both:
			weighTwo(out, p.rows, pieces, p.outputs, p.weights[pair][2*c.start:])
		default:
			weighOne(out, p.rows, pieces, p.outputs, p.weights[pair][c.start:])
		}
	}
}

// addSquares adds a chunk's part of each bin's mean square. It scales the rows first, so that no square leaves the range of float32.
func (p *vectorProjector) addSquares(squares []Row, c *chunk) {
	rows := p.rows
	for i, piece := range c.pieces[0] {
		var factor Row
		for l := range factor {
			factor[l] = float32(p.squareScales[c.firstBin+i])
		}
		var sum [1]Row
		Scale(rows[:piece.values], &factor)
		Dot(&sum[0], rows[:piece.values], rows)
		Add(squares[c.firstBin+i:][:1], squares[c.firstBin+i:], sum[:])
		rows = rows[piece.values:]
	}
}
