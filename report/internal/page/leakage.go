package page

import (
	"cmp"
	"slices"
	"strings"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

const doesItLeak = "Does it leak?"

func (r result) leaks() bool { return r.warns(summary.Leaked) }

// mostLeaked is the leaked share of the preparation that leaks most.
var mostLeaked = quantity{name: "Leakage", unit: format.Percent, of: func(r result) *summary.Estimate {
	if r.Leakage == nil || len(r.Leakage.Share) == 0 {
		return nil
	}
	return new(slices.MaxFunc(r.Leakage.Share, func(a, b summary.Estimate) int { return cmp.Compare(a.Value, b.Value) }))
}}

func byLeakage(a, b result) int { return cmp.Compare(size(mostLeaked.of(a)), size(mostLeaked.of(b))) }

// leakedShares lists each preparation's share, for those that have any.
func (r result) leakedShares() string {
	if r.Leakage == nil {
		return ""
	}
	var parts []string
	for state := range r.Leakage.Share {
		if share := &r.Leakage.Share[state]; share.Value > 0 {
			whose := strings.TrimSuffix(strings.ToLower(preparedLook(state, len(r.Leakage.Share)).Name), " shots")
			parts = append(parts, format.Percent.Text(share)+" of "+whose+" shots")
		}
	}
	return inWords(parts)
}

// leakageCard stands beside F, which counts a leaked shot like any other and so can be high for a readout that leaks.
// There is none unless a result has the warning.
func leakageCard(all []readout, name func(readout) string) document.Cards {
	const mostNames = 6
	leaking := slices.DeleteFunc(shownPoints(all), func(r result) bool { return !r.leaks() })
	if len(leaking) == 0 {
		return nil
	}
	worst := slices.MaxFunc(leaking, byLeakage)
	card := document.Card{Question: doesItLeak, Tone: document.Bad}
	if len(all) == 1 {
		card.Answer = joined(", ", "Yes", valueOf(format.Percent, mostLeaked.of(worst)))
		card.Details = []string{around("", worst.leakedShares(), " leave the prepared states.")}
	} else {
		card.Answer = joined(", ", "Yes", around("up to ", valueOf(format.Percent, mostLeaked.of(worst)), ""))
		card.Details = []string{"In " + someOf(distinct(leaking, func(r result) string { return name(readout{result: r}) }), mostNames) + "."}
	}
	card.Details = append(card.Details, "A shot that leaks can still be read correctly, so a high F does not rule out leakage.")
	return document.Cards{card}
}

func (r result) leakageTable() *document.Table {
	if r.Leakage == nil || sum(r.Leakage.Shots) == 0 {
		return nil
	}
	table := &document.Table{Title: "Leakage", Columns: columns("Prepared", "Shots", "Share"), Help: "The shots that were flagged as leaked.", Fixed: true}
	if r.integrated() {
		table.Help += " The share is the fitted one, which also counts the leaked shots that overlap a prepared state."
	}
	for state := range min(len(r.Leakage.Shots), len(r.Leakage.Share)) {
		table.AddRow(lookCell(preparedLook(state, len(r.Leakage.Shots))),
			document.Cell{Text: text.Count(r.Leakage.Shots[state])}, percentCell(&r.Leakage.Share[state]))
	}
	return table
}
