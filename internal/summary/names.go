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

// AllFilters lists the filters, simplest first within each kind of shot.
func AllFilters() []Filter {
	return []Filter{Boxcar, Exponential, Matched, OptimalLinear, Bayes, Threshold, Mixture}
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
	DeadChannel      Code = "dead_channel"
	SequenceSlip     Code = "sequence_slip"
	PeriodicShots    Code = "periodic_shots"
	IgnoredOption    Code = "ignored_option"
)

// Warning is something that the reader should know before trusting a result.
type Warning struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
}
