package summary

// Filter names a way to turn a shot into a state.
type Filter string

// The filters for traces, and the two for integrated shots.
const (
	Boxcar        Filter = "boxcar"
	Exponential   Filter = "exponential"
	Matched       Filter = "matched"
	OptimalLinear Filter = "optimal_linear"
	Bayes         Filter = "bayes"
	Threshold     Filter = "threshold"
	Mixture       Filter = "mixture"
)

// The filters for either kind of shot: the learned ones, a user's weights, and those weights at their best threshold.
const (
	LDA          Filter = "lda"
	Neural       Filter = "neural"
	Given        Filter = "given"
	GivenRetuned Filter = "given_retuned"
)

// AllFilters lists the filters, simplest first within each kind of shot.
func AllFilters() []Filter {
	return []Filter{Given, GivenRetuned, Boxcar, Exponential, Matched, OptimalLinear, Threshold, LDA, Bayes, Mixture, Neural}
}

// Code names a kind of warning.
type Code string

// The warning codes.
const (
	DroppedShots     Code = "dropped_shots"
	Outliers         Code = "outliers"
	Clipping         Code = "clipping"
	NoContrast       Code = "no_contrast"
	LabelsSwapped    Code = "labels_swapped"
	NoTimeBase       Code = "no_time_base"
	FewShots         Code = "few_shots"
	T1Unresolved     Code = "t1_unresolved"
	RecordTooShort   Code = "record_too_short"
	ModelMismatch    Code = "model_mismatch"
	Leaked           Code = "leakage"
	Drifted          Code = "drift"
	StaleCalibration Code = "stale_calibration"
	NotConverged     Code = "not_converged"
	SharedLabels     Code = "shared_labels"
	WeightsMistaken  Code = "weights_mistaken"
	DeadChannel      Code = "dead_channel"
	SequenceSlip     Code = "sequence_slip"
	PeriodicShots    Code = "periodic_shots"
	IgnoredOption    Code = "ignored_option"
	PhaseNoise       Code = "phase_noise"
	TriggerJitter    Code = "trigger_jitter"
	Bursts           Code = "bursts"
	T1Fluctuates     Code = "t1_fluctuates"
)

// Warning is something that the reader should know before trusting a result.
type Warning struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
}
