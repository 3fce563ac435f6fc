package summary

// Experiment holds what classify infers of the states behind a result's shots.
// It is of the unlabelled shots where there are any, and leaves out those whose herald did not read ground.
type Experiment struct {
	// Population is the likelihood's estimate of the state when the record starts.
	Population *Populations `json:"population,omitempty"`
	// Corrected inverts the calibration's confusion matrix, and so takes its preparations as perfect.
	Corrected *Populations `json:"corrected_population,omitempty"`
	// Selected counts the outcomes of the shots behind these populations.
	Selected []int `json:"population_counts,omitempty"`
	// Kept is the share of the shots whose herald read ground. It is nil without heralds.
	Kept *Estimate `json:"herald_kept,omitempty"`

	// JointQubits were read in the same shots. The other two are keyed by their outcomes, a digit each, in this order.
	JointQubits     []string            `json:"joint_qubits,omitempty"`
	JointCounts     map[string]int      `json:"joint_counts,omitempty"`
	JointPopulation map[string]Estimate `json:"joint_population,omitempty"`

	// CalibrationAge is the time from the calibration's shots to these. It is negative if these came first.
	CalibrationAge *float64 `json:"calibration_age_s,omitempty"`
	// CalibrationPoint is "ground", "excited" or "second" at a sweep point that served as that preparation.
	CalibrationPoint string `json:"calibration_point,omitempty"`
}

// StateNames are the keys of the states, in their order.
var StateNames = [...]string{"ground", "excited", "second"}

// Populations gives the share of each state.
type Populations struct {
	Ground  Estimate  `json:"ground"`
	Excited Estimate  `json:"excited"`
	Second  *Estimate `json:"second,omitempty"`
}

// PopulationsOf names the estimates of two or three states. It is nil for fewer.
func PopulationsOf(states []Estimate) *Populations {
	if len(states) < 2 {
		return nil
	}
	p := &Populations{Ground: states[0], Excited: states[1]}
	if len(states) > 2 {
		p.Second = &states[2]
	}
	return p
}

// Of is nil for a state that p does not have, and for a nil p.
func (p *Populations) Of(state int) *Estimate {
	if p == nil || state >= len(StateNames) {
		return nil
	}
	return [...]*Estimate{&p.Ground, &p.Excited, p.Second}[state]
}

// What a calibration may lack for populations. These sentences stand in Input.Assumed, and a report shows them beside the curve.
const (
	NoCalibrationShots = "The calibration does not say how many shots it had, so the intervals of population leave out its uncertainty: calibrate again to include it."
	NoConfusion        = "The calibration is from an earlier release and lacks a full confusion matrix, so there is no corrected_population: calibrate again to get it."
	NoPreparationError = "The calibration could not measure how often its preparations fail, so the intervals of population leave out that uncertainty."
)
