package replay

import (
	"slices"

	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Setting is what is known of a readout apart from its shots.
type Setting struct {
	Format shots.Format
	Units  shots.Units
	Dt     float64  // 0 without a time base
	Qubits []string // those of the line, then its neighbours
	// Fitted says that the detector was fitted to these shots, and is not a stored one.
	Fitted bool
	// Readouts is the number of sweep points and readout lines that are tested alike, or 0 for one.
	Readouts int
}

// NewSetting describes a readout whose qubits have the given names.
func NewSetting(readout *shots.Readout, names []string, neighbours []shots.Neighbour) Setting {
	s := Setting{Format: readout.Format, Units: readout.Units, Dt: readout.Dt, Qubits: slices.Clone(names)}
	for _, neighbour := range neighbours {
		s.Qubits = append(s.Qubits, neighbour.Name)
	}
	return s
}

// Seconds is nil without a time base.
func (s Setting) Seconds(samples float64) *float64 {
	if s.Dt == 0 {
		return nil
	}
	return new(samples * s.Dt)
}

// counted is a result in the making, with what it is made from.
type counted struct {
	*summary.Result
	setting Setting
	account *Account
}

// Report fills in all of a result that follows from the counts alone, and needs no model.
func (a *Account) Report(result *summary.Result, setting Setting) {
	c := counted{result, setting, a}
	c.Warnings = []summary.Warning{}
	c.Figures = &summary.Figures{}
	c.Fit = &summary.Fit{Bins: a.Info.Bins, Prior: a.Info.Prior, Unbiased: a.Info.Unbiased}
	c.countShots()
	c.describeTimeBase()
	c.Filters, c.Best = a.Counts.results(a.Filters, a.Info.Prior)
	c.describeFilters()
	c.Herald = a.heralds.result(a.Filters, a.Info.Prior)
	c.describeCross()
	for _, check := range checks {
		check(c)
	}
}

func (c counted) countShots() {
	used := &c.account.Used
	c.Shots = summary.Shots{
		Ground: used[shots.Ground], Excited: used[shots.Excited], Second: used[shots.Second],
		Herald: used[shots.Herald], Unlabelled: used[shots.Unlabelled],
	}
	c.DroppedBy = c.account.Dropped
	c.Dropped = c.DroppedBy.NotFinite + c.DroppedBy.Blank + c.DroppedBy.Repeated + c.DroppedBy.Outliers
}

func (c counted) describeTimeBase() {
	switch info := c.account.Info; {
	case info.Integrated():
	case c.setting.Dt > 0:
		c.Dt = new(c.setting.Dt)
		c.IF = new(info.Carrier / c.setting.Dt)
	case info.Carrier == 0:
		c.IF = new(0.0)
	}
}

// describeFilters gives each filter's window and threshold in the file's terms, and the histogram of its scores.
func (c counted) describeFilters() {
	labelled := c.Shots.Ground+c.Shots.Excited > 0
	if labelled {
		c.Figures.Scores = map[summary.Filter]summary.Histogram{}
	}
	for k, name := range c.account.Filters {
		filter := c.account.Detector.Describe(name, c.setting.Units)
		result := c.Filters[name]
		result.Threshold = filter.Threshold
		result.Boundary = filter.Boundary
		if !c.account.Info.Integrated() {
			result.Window = &summary.Window{
				StartSample: filter.Start, EndSample: filter.End,
				Start: c.setting.Seconds(float64(filter.Start)), End: c.setting.Seconds(float64(filter.End)),
			}
		}
		c.Filters[name] = result
		if labelled {
			c.Figures.Scores[name] = c.account.histograms[k].summary(filter.Shift)
		}
		if labelled && filter.Likelihood {
			c.Figures.Reliability = c.account.histograms[k].reliability(filter.Shift)
		}
	}
}

func (c counted) describeCross() {
	for other := range c.account.cross {
		entry := summary.Cross{Qubit: c.setting.Qubits[other], Fidelity: c.account.cross[other].fidelity()}
		if entry.Qubit == c.Qubit {
			entry.Fidelity = c.Filters[c.account.Filters[c.account.Main]].Fidelity
		}
		c.CrossFidelity = append(c.CrossFidelity, entry)
	}
}

// LacksContrast reports that no filter scores clearly above chance. It needs ground and excited shots.
func (a *Account) LacksContrast() bool {
	const (
		// The 95% interval is widened by this factor, since several filters were tried.
		widening = 1.5
		// With fewer shots of a state than handful, no filter can do significantly better than plausible.
		handful   = 30
		plausible = 0.75
	)
	for k := range a.Filters {
		score := Assignment(a.Counts.all.confusion(k))
		chance := 1 / float64(a.Info.States)
		if score.Value-widening*(score.Value-score.Low) > chance || a.FewestShots() < handful && score.Value >= plausible {
			return false
		}
	}
	return true
}
