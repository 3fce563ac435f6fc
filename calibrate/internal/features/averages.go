package features

import (
	"gonum.org/v1/gonum/floats"

	"qreplay/internal/shots"
)

// Averages accumulates the mean record of each qubit's preparations, at the file's own sampling.
type Averages struct {
	survey *Survey
	sums   [][][]float64 // qubit, state, value
	counts [][]int
	values []float64
}

// NewAverages starts the averages for qubits with the given numbers of states.
func NewAverages(survey *Survey, states []int) *Averages {
	a := &Averages{survey: survey, values: make([]float64, survey.Format.Values())}
	for _, count := range states {
		sums := make([][]float64, count)
		for s := range sums {
			sums[s] = make([]float64, len(a.values))
		}
		a.sums, a.counts = append(a.sums, sums), append(a.counts, make([]int, count))
	}
	return a
}

// Add takes one shot, unless the survey rules it out.
func (a *Averages) Add(shot []byte, labels []shots.Label) {
	shots.Decode(a.values, shot, a.survey.Format.Type)
	if !a.survey.admits(a.values) {
		return
	}
	for q, label := range labels {
		if label.Prepared() {
			floats.Add(a.sums[q][label], a.values)
			a.counts[q][label]++
		}
	}
}

// Count is the number of shots in an average.
func (a *Averages) Count(qubit, state int) int { return a.counts[qubit][state] }

// Mean is the average of the stored values.
func (a *Averages) Mean(qubit, state int) []float64 {
	return floats.ScaleTo(make([]float64, len(a.values)), 1/float64(max(1, a.counts[qubit][state])), a.sums[qubit][state])
}

// contrast is a state's mean record less the ground state's.
func (a *Averages) contrast(qubit, state int) []complex128 {
	difference := a.survey.signal(a.Mean(qubit, state))
	for t, ground := range a.survey.signal(a.Mean(qubit, 0)) {
		difference[t] -= ground
	}
	return difference
}

// residuals are the surveyed ground shots less their mean; those of any state if there are too few.
func (a *Averages) residuals(qubit int) [][]complex128 {
	var residuals [][]complex128
	for state := 0; state < len(a.sums[qubit]) && len(residuals) < 16; state++ {
		mean := a.survey.signal(a.Mean(qubit, state))
		for _, shot := range a.survey.shots {
			if int(shot.labels[qubit]) != state || len(residuals) == 128 {
				continue
			}
			residual := a.survey.signal(shot.values)
			for t := range residual {
				residual[t] -= mean[t]
			}
			residuals = append(residuals, residual)
		}
	}
	return residuals
}

// SampleVariance is the noise variance of one stored value of a live channel.
func (a *Averages) SampleVariance(qubit int) float64 {
	var sum, count float64
	for _, residual := range a.residuals(qubit) {
		for _, z := range residual {
			sum += power(z)
		}
		count += float64(len(residual) * len(a.survey.live))
	}
	return sum / max(1, count)
}
