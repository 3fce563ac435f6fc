package drift

import (
	"math"
	"slices"

	"qreplay/internal/iq"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

const (
	// A stream is kept whole up to keptWindows·windowRows shots. Of a longer one, so many evenly spaced windows are kept.
	keptWindows = 2048
	windowRows  = 128
	// mostShift is the farthest that the shots are taken to slip against labels that do not repeat.
	mostShift = 8
	// mostPeriod is the longest repeating order for which every shift is tried.
	mostPeriod = 32
	// leastSlipRows is the fewest shots in which a slip is looked for.
	leastSlipRows = 128
)

// SlipFinder looks for places where the shots of a stream slip against their labels, as when a trigger is lost or
// the order of the preparations restarts. It needs no calibration, since a slip spoils that.
type SlipFinder struct {
	stream shots.Stream
	qubit  int
	stride int // from one window to the next
	rows   []int
	points [][2]float32
}

// NewSlipFinder is nil unless the stream's preparations take turns quickly, for only then does a slip mislabel many shots.
func NewSlipFinder(stream shots.Stream, qubit int) *SlipFinder {
	const leastChanges = leastSlipRows / 16
	if stream.Shots < leastSlipRows {
		return nil
	}
	labels := make([]shots.Label, leastSlipRows)
	stream.Labels(labels, 0, qubit)
	prepared := slices.DeleteFunc(labels, func(l shots.Label) bool { return !l.Prepared() })
	if len(slices.Compact(prepared)) <= leastChanges {
		return nil
	}
	return &SlipFinder{stream: stream, qubit: qubit, stride: strideFor(stream.Shots, keptWindows)}
}

// strideFor spreads at most so many windows evenly over the rows.
func strideFor(rows, windows int) int { return max(windowRows, (rows+windows-1)/windows) }

// Add takes a good shot's mean I and Q. Rows must come in order.
func (f *SlipFinder) Add(row int, point [2]float32) {
	if row%f.stride < windowRows {
		f.rows = append(f.rows, row)
		f.points = append(f.points, point)
	}
}

// Slips gives the places at which the alignment changes, or nil.
func (f *SlipFinder) Slips() []summary.Slip {
	if len(f.rows) < leastSlipRows {
		return nil
	}
	a := f.newAlignment()
	path := a.bestPath()
	if path == nil || !a.isSteady(path) {
		return nil
	}
	return a.slips(path)
}

// alignment holds the kept shots, with the labels that each candidate shift would give them.
type alignment struct {
	rows   []int
	points []iq.Point
	shifts []int
	// labels[s][i] is the label of the row shifts[s] after that of kept shot i.
	labels [][]shots.Label
	period int // of the labels, or 0

	// high says on which side of the middle each shot lies, along the readout axis.
	high []uint8
	// evidence[label][high] is the log of how much likelier a shot of that label is to lie on that side than any shot.
	evidence [256][2]float64
}

func (f *SlipFinder) newAlignment() *alignment {
	a := &alignment{rows: f.rows, period: f.period(), shifts: []int{0}}
	for _, p := range f.points {
		a.points = append(a.points, iq.Point{float64(p[0]), float64(p[1])})
	}
	for shift := 1; shift < a.period; shift++ {
		a.shifts = append(a.shifts, shift)
	}
	for shift := 1; a.period == 0 && shift <= mostShift; shift++ {
		a.shifts = append(a.shifts, shift, -shift)
	}
	window := make([]shots.Label, windowRows)
	for _, shift := range a.shifts {
		labels := make([]shots.Label, len(a.rows))
		first := -windowRows
		for i, row := range a.rows {
			if row >= first+windowRows {
				first = row
				shiftedLabels(f.stream, window, first, shift, f.qubit)
			}
			labels[i] = window[row-first]
		}
		a.labels = append(a.labels, labels)
	}
	return a
}

// period is the length of the order in which the labels repeat, or 0.
func (f *SlipFinder) period() int {
	labels := make([]shots.Label, min(f.stream.Shots, 32*mostPeriod))
	f.stream.Labels(labels, 0, f.qubit)
	for period := 2; period <= mostPeriod; period++ {
		if slices.Equal(labels[period:], labels[:len(labels)-period]) {
			return period
		}
	}
	return 0
}

// shiftedLabels gives the rows from first on the labels of the rows shift later. Past an end of the stream they are skipped.
func shiftedLabels(stream shots.Stream, dst []shots.Label, first, shift, qubit int) {
	for i := range dst {
		dst[i] = shots.Skip
	}
	from := max(0, first+shift)
	to := min(stream.Shots, first+shift+len(dst))
	if from < to {
		stream.Labels(dst[from-first-shift:to-first-shift], from, qubit)
	}
}

// Realigned is the stream with its labels moved as the slips say. The shots among which a slip lies are skipped.
func Realigned(stream shots.Stream, slips []summary.Slip) shots.Stream {
	return relabelled(stream, slips, func(dst []shots.Label, first, shift, qubit int) {
		shiftedLabels(stream, dst, first, shift, qubit)
	})
}

// relabelled takes the labels after each slip from shifted.
func relabelled(stream shots.Stream, slips []summary.Slip, shifted func(dst []shots.Label, first, shift, qubit int)) shots.Stream {
	realigned := stream
	realigned.Labels = func(dst []shots.Label, first, qubit int) {
		end := first + len(dst)
		stream.Labels(dst, first, qubit)
		for _, slip := range slips {
			if from := max(first, slip.FirstShot); from < end {
				shifted(dst[from-first:], from, slip.Shift, qubit)
			}
		}
		for _, slip := range slips {
			for row := max(first, slip.FirstShot); row < min(end, slip.LastShot+1); row++ {
				dst[row-first] = shots.Skip
			}
		}
	}
	return realigned
}

// contrast is the mean excited shot less the mean ground shot, and their midpoint, among the kept shots from first to end.
// The standard error is that of the contrast, and infinite without both kinds of shot.
func (a *alignment) contrast(first, end int, label func(i int) shots.Label) (difference, middle iq.Point, stdErr float64) {
	var sums [2]Sums
	for i := first; i < end; i++ {
		if l := label(i); l <= shots.Excited {
			offset := iq.Sub(a.points[i], a.points[0])
			sums[l].add(offset[0], offset[1])
		}
	}
	if sums[0].Shots < 2 || sums[1].Shots < 2 {
		return difference, middle, math.Inf(1)
	}
	var variance float64
	for _, s := range sums {
		scatter := s.scatter()
		variance += (scatter.Form(iq.Point{1, 0}) + scatter.Form(iq.Point{0, 1})) / (s.Shots * (s.Shots - 1))
	}
	ground, excited := sums[0].mean(), sums[1].mean()
	middle = iq.Point{(ground[0] + excited[0]) / 2, (ground[1] + excited[1]) / 2}
	return iq.Sub(excited, ground), middle, math.Sqrt(variance)
}
