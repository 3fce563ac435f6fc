package replay

import (
	"math"

	"qreplay/internal/summary"
)

// Assignment is the mean of a confusion matrix's normalised diagonal, with Newcombe's interval from the rows'
// Wilson intervals. It is nil without ground or excited shots; an empty third row is left out.
func Assignment(confusion [][]int) *summary.Estimate {
	var value, below, above float64
	for prepared, row := range confusion {
		total := 0
		for _, count := range row {
			total += count
		}
		if total == 0 && prepared < 2 {
			return nil
		} else if total == 0 {
			confusion = confusion[:2]
			break
		}
		right := summary.Share(row[prepared], total)
		value += right.Value
		below = math.Hypot(below, right.Value-right.Low)
		above = math.Hypot(above, right.High-right.Value)
	}
	return new(summary.Estimate{Value: value, Low: value - below, High: value + above}.Scaled(1 / float64(len(confusion))))
}

// Fidelity is F = 1 − P(0|1) − P(1|0) of a 2×2 confusion matrix, or nil if a row is empty.
func Fidelity(confusion [][]int) *summary.Estimate {
	a := Assignment(confusion)
	if a == nil {
		return nil
	}
	return &summary.Estimate{Value: 2*a.Value - 1, Low: 2*a.Low - 1, High: 2*a.High - 1}
}
