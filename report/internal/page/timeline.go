package page

import (
	"slices"
	"time"

	"qreplay/internal/summary"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
)

// order sorts the readouts by time, and returns their position along the axis.
// Where the files have no times, or nearly the same, it is their number.
func (n *night) order() func(readout) float64 {
	if n.dated() {
		slices.SortStableFunc(n.all, byAcquisition)
		first := n.all[0].Acquired
		n.axis = chart.Axis{Label: "Acquired (" + first.Format("MST") + ")", Clock: time.FixedZone(first.Zone())}
		return func(r readout) float64 { return float64(r.Acquired.UnixMilli()) / 1000 }
	}
	numbers := map[string]int{}
	for _, r := range n.all {
		if numbers[r.File] == 0 {
			numbers[r.File] = len(numbers) + 1
		}
	}
	n.axis = chart.Axis{Label: "File number", Whole: true}
	return func(r readout) float64 { return float64(numbers[r.File]) }
}

func byAcquisition(a, b readout) int { return a.Acquired.Compare(b.Acquired) }

// dated reports whether every file has a time, and the times are far enough apart to be those of acquisition.
func (n *night) dated() bool {
	if len(n.all) == 0 || slices.ContainsFunc(n.all, func(r readout) bool { return r.Acquired.IsZero() }) {
		return false
	}
	least := 2 * time.Second
	if n.datedByFile() {
		least = 10 * time.Second // A copy gives all files nearly the same time.
	}
	return slices.MaxFunc(n.all, byAcquisition).Acquired.Sub(slices.MinFunc(n.all, byAcquisition).Acquired) >= least
}

func (n *night) datedByFile() bool {
	return slices.ContainsFunc(n.all, func(r readout) bool { return slices.Contains(r.Input.Assumed, summary.DatedByFile) })
}

func (n *night) orderNote() document.Note {
	switch {
	case len(fileNames(n.all)) < 2:
		return ""
	case n.axis.Clock == nil:
		return "The files have no distinct times of acquisition, so they are numbered as in the table of files."
	case n.datedByFile():
		return "Files that state no time of acquisition are placed by when they were last modified, which a copy may have changed."
	}
	return ""
}

func (n *night) period() string {
	if n.axis.Clock == nil {
		return ""
	}
	return n.all[0].Acquired.Format(timeLayout) + " to " + n.all[len(n.all)-1].Acquired.In(n.axis.Clock).Format(timeLayout+" MST")
}
