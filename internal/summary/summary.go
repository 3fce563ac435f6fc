// Package summary defines summary.json: everything that a report shows, with no raw shots.
// Its JSON keys are kept for good. Units are SI and named in the key.
package summary

import (
	"time"
)

// Format is the version of summary.json that this release writes.
const Format = 1

// Summary is the outcome of one command.
type Summary struct {
	Format  int       `json:"format"`
	Version string    `json:"version"`           // of the program
	Command []string  `json:"command,omitempty"` // the arguments that repeat the run, less those that change no result
	Results []Result  `json:"results"`           // one for each file, qubit and sweep point, in that order
	Failed  []Failure `json:"failed"`
	// Experiments lists the files that analyze passed over, since their shots have no preparations to calibrate on.
	Experiments []string `json:"experiments,omitempty"`
	Shard       *Shard   `json:"shard,omitempty"`
	// MissingShards lists the shards that a merge expected and did not get.
	MissingShards []int `json:"missing_shards,omitempty"`
}

// Failure is an input that gave no result.
type Failure struct {
	File  string `json:"file"`
	Error string `json:"error"`
}

// Shard is a stable share of the input files.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// Result describes one qubit at one sweep point of one file. A nil estimate is one that the data cannot determine.
type Result struct {
	File        string     `json:"file"`
	Qubit       string     `json:"qubit"`
	Sweep       Sweep      `json:"sweep"`
	SweepUnits  SweepUnits `json:"sweep_units,omitempty"`
	Recommended bool       `json:"recommended,omitempty"` // the best point of this qubit's sweep
	Acquired    time.Time  `json:"acquired,omitzero"`
	Report      string     `json:"report,omitempty"` // in an overview: the folder of the full report, relative to it
	Input       Input      `json:"input"`

	Shots     Shots   `json:"shots"` // scored, so without the dropped ones
	Dropped   int     `json:"dropped"`
	DroppedBy Dropped `json:"dropped_by,omitzero"`

	Dt *float64 `json:"dt_s"`  // nil without a time base, and for integrated shots
	IF *float64 `json:"if_hz"` // 0 at baseband; nil for a carrier without a time base

	Device

	Filters     map[Filter]FilterResult `json:"filters"`
	Best        Filter                  `json:"best"` // the simplest filter that is tied with the leader and close to it
	Comparisons *Comparisons            `json:"comparisons,omitempty"`
	Given       []GivenWeights          `json:"given_weights,omitempty"`
	// Shortest is the shortest measurement that keeps nearly all of the fidelity.
	Shortest *Shortest `json:"shortest,omitempty"`
	Budget   *Budget   `json:"error_budget,omitempty"`
	Fit      *Fit      `json:"fit,omitempty"`

	Findings *Findings `json:"findings,omitempty"`

	Leakage *Leakage `json:"leakage,omitempty"`
	Herald  *Herald  `json:"herald,omitempty"`
	// CrossFidelity is this qubit's row of the matrix: P(read e | other prepared e) − P(read e | other prepared g).
	CrossFidelity []Cross    `json:"cross_fidelity,omitempty"`
	Drift         *Drift     `json:"drift,omitempty"`
	Alignment     *Alignment `json:"alignment,omitempty"`
	// Assigned counts the shots that classify gave to each state.
	Assigned []int `json:"assigned,omitempty"`
	Experiment

	Warnings []Warning `json:"warnings"`
	Figures  *Figures  `json:"figures,omitempty"` // an overview leaves these to each file's own summary
}

// Sweep gives the value of each swept setting, by the name that the file uses.
type Sweep map[string]float64

// SweepUnits gives the unit of each swept setting that has one.
type SweepUnits map[string]string

// Input says how the file was read.
type Input struct {
	Layout   string   `json:"layout"`
	Assumed  []string `json:"assumed,omitempty"` // a sentence for each assumption
	Flags    []string `json:"flags,omitempty"`   // the arguments that state the same layout
	Samples  int      `json:"samples"`           // 1 for integrated shots
	Channels int      `json:"channels"`
	Unit     string   `json:"unit,omitempty"` // of the signal; empty for stored numbers
}

