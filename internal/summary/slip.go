package summary

// Slip is a place where the shots of a dataset slip against their labels.
type Slip struct {
	Dataset string `json:"dataset"`
	// The slip lies among the shots from FirstShot to LastShot, counted from 0.
	FirstShot int `json:"first_shot"`
	LastShot  int `json:"last_shot"`
	// From there on, shot n has the label that was given to shot n + Shift.
	Shift int `json:"shift"`
}

// Alignment lists the slips of a run.
type Alignment struct {
	Slips []Slip `json:"slips"`
	// Realigned reports whether the filters were fitted and scored with the labels moved.
	Realigned bool `json:"realigned"`
}
