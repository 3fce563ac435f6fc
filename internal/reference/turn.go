package reference

import (
	"math"
	"math/cmplx"

	"qreplay/internal/shots"
)

// weakestTone is the share of its usual amplitude below which a reference counts as missing.
const weakestTone = 0.2

// turner reads shots and turns each back, on one goroutine.
type turner struct {
	*Correction
	*reader
	tone   tone
	format shots.Format

	shifter               *shifter // nil for I and Q
	ofSignal, ofReference [][]float32
	turned, lows, highs   []float32
}

func rows(count, length int) [][]float32 {
	all := make([][]float32, count)
	for i := range all {
		all[i] = make([]float32, length)
	}
	return all
}

func (t *turner) prepare() {
	t.ofReference = rows(len(t.reference), t.format.Samples)
	if t.Quadrature == nil {
		t.ofSignal = rows(len(t.signal), t.format.Samples)
		return
	}
	t.shifter = t.Quadrature.newShifter(t.format.Samples)
	t.ofSignal = [][]float32{t.shifter.record}
}

func (t *turner) read(first, count int) (shots.Block, error) {
	if err := t.load(first, count); err != nil {
		return shots.Block{}, err
	}
	if t.ofSignal == nil {
		t.prepare()
	}
	size := t.format.Values()
	t.turned = shots.Resize(t.turned, count*size)
	t.lows = shots.Resize(t.lows, count)
	t.highs = shots.Resize(t.highs, count)
	for shot := range count {
		t.turn(t.turned[shot*size:(shot+1)*size], shot)
	}
	return shots.Block{Format: t.format, First: first, Data: shots.Raw(t.turned), Lows: t.lows, Highs: t.highs}, nil
}

func (t *turner) turn(dst []float32, shot int) {
	t.lows[shot] = math.MaxFloat32
	t.highs[shot] = -math.MaxFloat32
	for k, c := range t.signal {
		low, high := t.take(t.ofSignal[k], shot, c, t.Centre[k], t.scale)
		t.lows[shot] = min(t.lows[shot], low)
		t.highs[shot] = max(t.highs[shot], high)
	}
	for k, c := range t.reference {
		t.take(t.ofReference[k], shot, c, 0, t.Amplitude)
	}
	tone := t.tone.of(t.ofReference...)
	blank := t.lows[shot] == t.highs[shot] && (t.format.Samples > 1 || t.lows[shot] == 0)
	angle := t.angle(cmplx.Phase(tone))
	switch {
	case blank || power(tone) < weakestTone*weakestTone:
		clear(dst)
	case t.shifter != nil:
		t.shifter.turn(dst, angle)
	default:
		sin, cos := float32(math.Sin(angle)), float32(math.Cos(angle))
		for n, i := range t.ofSignal[0] {
			q := t.ofSignal[1][n]
			dst[2*n] = i*cos + q*sin
			dst[2*n+1] = q*cos - i*sin
		}
	}
}