// DatedByFile is the assumption behind an acquisition time that the file does not hold.
const DatedByFile = "The file holds no date, so the time of its last write stands in for that of the acquisition."

// Shots counts shots by their preparation.
type Shots struct {
	Ground     int `json:"ground"`
	Excited    int `json:"excited"`
	Second     int `json:"second,omitempty"`
	Herald     int `json:"herald,omitempty"`
	Unlabelled int `json:"unlabelled,omitempty"`
}

// Dropped counts dropped shots by cause.
type Dropped struct {
	NotFinite int `json:"not_finite,omitempty"` // a NaN or an infinity
	Blank     int `json:"blank,omitempty"`      // never written
	Repeated  int `json:"repeated,omitempty"`   // a copy of an earlier shot
	Outliers  int `json:"outliers,omitempty"`
}

// Device holds what the calibration says of the qubit and its detector.
type Device struct {
	SNR              *Estimate `json:"snr"` // the paper's: gathered in one T1
	SNRPerSecond     *Estimate `json:"snr_per_s"`
	T1               *Estimate `json:"t1_s"` // under the readout drive
	UpRate           *Estimate `json:"up_rate_per_s"`
	Thermal          *Estimate `json:"thermal_population"`
	ExcitedPrepError *Estimate `json:"excited_prep_error"`
	// Separation is the distance between the integrated ground and excited blobs, in units of their σ.
	Separation     *Estimate `json:"separation_sigma"`
	IQAngle        *Estimate `json:"iq_angle_rad,omitempty"`      // of excited less ground
	SecondLifetime *Estimate `json:"second_lifetime_s,omitempty"` // f → e
	Kappa          *Estimate `json:"kappa_rad_per_s,omitempty"`
	Temperature    *Estimate `json:"temperature_k,omitempty"`
	Delay          *float64  `json:"delay_s,omitempty"` // until the pulse arrives
	// PreparedAt is set where the record starts before the preparation. The populations are then those at this time.
	PreparedAt *float64 `json:"prepared_at_s,omitempty"`
	// Levels and Noise are in Input.Unit: each state's steady I and Q, and the rms in one sample
	// of the white noise that would give the same SNR.
	Levels []Level   `json:"levels,omitempty"`
	Noise  *Estimate `json:"noise_rms,omitempty"`
	// Without a time base these stand in for T1, SNRPerSecond and UpRate.
	T1Samples       *Estimate `json:"t1_samples,omitempty"`
	SNRPerSample    *Estimate `json:"snr_per_sample,omitempty"`
	UpRatePerSample *Estimate `json:"up_rate_per_sample,omitempty"`
	// DecayShare is the share of excited shots that decay during an integrated shot.
	DecayShare *Estimate `json:"decay_share,omitempty"`
}

// Level is a state's signal. Q is nil for one channel.
type Level struct {
	I Estimate  `json:"i"`
	Q *Estimate `json:"q,omitempty"`
}

// FilterResult is a filter's score on shots that it was not fitted to. Its estimates are nil for unlabelled shots.
type FilterResult struct {
	// Fidelity is F = 1 − P(0|1) − P(1|0). With three states it is the two-state figure, from the same filter
	// restricted to ground and excited.
	Fidelity   *Estimate `json:"fidelity"`
	Assignment *Estimate `json:"assignment_fidelity"` // the mean of the confusion matrix's normalised diagonal
	Confusion  [][]int   `json:"confusion"`           // rows are prepared states
	// TwoStateConfusion stands beside a 3×3 Confusion.
	TwoStateConfusion [][]int `json:"two_state_confusion,omitempty"`
	// Predicted is the model's own figure for Fidelity.
	Predicted *float64 `json:"predicted_fidelity,omitempty"`
	Window    *Window  `json:"window,omitempty"`
	// Threshold is on the stored numbers, for the weights that export writes.
	Threshold *float64 `json:"threshold,omitempty"`
	// Boundary is the threshold filter's line in the I/Q plane, and the boxcar's on the mean over its window.
	Boundary *Boundary `json:"boundary,omitempty"`
	// Behind is the leader's assignment fidelity less this filter's, from the paired shots. The leader has none.
	Behind *Estimate `json:"behind_leader,omitempty"`
	PValue *float64  `json:"p_value,omitempty"` // McNemar's test against the leader
	Tied   bool      `json:"tied_for_lead"`     // true for the leader itself
}

