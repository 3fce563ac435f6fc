package summary

import (
	"strconv"
	"strings"
)

// Comparison is one filter against another, on the same shots.
type Comparison struct {
	Filter   Filter `json:"filter"`
	Baseline Filter `json:"baseline"`
	// Gain is the filter's F less the baseline's, with the two errors weighted as the thresholds' prior has it.
	// With three states it is the difference of assignment fidelities.
	Gain   Estimate `json:"gain"`
	PValue float64  `json:"p_value"` // McNemar's test
}

// Significance is the p-value below which two filters are not tied.
const Significance = 0.05

// Better reports whether the filter is significantly better than the baseline.
func (c Comparison) Better() bool { return c.Gain.Value > 0 && c.PValue < Significance }

// Comparisons answer whether to change the filter.
type Comparisons struct {
	// Changes has an entry for each set of given weights, or without any, for the simplest filter.
	Changes []Change `json:"changes,omitempty"`
	// Learned is the better learned filter against the model's own.
	Learned *Comparison `json:"learned,omitempty"`
}

// Change compares a filter that is in use with those that could replace it.
type Change struct {
	// Best is for the recommended filter or, if that is not significantly better than the baseline, for the leading rival.
	Best Comparison `json:"best"`
	// OnController is for the best linear filter, where Best is not linear.
	OnController *Comparison `json:"on_controller,omitempty"`
}

// GivenWeights says where the weights of a given filter come from, and how they were read.
type GivenWeights struct {
	Filter  Filter   `json:"filter"`
	Name    string   `json:"name"`
	Assumed []string `json:"assumed,omitempty"` // a sentence for each assumption
	// Retuned is the filter with the same weights at their best threshold, where they came with a threshold.
	Retuned Filter `json:"retuned,omitempty"`
	// Mistake is a simple change that would make them far better.
	Mistake *WeightsMistake `json:"mistake,omitempty"`
}

// WeightsMistake is a change to weights: first the conjugate, then the delay or the turn.
type WeightsMistake struct {
	Conjugate    bool     `json:"conjugate"`
	DelaySamples int      `json:"delay_samples"`
	Delay        *float64 `json:"delay_s,omitempty"`
	Turn         float64  `json:"turn_rad"`
	// Fidelity is the changed weights' F at their best threshold, on a sample of the shots.
	Fidelity float64 `json:"fidelity"`
}

// Numbered names the n-th filter of a kind, counted from 1: given, given_2, given_3.
func (f Filter) Numbered(n int) Filter {
	if n == 1 {
		return f
	}
	return f + "_" + Filter(strconv.Itoa(n))
}

// Kind undoes Numbered.
func (f Filter) Kind() (kind Filter, n int) {
	if cut := strings.LastIndexByte(string(f), '_'); cut > 0 {
		if n, err := strconv.Atoi(string(f[cut+1:])); err == nil {
			return f[:cut], n
		}
	}
	return f, 1
}

// Learned reports whether a filter is learned from the shots with no model of the qubit.
func (f Filter) Learned() bool { return f == LDA || f == Neural }

// FromLikelihood reports whether a filter is the model's own likelihood ratio.
func (f Filter) FromLikelihood() bool { return f == Bayes || f == Mixture }

// Linear reports whether a filter is a weighted sum and a threshold, which a controller can run.
func (f Filter) Linear() bool { return !f.FromLikelihood() && f != Neural }
