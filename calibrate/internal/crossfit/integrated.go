package crossfit

import (
	"fmt"

	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/mixture"
)

// fitMixture fits the model of integrated shots.
func (l *learner) fitMixture() (*mixture.Model, error) {
	front := l.detector.Front
	points := detector.Points(l.shots)
	if !l.counts {
		return mixture.Fit(points, front.Outputs())
	}
	return mixture.FitCounts(points, mixture.CountScale{Zero: -front.Gain * front.Centre[front.Live[0]], Step: front.Gain})
}

// refuseAverages is an error for integrated values that are averages, whose fidelity no single shot has.
func (q *Qubit) refuseAverages() error {
	model := q.Detector.Mixture
	if model == nil {
		return nil
	}
	if separation, averaged := model.Averaged(detector.Points(q.Shots)); averaged {
		return fmt.Errorf("the states lie %.0f σ apart and no value is with the wrong one, so these look like averages of many shots: "+
			"a fidelity needs single shots, so record again with averaging off", separation)
	}
	return nil
}
