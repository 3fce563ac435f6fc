package simd

import (
	"math"
	"slices"
)

// Matrix is an affine map between tiles.
type Matrix struct {
	rows, cols int
	bands      []band
}

// band is some rows of a matrix, less the columns at either end in which they all are zero.
type band struct {
	row, from, to int
	weights, bias []float32
}

// NewMatrix copies a row-major rows×cols matrix and its bias, which may be nil.
func NewMatrix(rows, cols int, weights, bias []float64) *Matrix {
	const height = 8 // the most rows that the kernels take at once
	m := &Matrix{rows: rows, cols: cols, bands: make([]band, 0, (rows+height-1)/height)}
	store := make([]float32, 0, rows*(cols+1))
	for row := 0; row < rows; row += height {
		end, b := min(rows, row+height), band{row: row, from: cols}
		for i := row; i < end; i++ {
			ofRow := weights[i*cols : (i+1)*cols]
			if first := slices.IndexFunc(ofRow, func(w float64) bool { return w != 0 }); first >= 0 {
				last := cols
				for ofRow[last-1] == 0 {
					last--
				}
				b.from, b.to = min(b.from, first), max(b.to, last)
			}
		}
		b.from = min(b.from, b.to)
		for i := row; i < end; i++ {
			for _, w := range weights[i*cols+b.from : i*cols+b.to] {
				store = append(store, float32(w))
			}
		}
		b.weights, b.bias, store = store, store[len(store):][:end-row], store[len(store):][end-row:end-row]
		for i := 0; i < len(b.bias) && bias != nil; i++ {
			b.bias[i] = float32(bias[row+i])
		}
		m.bands = append(m.bands, b)
	}
	return m
}

// Apply sets dst[i] = bias[i] + Σⱼ weights[i][j]·src[j]. The tiles must not overlap.
func (m *Matrix) Apply(dst, src []Row) {
	dst, src = need(dst, m.rows), need(src, m.cols)
	for i := range m.bands {
		b := &m.bands[i]
		apply(dst[b.row:b.row+len(b.bias)], src[b.from:b.to], b.weights, b.bias)
	}
}

// applyPortable takes eight columns at a time from the end, and so can stop at each row's own leading zeros.
func applyPortable(dst, src []Row, weights, bias []float32) {
	for i, b := range bias {
		out, row := &dst[i], weights[i*len(src):][:len(src)]
		first, end := 0, len(row)
		for first < end && row[first] == 0 {
			first++
		}
		sums := [8]float32{b, b, b, b, b, b, b, b}
		for l := 0; l < Lanes; l += len(sums) {
			*(*[8]float32)(out[l:]) = sums
		}
		for ; end >= 8 && end-first > 4; end -= 8 {
			addEight(out, (*[8]Row)(src[end-8:]), (*[8]float32)(row[end-8:]))
		}
		for ; end >= 2 && end > first; end -= 2 {
			addTwo(out, (*[2]Row)(src[end-2:]), row[end-2], row[end-1])
		}
		if end > first {
			for l, x := range &src[0] {
				out[l] += row[0] * x
			}
		}
	}
}

func addEight(out *Row, x *[8]Row, w *[8]float32) {
	w0, w1, w2, w3, w4, w5, w6, w7 := w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7]
	_, _ = out[0], x[0] // checks for nil once
	for l := range out {
		out[l] += (w0*x[0][l] + w1*x[1][l]) + (w2*x[2][l] + w3*x[3][l]) + ((w4*x[4][l] + w5*x[5][l]) + (w6*x[6][l] + w7*x[7][l]))
	}
}

func addTwo(out *Row, x *[2]Row, w0, w1 float32) {
	for l := range out {
		out[l] += w0*x[0][l] + w1*x[1][l]
	}
}

// AddOuter adds Σ a[t][i]·b[t][j], over every tile t and lane, to the row-major sum[i][j].
// The tiles of a have one length, and so have those of b.
// Partial sums are float32, so callers pass at most a few dozen tiles at a time.
func AddOuter(sum []float64, a, b [][]Row) { addCheckedOuter(sum, a, b, false) }

// AddSymmetricOuter is AddOuter for a sum that is symmetric before and after. It works out only the lower triangle.
func AddSymmetricOuter(sum []float64, a, b [][]Row) {
	if len(a) == 0 {
		return
	}
	addCheckedOuter(sum, a, b, true)
	n := len(a[0])
	for i := range n {
		for j, value := range sum[i*n:][:i] {
			sum[j*n+i] = value
		}
	}
}

