//go:build !amd64 && !arm64

package simd

func supported() []instructions { return []instructions{portable} }

// vectorProjector is never made here.
type vectorProjector struct{}

func newVectorProjector(*Binning) *vectorProjector { return nil }

func (*vectorProjector) project([]Row, *Extremes, []byte) {}

func addOuter(sum []float64, a, b [][]Row, lowerOnly bool) { addOuterPortable(sum, a, b, lowerOnly) }
