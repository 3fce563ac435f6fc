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
	dealt       *drift.DealtFinder  // set where each stream holds one preparation; it then searches their shots together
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
	if a.dealt = drift.NewDealtFinder(source.Streams, index); a.dealt != nil {
		a.slipFinders = a.dealt.Streams
	} else {
		for _, stream := range source.Streams {
			a.slipFinders = append(a.slipFinders, drift.NewSlipFinder(stream, index))
		}
	}
	if qubits := source.Qubits + len(source.Neighbours); qubits > 1 {
		a.cross = make([]crossCounts, qubits)
	}
	return a
}

// add takes the next block. It sorts the shots by label first, so that each count is one short loop over a column.
func (a *Account) add(r shots.Range, b *Block) {
	j := &b.Qubits[a.qubit]
	if a.Sums == nil {
		a.Sums = j.Sums
	} else if j.Sums != nil {
		a.Sums = a.Sums.Plus(j.Sums)
	}
	for _, group := range j.Groups {
		a.addGroup(r, b, group)
	}
	a.addDropped(j)
	a.addMoments(r, j)
	a.heralds.add(r, j, a.Main)
	if finder := a.slipFinders[r.Stream]; finder != nil {
		for i, status := range j.Status {
			if status == Good {
				finder.Add(r.First+i, j.Points[i])
			}
		}
	}
}

// addGroup takes a block's good shots of one label.
func (a *Account) addGroup(r shots.Range, b *Block, group Group) {
	j := &b.Qubits[a.qubit]
	outcomes := j.Calls[a.Main].Outcome
	prepared := int(group.Label)
	if prepared < a.Info.States {
		a.errors[prepared].add(group.Label, j)
	}
	if group.Label == shots.Skip {
		return
	}
	a.Used[group.Label] += len(group.Rows)
	a.rails.add(j.Low, j.High, group.Rows)
	group.CountOutcomes(a.Assigned, outcomes)
	leaked := 0
	for _, i := range group.Rows {
		leaked += oneIf(j.Leaked[i])
	}
	a.Leaked[group.Label] += leaked
	if prepared >= a.Info.States {
		return
	}
	a.Counts.add(prepared, &j.Verdicts, group.Rows)
	for k, histogram := range a.histograms {
		histogram.add(prepared, j.Calls[k].Score, group.Rows)
	}
	a.Drift.AddRows(prepared, &a.source.Streams[r.Stream], r.First, group.Rows, j.Points, outcomes)
	for other := range a.cross {
		for _, i := range group.Rows {
			a.cross[other].add(prepared, b.label(other, i), outcomes[i])
		}
	}
}

func (a *Account) addDropped(j *Judged) {
	for _, i := range j.dropped {
		if j.Labels[i] == shots.Skip {
			continue
		}
		switch j.Status[i] {
		case NotFinite:
			a.Dropped.NotFinite++
		case Blank:
			a.Dropped.Blank++
		case Repeated:
			a.Dropped.Repeated++
		case Outlier:
			a.Dropped.Outliers++
		}
	}
}

// addMoments takes one run of referenceRun rows in every momentStride.
func (a *Account) addMoments(r shots.Range, j *Judged) {
	period := a.momentStride * referenceRun
	for start := -(r.First % period); start < r.Count; start += period {
		for i := max(0, start); i < min(r.Count, start+referenceRun); i++ {
			label := j.Labels[i]
			if j.Status[i] != Good || label == shots.Skip || label == shots.Herald {
				continue
			}
			point := iq.Point{float64(j.Points[i][0]), float64(j.Points[i][1])}
			for k, moments := range a.Moments {
				moments.Add(int(label), int(j.Calls[k].Outcome[i]), point)
			}
		}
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
