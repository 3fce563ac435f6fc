package pass

import (
	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/tally"
	"qreplay/internal/drift"
	"qreplay/internal/iq"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// referenceShots is about how many shots describe the blobs for the check of a stale calibration.
const referenceShots = 1 << 18

// Account sums up one qubit's shots. Its slices over filters follow Engine.Filters,
// of which the last is the most capable and speaks for the qubit where one call is needed.
type Account struct {
	Engine *detector.Engine

	Board      *tally.Board
	Heralds    *tally.Heralds
	Histograms []*tally.Histogram
	Cross      []tally.Cross // against each qubit of the line, then each neighbour
	Drift      *drift.Tracker
	Moments    []*drift.Moments
	Rates      *hmm.RateScores
	Rails      features.Rails

	Used     shots.Census // shots that passed the screen
	Leaked   shots.Census
	Dropped  summary.Dropped
	Assigned [3]int

	source       shots.Source
	qubit        int
	momentStride int
	herald       detector.Verdict
	heraldAt     [2]int // the stream and row that it heralds
}

// NewAccount opens the account of one qubit of a source.
func NewAccount(source shots.Source, qubit int, engine *detector.Engine) *Account {
	d := engine.Detector
	a := &Account{
		Engine: engine, Board: tally.NewBoard(d.States), Heralds: tally.NewHeralds(d.States), source: source, qubit: qubit, heraldAt: [2]int{-1, -1},
		Drift:        drift.NewTracker(d.States, d.Front.Outputs(), source.Streams[0].Shots),
		momentStride: 1 + int(source.Bytes()/int64(source.Format.Bytes())/referenceShots),
	}
	for _, name := range engine.Filters {
		a.Histograms, a.Moments = append(a.Histograms, tally.NewHistogram(d, name)), append(a.Moments, drift.NewMoments(d.States))
	}
	if qubits := source.Qubits + len(source.Neighbours); qubits > 1 {
		a.Cross = make([]tally.Cross, qubits)
	}
	return a
}

// Add takes the next block.
func (a *Account) Add(r shots.Range, b *Block) {
	j := &b.Qubits[a.qubit]
	if j.Rates != nil {
		if a.Rates == nil {
			a.Rates = &hmm.RateScores{}
		}
		a.Rates.Merge(j.Rates)
	}
	last, states := len(a.Engine.Filters)-1, a.Engine.Detector.States
	for i, label := range j.Labels {
		if label == shots.Skip || !a.admit(j.Status[i]) {
			continue
		}
		v, row := &j.Verdicts[i], r.First+i
		a.Rails.Add(b.Low[i], b.High[i])
		a.Used[label]++
		a.Assigned[v.State[last]]++
		if v.Leaked {
			a.Leaked[label]++
		}
		prepared, point := -1, &j.Points[i]
		if int(label) < states {
			prepared = int(label)
			a.addPrepared(r.Stream, row, prepared, v, point)
			if a.Cross != nil {
				a.addCross(b, i, prepared, v.State[last])
			}
		} else if label == shots.Herald {
			a.herald, a.heraldAt = *v, [2]int{r.Stream, row + 1}
			continue
		}
		// Runs of a prime length cannot fall into step with the sequence.
		if a.momentStride == 1 || uint32(row/61)%uint32(a.momentStride) == 0 {
			for k, moments := range a.Moments {
				moments.Add(prepared, int(v.State[k]), iq.Point{float64(point[0]), float64(point[1])})
			}
		}
	}
}

func (a *Account) admit(status features.Status) bool {
	switch status {
	case features.Good:
		return true
	case features.NotFinite:
		a.Dropped.NotFinite++
	case features.Blank:
		a.Dropped.Blank++
	case features.Repeated:
		a.Dropped.Repeated++
	case features.Outlier:
		a.Dropped.Outliers++
	}
	return false
}

func (a *Account) addPrepared(stream, row, prepared int, v *detector.Verdict, point *[2]float32) {
	last := len(a.Histograms) - 1
	a.Board.Add(prepared, v)
	for k, histogram := range a.Histograms {
		histogram.Add(prepared, v.Score[k])
	}
	a.Drift.Add(a.source.Streams[stream].Position(row), prepared, iq.Point{float64(point[0]), float64(point[1])}, int(v.State[last]) != prepared)
	if a.heraldAt[1] == row && a.heraldAt[0] == stream {
		a.Heralds.Add(&a.herald, prepared, v, last)
	}
}

func (a *Account) addCross(b *Block, i, prepared int, call uint8) {
	for other := range a.Cross {
		var label shots.Label
		if other < len(b.Qubits) {
			label = b.Qubits[other].Labels[i]
		} else {
			label = b.Beside[other-len(b.Qubits)][i]
		}
		if label <= shots.Excited && prepared <= 1 {
			a.Cross[other][prepared][label][min(call, 1)]++
		}
	}
}
