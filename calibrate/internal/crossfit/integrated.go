package crossfit

import (
	"fmt"

	"qreplay/calibrate/internal/mixture"
	"qreplay/internal/iq"
)

// Points gives each preparation's integrated shots in the subsample.
func (q *Qubit) Points() [][]iq.Point { return q.final.points }

// fitMixture fits the model of integrated shots.
func (l *learner) fitMixture() (*mixture.Model, error) {
	front := l.detector.Front
	if !l.counts {
		return mixture.Fit(l.points, front.Outputs())
	}
	return mixture.FitCounts(l.points, mixture.CountScale{Zero: -front.Gain * front.Centre[front.Live[0]], Step: front.Gain})
}

// refuseAverages is an error for integrated values that are averages, whose fidelity no single shot has.
func (q *Qubit) refuseAverages() error {
	model := q.Detector.Mixture
	if model == nil {
		return nil
	}
	if separation, averaged := model.Averaged(q.Points()); averaged {
		return fmt.Errorf("the states lie %.0f σ apart and no value is with the wrong one, so these look like averages of many shots: "+
			"a fidelity needs single shots, so record again with averaging off", separation)
	}
	return nil
}
