package report

import (
	"fmt"
	"slices"
	"strings"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/document"
)

// warningCard counts the warnings of the points that a report shows in full, and mentions those of other sweep points.
func warningCard(all []readout) document.Card {
	var codes []string
	count, elsewhere := 0, 0
	for _, r := range all {
		count += len(r.Warnings)
		for _, w := range r.Warnings {
			codes = append(codes, string(w.Code))
		}
		for _, point := range r.points {
			if point != r.result && len(point.Warnings) > 0 {
				elsewhere++
			}
		}
	}
	card := document.Card{Question: whatIsWrong, Answer: "No warnings", Tone: document.Good}
	if count > 0 {
		slices.Sort(codes)
		card.Answer, card.Tone = text.Counted(count, "warning"), document.Bad
		card.Details = []string{inWords(slices.Compact(codes)) + ": see below."}
	}
	if elsewhere > 0 {
		if count == 0 {
			card.Answer, card.Tone = "Only at other sweep points", ""
		}
		card.Details = append(card.Details, "There are warnings at "+text.Counted(elsewhere, "other sweep point")+".")
	}
	return card
}

// alerts gives the shown point's warnings in full, and one line for each kind that other sweep points have.
func (r readout) alerts(prefix string) document.Alerts {
	var alerts document.Alerts
	for _, w := range r.Warnings {
		alerts = append(alerts, document.Fact{Name: prefix + string(w.Code), Text: w.Message})
	}
	var codes []summary.Code
	settings := map[summary.Code][]string{}
	latest := map[summary.Code]string{}
	for _, point := range r.points {
		for _, w := range point.Warnings {
			if point == r.result || slices.Contains(settings[w.Code], point.setting()) {
				continue
			}
			if settings[w.Code] == nil {
				codes = append(codes, w.Code)
			}
			settings[w.Code] = append(settings[w.Code], point.setting())
			latest[w.Code] = around("At ", point.setting(), ": ") + w.Message
		}
	}
	for _, code := range codes {
		name := fmt.Sprintf("%s%s at %s", prefix, code, text.Counted(len(settings[code]), "other sweep point"))
		alerts = append(alerts, document.Fact{Name: name, Text: latest[code]})
	}
	return alerts
}

func (r result) warns(code summary.Code) bool {
	return slices.ContainsFunc(r.Warnings, func(w summary.Warning) bool { return w.Code == code })
}

// message is that of the first warning with a code that the result has.
func (r result) message(code summary.Code) string {
	return r.Warnings[slices.IndexFunc(r.Warnings, func(w summary.Warning) bool { return w.Code == code })].Message
}

func (r result) warningCodes() string {
	var codes []string
	for _, w := range r.Warnings {
		if !slices.Contains(codes, string(w.Code)) {
			codes = append(codes, string(w.Code))
		}
	}
	return strings.Join(codes, ", ")
}
