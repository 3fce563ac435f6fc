package replay

import (
	"slices"

	"qreplay/internal/drift"
	"qreplay/internal/iq"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

const (
	// referenceShots is about how many shots describe the blobs for the check of a stale calibration.
	referenceShots = 1 << 18
	// referenceRun is how many of them are taken in a row. A prime number cannot fall into step with the sequence.
	referenceRun = 61
)

// Account sums up one qubit's shots. Its slices over filters follow Filters.
type Account struct {
	Detector Detector
	Info     Info
	Filters  []summary.Filter
	// Main is the filter that speaks for the qubit where one call is needed: the model's own, or else the last.
	Main int

	Counts  *Counts
	Drift   *drift.Tracker
	Moments []*drift.Moments
	Sums    Sums // nil unless the task asked for them

	Used     shots.Census // shots that passed the screen
	Leaked   shots.Census
	Dropped  summary.Dropped
	Assigned []int // shots by the main filter's outcome

	// Misread is set by Report where the labels or the values are not what they seem, so that no model of them can be trusted.
	Misread bool

	heralds     *heralds
	slipFinders []*drift.SlipFinder // for each stream; nil where none can slip
	errors      []errorPlaces       // for each preparation
	histograms  []*histogram
	cross       []crossCounts // against each qubit of the line, then each neighbour
	rails       rails

	source       shots.Source
	qubit        int
	momentStride int
}

func newAccount(source shots.Source, index int, qubit Qubit) *Account {
	info := qubit.Detector.Info()
	filters := qubit.Task.Filters
	a := &Account{
		Detector: qubit.Detector, Info: info, Filters: filters, Main: len(filters) - 1,
		Counts:   newCounts(info.States, len(filters)),
		Drift:    drift.NewTracker(info.States, info.Outputs, source.Streams[0].Shots),
		Assigned: make([]int, info.States),
		heralds:  newHeralds(info.States, len(filters)),
		errors:   make([]errorPlaces, info.States),
		source:   source, qubit: index,
		momentStride: 1 + int(source.Bytes()/int64(source.Format.Bytes())/referenceShots),
	}
	for k, name := range filters {
		filter := qubit.Detector.Describe(name, shots.StoredUnits())
		if filter.Likelihood {
			a.Main = k
		}
		a.histograms = append(a.histograms, newHistogram(info.States, filter.Low, filter.High))
		a.Moments = append(a.Moments, drift.NewMoments(info.States))
	}
	for _, stream := range source.Streams {
		a.slipFinders = append(a.slipFinders, drift.NewSlipFinder(stream, index))
	}
	if qubits := source.Qubits + len(source.Neighbours); qubits > 1 {
		a.cross = make([]crossCounts, qubits)
	}
	return a
}

// add takes the next block.
func (a *Account) add(r shots.Range, b *Block) {
	j := &b.Qubits[a.qubit]
	if a.Sums == nil {
		a.Sums = j.Sums
	} else if j.Sums != nil {
		a.Sums = a.Sums.Plus(j.Sums)
	}
	outcomes := j.Calls[a.Main].Outcome
	if finder := a.slipFinders[r.Stream]; finder != nil {
		for i, status := range j.Status {
			if status == Good {
				finder.Add(r.First+i, j.Points[i])
			}
		}
	}
	for i, label := range j.Labels {
		if int(label) < len(a.errors) {
			a.errors[label].add(j.Status[i] == Good && j.uniform[i] != uint8(label))
		}
		if label == shots.Skip || !a.admit(j.Status[i]) {
			continue
		}
		at := position{r.Stream, r.First + i}
		a.rails.add(j.Low[i], j.High[i])
		a.Used[label]++
		a.Assigned[outcomes[i]]++
		if j.Leaked[i] {
			a.Leaked[label]++
		}
		if label == shots.Herald {
			a.heralds.addHerald(at, &j.Verdicts, i, a.Main)
			continue
		}
		point := iq.Point{float64(j.Points[i][0]), float64(j.Points[i][1])}
		prepared := drift.Unlabelled
		if int(label) < a.Info.States {
			prepared = int(label)
			a.addPrepared(at, prepared, b, i, point)
		}
		if a.momentStride == 1 || uint32(at.row/referenceRun)%uint32(a.momentStride) == 0 {
			for k, moments := range a.Moments {
				moments.Add(prepared, int(j.Calls[k].Outcome[i]), point)
			}
		}
	}
}

// position is where a shot lies in the source.
type position struct{ stream, row int }

func (a *Account) admit(status Status) bool {
	switch status {
	case Good:
		return true
	case NotFinite:
		a.Dropped.NotFinite++
	case Blank:
		a.Dropped.Blank++
	case Repeated:
		a.Dropped.Repeated++
	case Outlier:
		a.Dropped.Outliers++
	}
	return false
}

func (a *Account) addPrepared(at position, prepared int, b *Block, i int, point iq.Point) {
	verdicts := &b.Qubits[a.qubit].Verdicts
	outcome := verdicts.Calls[a.Main].Outcome[i]
	a.Counts.add(prepared, verdicts, i)
	for k, histogram := range a.histograms {
		histogram.add(prepared, verdicts.Calls[k].Score[i])
	}
	a.Drift.Add(a.source.Streams[at.stream].Position(at.row), prepared, point, int(outcome) != prepared)
	if a.heralds.precedes(at) {
		a.heralds.addShot(prepared, verdicts, i, a.Main)
	}
	for other := range a.cross {
		a.cross[other].add(prepared, b.label(other, i), outcome)
	}
}

// label is that of shot i of a qubit of the line or, counting on, of a neighbour.
func (b *Block) label(qubit, i int) shots.Label {
	if qubit < len(b.Qubits) {
		return b.Qubits[qubit].Labels[i]
	}
	return b.Beside[qubit-len(b.Qubits)][i]
}

// FewestShots is the number of shots of the preparation that has the fewest.
func (a *Account) FewestShots() int { return slices.Min(a.Used[:a.Info.States]) }
