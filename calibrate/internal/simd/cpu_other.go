//go:build !amd64

package simd

func bestInstructions() instructions { return portable }

// vectorProjector is never made here.
type vectorProjector struct{}

func newVectorProjector(*Binning) *vectorProjector { return nil }

func (*vectorProjector) project([]Row, *Extremes, []byte) {}

func addOuter(sum []float64, a, b [][]Row) { addOuterPortable(sum, a, b) }