// Boundary says that I·cos(Angle) + Q·sin(Angle) > Level means excited, in Input.Unit. One channel has an angle of 0 or π.
type Boundary struct {
	Angle float64 `json:"angle_rad"`
	Level float64 `json:"level"`
}

// Window is a part of the record. The times are nil without a time base.
type Window struct {
	StartSample int      `json:"start_sample"`
	EndSample   int      `json:"end_sample"`
	Start       *float64 `json:"start_s,omitempty"`
	End         *float64 `json:"end_s,omitempty"`
}

// Shortest is the record length at which the Bayes error is within 5% of the whole record's.
type Shortest struct {
	Samples int      `json:"samples"`
	Time    *float64 `json:"time_s,omitempty"`
}

// Budget splits a filter's error 1 − F by cause. The parts add up to Total.
type Budget struct {
	Filter      Filter  `json:"filter"`
	Total       float64 `json:"total"`
	Overlap     float64 `json:"overlap"`
	Decay       float64 `json:"decay"`
	Excitation  float64 `json:"excitation"`
	Preparation float64 `json:"preparation"`
	Leakage     float64 `json:"leakage,omitempty"`
	Unexplained float64 `json:"unexplained"` // measured less predicted, of either sign
	Advice      string  `json:"advice"`      // one sentence: what to improve first, and the gain
}

// Fit says how the model was fitted.
type Fit struct {
	Converged   bool    `json:"converged"`
	Iterations  int     `json:"iterations"`
	Bins        int     `json:"bins"`
	Folds       int     `json:"folds"`
	Shots       int     `json:"shots"`                 // in the subsample that fixed the shapes
	Prior       float64 `json:"excited_prior"`         // that the thresholds assume
	Unbiased    bool    `json:"unbiased,omitempty"`    // thresholds equalise the two errors
	GivenT1     bool    `json:"t1_given,omitempty"`    // T1 came from --t1
	Calibration string  `json:"calibration,omitempty"` // classify: the file that the filters were fitted to
	// CalibratedOn names the shots behind that calibration, and CalibratedFidelity is the filter's held-out F on them.
	CalibratedOn       string    `json:"calibrated_on,omitempty"`
	CalibratedFidelity *Estimate `json:"calibrated_fidelity,omitempty"`
}

// Leakage counts the shots that fit no prepared state, for each preparation.
type Leakage struct {
	Shots []int      `json:"shots"`
	Share []Estimate `json:"share"`
}

// Herald gives the result of keeping only shots whose herald read ground.
type Herald struct {
	Kept    Estimate                `json:"kept"`
	Filters map[Filter]FilterResult `json:"filters"`
	// Repeatability counts a herald's outcome (row) against that of the ground shot that follows it (column).
	Repeatability [][]int   `json:"repeatability,omitempty"`
	QND           *Estimate `json:"qnd_fidelity,omitempty"` // the mean of its normalised diagonal
}

// Cross is one entry of the cross-fidelity matrix. Fidelity is nil where the preparations were not independent.
type Cross struct {
	Qubit    string    `json:"qubit"`
	Fidelity *Estimate `json:"fidelity"`
}

// Drift follows the readout along the file.
type Drift struct {
	Significant bool           `json:"significant"`
	PValue      float64        `json:"p_value"`
	Segments    []DriftSegment `json:"segments,omitempty"`
	// Tracked reports whether Filters were scored with the drift taken out.
	Tracked bool `json:"tracked,omitempty"`
	// Recoverable is the gain in the best F from taking it out.
	Recoverable *float64 `json:"recoverable_fidelity,omitempty"`
}

// DriftSegment is one stretch of the run, relative to the whole.
type DriftSegment struct {
	Shot   int       `json:"shot"`  // its middle, counted in each input dataset
	Error  Estimate  `json:"error"` // 1 − F
	Gain   Estimate  `json:"gain"`  // of the separation
	Phase  *Estimate `json:"phase_rad,omitempty"`
	Offset Estimate  `json:"offset_sigma"` // of the midpoint, along the readout axis
}
