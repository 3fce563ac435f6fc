//go:build !amd64

package array

var useVectors = false

func transposeVectors(_, _ []byte, _ int, _, _ loop) bool { return false }
func interleaveVectors(_, _, _ []byte, _ int) int         { return 0 }
func swapVectors(_ []byte, _ int) int                     { return 0 }
func widenInt32Vectors(_ []float64, _ []byte) int         { return 0 }