// addCheckedOuter may skip any part of the sum above the diagonal if lowerOnly is set.
func addCheckedOuter(sum []float64, a, b [][]Row, lowerOnly bool) {
	if len(a) == 0 {
		return
	}
	b = need(b, len(a))
	for t := range a {
		if len(a[t]) != len(a[0]) || len(b[t]) != len(b[0]) {
			panic("vec: tiles of unequal length")
		}
	}
	addOuter(need(sum, len(a[0])*len(b[0])), a, b, lowerOnly)
}

// neededColumns is how many of a sum's columns its leading rows need.
func neededColumns(rows, cols int, lowerOnly bool) int {
	if lowerOnly {
		return min(rows, cols)
	}
	return cols
}

func addOuterPortable(sum []float64, a, b [][]Row, lowerOnly bool) {
	for t := range a {
		for i := range a[t] {
			x, out := &a[t][i], sum[i*len(b[t]):][:len(b[t])]
			for j := range neededColumns(i+1, len(out), lowerOnly) {
				y := &b[t][j]
				var s0, s1, s2, s3 float32
				for l := 0; l <= Lanes-4; l += 4 {
					s0, s1, s2, s3 = s0+x[l]*y[l], s1+x[l+1]*y[l+1], s2+x[l+2]*y[l+2], s3+x[l+3]*y[l+3]
				}
				out[j] += float64((s0 + s1) + (s2 + s3))
			}
		}
	}
}

// Scale multiplies every row by factor.
func Scale(rows []Row, factor *Row) { scale(rows, factor) }

func scalePortable(rows []Row, factor *Row) {
	f := *factor
	for i := range rows {
		row := &rows[i]
		for l := range row {
			row[l] *= f[l]
		}
	}
}

// Shift adds offset to every row.
func Shift(rows []Row, offset *Row) { shift(rows, offset) }

func shiftPortable(rows []Row, offset *Row) {
	by := *offset
	for i := range rows {
		row := &rows[i]
		for l := range row {
			row[l] += by[l]
		}
	}
}

// Dot sets dst = Σᵢ a[i]·b[i].
func Dot(dst *Row, a, b []Row) { dot(dst, a, need(b, len(a))) }

func dotPortable(dst *Row, a, b []Row) {
	b = b[:len(a)]
	for l := 0; l <= Lanes-4; l += 4 {
		var s0, s1, s2, s3 float32
		for i := range a {
			x, y := (*[4]float32)(a[i][l:l+4]), (*[4]float32)(b[i][l:l+4])
			s0 += x[0] * y[0]
			s1 += x[1] * y[1]
			s2 += x[2] * y[2]
			s3 += x[3] * y[3]
		}
		*(*[4]float32)(dst[l:]) = [4]float32{s0, s1, s2, s3}
	}
}

// Add sets dst[i] = a[i] + b[i] for every row of dst, which may be a or b.
func Add(dst, a, b []Row) { add(dst, need(a, len(dst)), need(b, len(dst))) }

func addPortable(dst, a, b []Row) {
	for i := range dst {
		out, x, y := &dst[i], &a[i], &b[i]
		for l := range out {
			out[l] = x[l] + y[l]
		}
	}
}

// Subtract sets dst[i] = a[i] − b[i] for every row of dst, which may be a or b.
func Subtract(dst, a, b []Row) { subtract(dst, need(a, len(dst)), need(b, len(dst))) }

func subtractPortable(dst, a, b []Row) {
	for i := range dst {
		out, x, y := &dst[i], &a[i], &b[i]
		for l := range out {
			out[l] = x[l] - y[l]
		}
	}
}

// Gate sets rows to zero wherever by is not above zero. The two may be the same, which gives max(0, x). by holds no NaN.
func Gate(rows, by []Row) { gate(rows, need(by, len(rows))) }

// gatePortable masks bits because a branch would be mispredicted half of the time.
func gatePortable(rows, by []Row) {
	for i := range rows {
		row, signs := &rows[i], &by[i]
		for l := range row {
			bits := int32(math.Float32bits(signs[l]))
			open := (-bits &^ bits) >> 31
			row[l] = math.Float32frombits(math.Float32bits(row[l]) & uint32(open))
		}
	}
}

// ColumnSums adds the lanes of rows[i] to sum[i], in float64.
func ColumnSums(sum []float64, rows []Row) { columnSums(need(sum, len(rows)), rows) }

func columnSumsPortable(sum []float64, rows []Row) {
	for i := range rows {
		var total float64
		for _, x := range &rows[i] {
			total += float64(x)
		}
		sum[i] += total
	}
}
