package summary

// Findings holds what the model of traces found beyond a qubit that decays in Gaussian noise, with the data for a plot of each.
// Any part may be absent. A Cost is the fidelity F that the Bayes filter would gain without the fault, by the model.
// Times in a plot are in samples, as in Figures.
type Findings struct {
	// Levels holds the levels that nobody prepared: the leaked ones, and the one that a blip visits.
	Levels []ExtraLevel `json:"levels,omitempty"`
	// Jumps holds every jump of a model that has such a level, or rates that follow the drive.
	Jumps []JumpRate `json:"jumps,omitempty"`
	// LeakageCost is that of all leaked levels together.
	LeakageCost *float64 `json:"leakage_cost,omitempty"`
	// LevelNoise is each level's rms noise over the ground level's, where they differ.
	LevelNoise []float64 `json:"level_noise,omitempty"`
	// PhotonCounts says that the samples were taken as counts, with Poisson noise.
	PhotonCounts bool `json:"photon_counts,omitempty"`

	// Reference describes the phase that was taken out of each shot. FreePhase says that it is random, and was not.
	Reference *ReferenceFinding `json:"phase_reference,omitempty"`
	FreePhase bool              `json:"free_phase,omitempty"`

	PhaseNoise    *PhaseNoiseFinding `json:"phase_noise,omitempty"`
	TriggerJitter *TriggerFinding    `json:"trigger_jitter,omitempty"`
	Bursts        *BurstFinding      `json:"bursts,omitempty"`
	T1Fluctuates  *T1Finding         `json:"t1_fluctuates,omitempty"`
}

// LeastCost is the smallest Cost that the model resolves.
const LeastCost = 2e-4

// ExtraLevel is a level that nobody prepared.
type ExtraLevel struct {
	// Level is its number. The prepared levels come first: 0 is ground and 1 excited.
	Level int `json:"level"`
	// Blip says that a visit to it is the readout's signal, as in a spin readout, and no leakage.
	Blip bool `json:"blip,omitempty"`
	// Start is the share of each preparation's shots that are in it when the record starts.
	Start []Estimate `json:"start"`
	// Record is its signal, in Input.Unit, as in Figures.Model.
	Record Trace `json:"record"`
	// Population is the share of each preparation's shots that are in it, against time.
	Population []Curve `json:"population,omitempty"`
}

// JumpRate is the rate from one level to another. Without a time base it is given for each sample.
type JumpRate struct {
	From int `json:"from"`
	To   int `json:"to"`
	// Driven says that the rate follows the photons in the cavity, and is given for the steady drive.
	Driven    bool      `json:"driven,omitempty"`
	PerSecond *Estimate `json:"rate_per_s,omitempty"`
	PerSample *Estimate `json:"rate_per_sample,omitempty"`
}

// Distribution gives the share of the shots that have each of a few values, which rise.
type Distribution struct {
	Values []float32 `json:"values"`
	Shares []float32 `json:"shares"`
}

// PhaseNoiseFinding describes each shot's own phase and gain. Either may be absent.
type PhaseNoiseFinding struct {
	PhaseRMS *Estimate     `json:"phase_rms_rad,omitempty"`
	Phases   *Distribution `json:"phases_rad,omitempty"`
	GainRMS  *Estimate     `json:"gain_rms,omitempty"` // relative
	Gains    *Distribution `json:"gains,omitempty"`    // less 1
	Cost     float64       `json:"cost"`
}

// ReferenceFinding describes the correction by a phase reference.
type ReferenceFinding struct {
	// PhaseRMS is that of the angles by which a sample of the shots was turned back, and Phases their histogram.
	PhaseRMS float64      `json:"phase_rms_rad"`
	Phases   Distribution `json:"phases_rad"`
	// Filter is the linear one that export takes, and Uncorrected its F on the shots as they were recorded.
	Filter      Filter    `json:"filter,omitempty"`
	Uncorrected *Estimate `json:"uncorrected_fidelity,omitempty"`
}

// TriggerFinding describes each shot's own delay. A positive one is a signal that comes later in the record.
type TriggerFinding struct {
	RMSSamples Estimate     `json:"rms_samples"`
	RMS        *Estimate    `json:"rms_s,omitempty"`
	Delays     Distribution `json:"delays_samples"`
	// Slipped is the share of the shots that are off by whole samples, where the carrier's phase shows that.
	Slipped *Estimate `json:"slipped,omitempty"`
	Cost    float64   `json:"cost"`
}

// BurstFinding describes short, strong interference.
type BurstFinding struct {
	// Share is that of the shots that have a burst.
	Share Estimate `json:"share"`
	// Samples is a burst's length, and Size its rms over that of one sample's noise. Bins blur both.
	Samples float64 `json:"length_samples"`
	Size    float64 `json:"size_over_noise"`
	// Observed is the share of the bins whose residual lies beyond each distance in σ. Gaussian is that for the noise alone.
	Observed Curve   `json:"observed_tail"`
	Gaussian Curve   `json:"gaussian_tail"`
	Cost     float64 `json:"cost"`
}

// T1Finding describes a decay rate that changes along the run.
type T1Finding struct {
	// Spread is the rms of the rate's changes over its mean.
	Spread float64 `json:"rate_spread"`
	// Shots is the length of a stretch, in excited shots.
	Shots     int         `json:"stretch_shots"`
	Stretches []T1Stretch `json:"stretches"`
	// Cost is against a T1 that stays as it is in the good stretches.
	Cost float64 `json:"cost"`
}

// T1Stretch is the decay rate in one stretch of the run, over its mean in the whole run.
type T1Stretch struct {
	Shot int      `json:"shot"` // its middle, counted among the excited shots
	Rate Estimate `json:"relative_rate"`
}
