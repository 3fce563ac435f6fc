package detector

import (
	"qreplay/calibrate/internal/linear"
	"qreplay/internal/summary"
)

// thresholdMethod divides the I/Q plane of integrated shots by straight lines.
var thresholdMethod = Method{Name: summary.Threshold, Fit: func(t *Training) error {
	if d := t.Detector; d.Integrated() {
		d.Add(summary.Threshold, LinearFilter{Filter: linear.ForIntegrated(t.Points, d.Front.Outputs(), d.Policy())})
	}
	return nil
}}
