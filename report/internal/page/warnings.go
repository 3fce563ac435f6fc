package page

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/document"
)

// mostApart is the number of results with the same warning code that are each quoted. More share one line.
const mostApart = 3

// warningGroup holds the results that have a warning with the same code.
type warningGroup struct {
	code    summary.Code
	results []result
}

// groupWarnings keeps the order in which codes and results first come.
func groupWarnings(results []result) []warningGroup {
	var groups []warningGroup
	for _, r := range results {
		for _, code := range r.codes() {
			i := slices.IndexFunc(groups, func(g warningGroup) bool { return g.code == code })
			if i < 0 {
				i = len(groups)
				groups = append(groups, warningGroup{code: code})
			}
			groups[i].results = append(groups[i].results, r)
		}
	}
	return groups
}

// codesOf lists each warning code of the results once.
func codesOf(results []result) []string {
	var codes []string
	for _, g := range groupWarnings(results) {
		codes = append(codes, string(g.code))
	}
	return codes
}

// places names results by what tells them from the others of a summary.
type places struct {
	files, qubits int
	points        map[string]int // of each qubit
	swept         bool
}

func placesOf(all []readout) places {
	p := places{files: len(fileNames(all)), qubits: len(distinct(shownPoints(all), result.qubit)), points: map[string]int{}}
	for _, r := range all {
		p.points[r.Qubit] += len(r.points)
		p.swept = p.swept || r.swept()
	}
	return p
}

func (r result) qubit() string { return r.Qubit }
func (r result) file() string  { return r.File }

// distinct lists the values of a key, in the order in which they first come.
func distinct(results []result, key func(result) string) []string {
	var values []string
	seen := map[string]bool{}
	for _, r := range results {
		if value := key(r); !seen[value] {
			seen[value] = true
			values = append(values, value)
		}
	}
	return values
}

// within names a result in its file.
func (p places) within(r result) string {
	if p.qubits > 1 {
		return joined(", ", r.Qubit, r.setting())
	}
	return r.setting()
}

// extent says where the results of a group are.
func (p places) extent(results []result) string {
	const mostNames = 8
	if p.files > 1 {
		return fmt.Sprintf("%s of %s", text.Count(len(distinct(results, result.file))), text.Counted(p.files, "file"))
	}
	qubits := distinct(results, result.qubit)
	where := someOf(qubits, mostNames)
	switch {
	case p.qubits == 1:
		where = ""
	case len(qubits) == p.qubits:
		where = "all qubits"
	}
	if !p.swept {
		return where
	}
	total := 0
	for _, qubit := range qubits {
		total += p.points[qubit]
	}
	count := fmt.Sprintf("%s of %s", text.Count(len(results)), text.Counted(total, "sweep point"))
	return joined(", ", where, count+around(" (", settingRanges(results), ")"))
}

// settingRanges gives the lowest and the highest value of each swept setting.
func settingRanges(results []result) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(results[0].Sweep)) {
		byValue := func(a, b result) int { return cmp.Compare(a.Sweep[name], b.Sweep[name]) }
		low := slices.MinFunc(results, byValue).settingValue(name)
		high := slices.MaxFunc(results, byValue).settingValue(name)
		if low == high {
			high = ""
		}
		parts = append(parts, name+" = "+joined(" to ", low, high))
	}
	return strings.Join(parts, ", ")
}

// example is the result whose message stands for the group: a recommended point if there is one.
func (g warningGroup) example() result {
	return g.results[max(0, slices.IndexFunc(g.results, func(r result) bool { return r.Recommended }))]
}

func allPoints(all []readout) []result {
	var results []result
	for _, r := range all {
		results = append(results, r.points...)
	}
	return results
}

