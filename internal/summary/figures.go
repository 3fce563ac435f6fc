package summary

// Figures holds the data behind a result's plots. Any part may be absent.
// Times are in samples: multiply by Result.Dt where there is one. Signals are at baseband, in Input.Unit.
// A slice over states runs ground, excited, second.
type Figures struct {
	// BinEdges bound the model's bins, which differ in width. Model and Kernels have one value for each bin.
	BinEdges []int `json:"bin_edges,omitempty"`
	// Means is the plain average of each preparation's shots.
	Means []Trace `json:"mean_traces,omitempty"`
	// Model is the fitted record of a qubit that stays in each state.
	Model []Trace `json:"model_traces,omitempty"`
	// Kernels is each linear filter's weight for one sample, scaled to a peak magnitude of 1.
	Kernels map[Filter]Trace `json:"kernels,omitempty"`
	// Scores holds each filter's held-out two-state scores. Linear scores are in σ from the threshold; others are log-odds.
	Scores map[Filter]Histogram `json:"score_histograms,omitempty"`
	// FidelityByTime is the held-out F of each filter when the record is cut short (the paper's Fig. 3).
	FidelityByTime map[Filter]Curve `json:"fidelity_by_time,omitempty"`
	// Learning is each learned filter's held-out 1 − F against the number of shots of each state that it was fitted to.
	Learning map[Filter]Curve `json:"error_by_training_shots,omitempty"`
	// Examples are single shots with their running posterior (the paper's Figs. 1 and 6).
	Examples []Example `json:"examples,omitempty"`
	// Autocorrelation is that of the whitened residuals against the lag in bins. A right model leaves it within ±Band.
	Autocorrelation *Autocorrelation `json:"residual_autocorrelation,omitempty"`
	Decays          *Decays          `json:"decay_times,omitempty"`
	Reliability     []Reliability    `json:"reliability,omitempty"`
	// Clouds is a sample of each preparation's integrated shots. Y is absent for one channel.
	Clouds []Curve `json:"iq_clouds,omitempty"`
	// Blobs are the fitted mixture's components, for integrated shots.
	Blobs []Blob `json:"blobs,omitempty"`
}

// Trace is a signal against time. Q is absent for one channel.
type Trace struct {
	Time []float32 `json:"time"`
	I    []float32 `json:"i"`
	Q    []float32 `json:"q,omitempty"`
}

// Curve is a list of points.
type Curve struct {
	X []float32 `json:"x"`
	Y []float32 `json:"y,omitempty"`
}

// Histogram counts each preparation's shots in equal bins from Low to High. The end bins hold what lies beyond.
type Histogram struct {
	Low       float64 `json:"low"`
	High      float64 `json:"high"`
	Threshold float64 `json:"threshold"`
	Counts    [][]int `json:"counts"`
}

// Example is one shot.
type Example struct {
	Title string `json:"title"` // such as "Excited, decays late"
	State int    `json:"state"` // prepared
	// Signal is the binned shot along the readout axis, where the steady levels are −1 and +1.
	Signal Curve `json:"signal"`
	// Posterior is P(prepared excited | the record so far).
	Posterior Curve `json:"posterior"`
}

// Autocorrelation is a correlation against lag, from lag 1.
type Autocorrelation struct {
	Values []float32 `json:"values"`
	Band   float32   `json:"band"`
}

// Decays compares the inferred decay times of excited shots with the fitted exponential, as shots in each bin of BinEdges.
type Decays struct {
	Observed []float32 `json:"observed"`
	Expected []float32 `json:"expected"`
}

// Reliability compares what the log-odds claimed for a group of shots with how many of them were prepared excited.
type Reliability struct {
	Claimed  float64  `json:"claimed"`
	Observed Estimate `json:"observed"`
	Shots    int      `json:"shots"`
}

// Blob is a Gaussian in the I/Q plane.
type Blob struct {
	State      int           `json:"state"` // −1 for leakage
	Centre     [2]float64    `json:"centre"`
	Covariance [2][2]float64 `json:"covariance"`
}
