package population

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// calibrationVariance is what a calibration of finite size adds to the variance of the population of state k.
// Each state j adds two terms, weighted by p_j²:
//
//   - Its signal was learnt from N_j shots. That shifts the estimate by the mean of N_j shots' influence on it,
//     with the variance Var_j(influence)/N_j. A model with few parameters can only do better.
//   - Its preparation failed in a fitted share ε_j of those shots. Whatever uncertainty ε_j has beyond the binomial
//     is doubt over which shots belong to the state, and carries over to any other set of shots.
func calibrationVariance(groups []group, p []float64, k int, calibration []Preparation) float64 {
	if len(calibration) == 0 {
		return 0
	}
	influence := influences(groups, p, k)
	variance := 0.0
	for j, prepared := range calibration[:min(len(p), len(calibration))] {
		if prepared.Shots == 0 || p[j] == 0 {
			continue
		}
		signal := varianceInState(groups, p, j, influence) / float64(prepared.Shots)
		variance += p[j] * p[j] * (signal + prepared.excessVariance())
	}
	return variance
}

// excessVariance is the variance of the failed share, less what counting known failures would give.
func (p Preparation) excessVariance() float64 {
	if p.Failed == nil || !p.Failed.Known() || !(p.Failed.StdErr() > 0) {
		return 0
	}
	binomial := p.Failed.Value * (1 - p.Failed.Value) / float64(p.Shots)
	return max(0, p.Failed.StdErr()*p.Failed.StdErr()-binomial)
}

// influences gives each group's pull on the population of state k: the k-th part of I⁻¹·s, where s_j = L_j/(p·L) is
// a shot's score and I the mean of s·sᵀ. A state at zero is held there, and takes no part.
func influences(groups []group, p []float64, k int) []float64 {
	// ridge keeps I invertible where the shots cannot tell the states apart.
	const ridge = 1e-9
	scores := mat.NewDense(len(groups), len(p), nil)
	information := mat.NewSymDense(len(p), nil)
	shots := 0.0
	for _, g := range groups {
		shots += g.shots
	}
	for i, g := range groups {
		mixed := floats.Dot(p, g.likelihood)
		for j := range p {
			if p[j] > 0 {
				scores.Set(i, j, g.likelihood[j]/mixed)
			}
		}
		information.SymRankOne(information, g.shots/shots, scores.RowView(i))
	}
	for j := range p {
		information.SetSym(j, j, information.At(j, j)+ridge)
	}
	unit := mat.NewVecDense(len(p), nil)
	unit.SetVec(k, 1)
	var row, influence mat.VecDense
	_ = row.SolveVec(information, unit) // Its only error tells of a poor condition, and the result then is rightly large.
	influence.MulVec(scores, &row)
	return influence.RawVector().Data
}

// varianceInState is the variance of a value over the shots of state j, each weighted by the chance that it is one.
func varianceInState(groups []group, p []float64, j int, values []float64) float64 {
	var weights, sum, squares float64
	for i, g := range groups {
		weight := g.shots * g.likelihood[j] / floats.Dot(p, g.likelihood)
		weights += weight
		sum += weight * values[i]
		squares += weight * values[i] * values[i]
	}
	mean := sum / weights
	return max(0, squares/weights-mean*mean)
}