// WarningLines gives the warnings for the terminal.
func WarningLines(s *summary.Summary) []string {
	all := readouts(s)
	p := placesOf(all)
	var lines []string
	add := func(place, message string, code summary.Code) {
		lines = append(lines, text.Terminal(fmt.Sprintf("%s: %s (%s)", place, message, code)))
	}
	for _, g := range groupWarnings(allPoints(all)) {
		switch example := g.example(); {
		case len(g.results) <= mostApart:
			for _, r := range g.results {
				for _, message := range r.messages(g.code) {
					add(joined(", ", r.File, p.within(r)), message, g.code)
				}
			}
		case p.files > 1:
			add(p.extent(g.results)+", such as "+joined(", ", example.File, p.within(example)), example.message(g.code), g.code)
		default:
			add(joined(", ", example.File, p.extent(g.results), around("such as ", p.within(example), "")), example.message(g.code), g.code)
		}
	}
	return lines
}

// alert says where a group is, after the lead, and quotes one of its messages.
func (p places) alert(g warningGroup, lead string) document.Fact {
	example := g.example()
	return document.Fact{
		Name: joined(": ", string(g.code), lead+p.extent(g.results)),
		Text: around("At ", p.within(example), ": ") + example.message(g.code),
	}
}

// alerts gives the warnings of one file. Those of the points that are shown in full come first, each by itself
// if they are few. The rest are grouped.
func alerts(qubits []readout) document.Alerts {
	p := placesOf(qubits)
	shown := shownPoints(qubits)
	var single, grouped document.Alerts
	for _, g := range groupWarnings(allPoints(qubits)) {
		own := slices.DeleteFunc(slices.Clone(shown), func(r result) bool { return !r.warns(g.code) })
		if len(own) == 0 || len(own) > mostApart {
			grouped = append(grouped, p.alert(g, ""))
			continue
		}
		for _, r := range own {
			name := string(g.code)
			if p.qubits > 1 {
				name = r.Qubit + ": " + name
			}
			single = append(single, document.Fact{Name: name, Text: r.message(g.code)})
		}
		g.results = slices.DeleteFunc(g.results, func(r result) bool { return slices.Contains(own, r) })
		if len(g.results) > 0 {
			grouped = append(grouped, p.alert(g, "also "))
		}
	}
	return append(single, grouped...)
}

// otherPoints lists the sweep points that are not shown in full.
func otherPoints(all []readout) []result {
	var others []result
	for _, r := range all {
		others = append(others, slices.DeleteFunc(slices.Clone(r.points), func(point result) bool { return point == r.result })...)
	}
	return others
}

// ownAlerts gives every warning of one result.
func (r result) ownAlerts() document.Alerts {
	var list document.Alerts
	for _, w := range r.Warnings {
		list = append(list, document.Fact{Name: string(w.Code), Text: w.Message})
	}
	return list
}

// warningCard counts the warnings of the points that a report shows in full, and mentions those of other sweep points.
func warningCard(all []readout) document.Card {
	card := document.Card{Question: whatIsWrong, Answer: "No warnings", Tone: document.Good}
	count := 0
	for _, r := range all {
		count += len(r.Warnings)
	}
	if count > 0 {
		card.Answer = text.Counted(count, "warning")
		card.Tone = document.Bad
		card.Details = []string{inWords(codesOf(shownPoints(all))) + ": see below."}
	}
	if elsewhere := slices.DeleteFunc(otherPoints(all), func(r result) bool { return len(r.Warnings) == 0 }); len(elsewhere) > 0 {
		if count == 0 {
			card.Answer = "Not at the point shown"
			card.Tone = ""
		}
		card.Details = append(card.Details, "There are warnings at "+text.Counted(len(elsewhere), "other sweep point")+".")
	}
	return card
}

func (r result) warns(code summary.Code) bool { return r.Raised(code) }

func (r result) messages(code summary.Code) []string {
	var messages []string
	for _, w := range r.Warnings {
		if w.Code == code {
			messages = append(messages, w.Message)
		}
	}
	return messages
}

// message joins those of the result's warnings with a code.
func (r result) message(code summary.Code) string { return strings.Join(r.messages(code), " ") }

// codes lists each of the result's warning codes once.
func (r result) codes() []summary.Code {
	var codes []summary.Code
	for _, w := range r.Warnings {
		if !slices.Contains(codes, w.Code) {
			codes = append(codes, w.Code)
		}
	}
	return codes
}

func (r result) warningCodes() string { return strings.Join(codesOf([]result{r}), ", ") }
