package page

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/format"
)

// result adds to a summary's result the questions that a report asks of it.
type result struct{ *summary.Result }

// readout is one qubit of one file. It stands for its recommended point where it is a sweep.
type readout struct {
	result
	points []result
	place  int // among the qubits of its file
}

// readouts groups results by file and qubit, in the order in which they first appear.
func readouts(s *summary.Summary) []readout {
	type key struct{ file, report, qubit string }
	var all []readout
	index := map[key]int{}
	qubits := map[key]int{} // in each file
	for i := range s.Results {
		r := result{&s.Results[i]}
		k := key{r.File, r.Report, r.Qubit}
		n, seen := index[k]
		if !seen {
			n = len(all)
			index[k] = n
			file := key{file: r.File, report: r.Report}
			all = append(all, readout{result: r, place: qubits[file]})
			qubits[file]++
		}
		group := &all[n]
		group.points = append(group.points, r)
		if !group.Recommended && (r.Recommended || r.merit() > group.merit() || r.experiment() && !group.labelled() && !group.experiment()) {
			group.result = r
		}
	}
	return all
}

func (r readout) swept() bool { return len(r.points) > 1 }

func (r result) best() summary.FilterResult { return r.Filters[r.Best] }

// favouring is the result with another filter as its best.
func (r result) favouring(f summary.Filter) result {
	other := *r.Result
	other.Best = f
	return result{&other}
}

// merit ranks results by their assignment fidelity. One without any comes last.
func (r result) merit() float64 {
	if a := r.best().Assignment; known(a) {
		return a.Value
	}
	return -1
}

func (r result) labelled() bool   { return r.merit() >= 0 }
func (r result) integrated() bool { return r.Input.Samples == 1 }

// threeOutcomes is true of a three-state calibration, also where classify applies it to two preparations.
func (r result) threeOutcomes() bool { return len(r.best().Confusion) > 2 }

// threeStates reports that the assignment fidelity is over three preparations.
func (r result) threeStates() bool { return r.threeOutcomes() && sum(r.best().Confusion[2]) > 0 }

// savedCalibration names the file that classify took its filters from. It is empty for an analysis.
func (r result) savedCalibration() string {
	if r.Fit == nil {
		return ""
	}
	return r.Fit.Calibration
}

// headline is the fidelity that filters and sweep points compete for.
func (r result) headline() quantity {
	if r.threeStates() {
		return assignment
	}
	return fidelity
}

// figures is never nil.
func (r result) figures() *summary.Figures {
	if r.Figures == nil {
		return &summary.Figures{}
	}
	return r.Figures
}

// inOrder lists a map's filters, simplest first. Those of a later release come last.
func inOrder[T any](byFilter map[summary.Filter]T) []summary.Filter {
	order := summary.AllFilters()
	rank := func(f summary.Filter) int {
		if kind, _ := f.Kind(); slices.Contains(order, kind) {
			return slices.Index(order, kind)
		}
		return len(order)
	}
	return slices.SortedFunc(maps.Keys(byFilter), func(a, b summary.Filter) int {
		return cmp.Or(rank(a)-rank(b), len(a)-len(b), cmp.Compare(a, b))
	})
}

// filterName is a filter's name within a sentence.
func filterName(f summary.Filter) string {
	if f == summary.Bayes || f == summary.LDA {
		return format.Filter(f).Name
	}
	return inSentence(format.Filter(f).Name)
}

// sampleUnit shows a number of samples as a time, or as it is without a time base.
func (r result) sampleUnit() format.Unit {
	if r.Dt == nil {
		return format.Unit{Symbol: "samples", Factor: 1}
	}
	unit := format.Prefixed("s", *r.Dt*float64(max(1, r.Input.Samples))/5)
	unit.Factor *= *r.Dt
	return unit
}

// signalUnit suits the size of the states' signals.
func (r result) signalUnit(size float64) format.Unit {
	if r.Input.Unit == "" {
		return format.Unit{Symbol: "file units", Factor: 1}
	}
	return format.Stated(r.Input.Unit, size)
}

func (r result) duration(samples int) string { return r.sampleUnit().Format(float64(samples), 5) }

func (r result) window(f summary.Filter) string {
	w := r.Filters[f].Window
	if w == nil || r.integrated() {
		return ""
	}
	return format.Significant(float64(w.StartSample)*r.sampleUnit().Factor, 5) + "–" + r.duration(w.EndSample)
}

// enough is the length of record that the best filter needs, where that filter has no window of its own:
// it discounts late samples, and so takes the whole record. Otherwise it is empty.
func (r result) enough() string {
	w := r.best().Window
	if r.Best != summary.Bayes && r.Best != summary.OptimalLinear || w == nil || r.Shortest == nil ||
		w.EndSample != r.Input.Samples || r.Shortest.Samples >= w.EndSample {
		return ""
	}
	return r.duration(r.Shortest.Samples)
}

// setting names the sweep point.
func (r result) setting() string { return r.settingWithout("") }

func (r result) settingWithout(omitted string) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(r.Sweep)) {
		if name != omitted {
			parts = append(parts, name+" = "+r.settingValue(name))
		}
	}
	return strings.Join(parts, ", ")
}

func (r result) settingValue(name string) string {
	value, digits := r.Sweep[name], 5
	if math.Abs(value) >= 1e6 || r.SweepUnits[name] == "GHz" {
		digits = 9 // frequencies are swept in tiny steps
	}
	return format.Stated(r.SweepUnits[name], value).Format(value, digits)
}

// shotCounts says how many shots of each kind were scored.
func (r result) shotCounts() string {
	var parts []string
	for _, kind := range []struct {
		name  string
		count int
	}{
		{"ground", r.Shots.Ground}, {"excited", r.Shots.Excited}, {"second-state", r.Shots.Second},
		{"herald", r.Shots.Herald}, {"unlabelled", r.Shots.Unlabelled},
	} {
		if kind.count > 0 {
			parts = append(parts, text.Count(kind.count)+" "+kind.name)
		}
	}
	if parts == nil {
		return "no shots"
	}
	return inWords(parts) + " shots"
}

// recordShape says what one shot holds.
func (r result) recordShape() string {
	switch {
	case r.Input.Samples == 0:
		return ""
	case r.integrated():
		return "integrated"
	case r.Dt == nil:
		return text.Counted(r.Input.Samples, "sample") + ", no time base"
	}
	return fmt.Sprintf("%s of %s", text.Counted(r.Input.Samples, "sample"), seconds(*r.Dt))
}

func known(e *summary.Estimate) bool { return e != nil && finite(e.Value) }
