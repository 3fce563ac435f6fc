package page

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

// jointVerdict answers for several qubits at once.
func jointVerdict(qubits []readout) document.Cards {
	byFilter := qubitsByAnswer{}
	for _, q := range qubits {
		if q.Best != "" {
			byFilter.add(format.Filter(q.Best).Name, q.Qubit)
		}
	}
	return slices.Concat(rangeCard(qubits, readout.qubit), leakageCard(qubits, readout.qubit), byFilter.card(whichFilter),
		limitCards(qubits), document.Cards{warningCard(qubits)})
}

// limitCards lists the qubits by their chief cause of error. There is no card if none has one.
func limitCards(qubits []readout) document.Cards {
	if !slices.ContainsFunc(qubits, readout.budgetResolved) {
		return nil
	}
	byCause := qubitsByAnswer{}
	for _, q := range qubits {
		if q.budgetResolved() {
			byCause.add(q.limitName(), q.Qubit)
		} else {
			byCause.add("Not known", q.Qubit)
		}
	}
	return byCause.card(whatLimits)
}

// rangeCard gives the lowest and highest fidelity, if any readout has one.
func rangeCard(all []readout, name func(readout) string) document.Cards {
	q, label := fidelity, "F = "
	if !slices.ContainsFunc(all, func(r readout) bool { return !r.threeStates() }) {
		q = assignment
		label = ""
	}
	scored := slices.DeleteFunc(slices.Clone(all), func(r readout) bool { return !known(q.of(r.result)) })
	if len(scored) == 0 {
		return nil
	}
	slices.SortStableFunc(scored, func(a, b readout) int { return cmp.Compare(q.of(a.result).Value, q.of(b.result).Value) })
	worst, best := scored[0], scored[len(scored)-1]
	card := document.Card{Question: howGood, Answer: label + valueOf(q.unit, q.of(worst.result))}
	if label == "" {
		card.Details = []string{"Assignment fidelity for three states."}
	}
	if len(scored) > 1 {
		dash := "–"
		if q.of(worst.result).Value < 0 { // It would read as a second minus sign.
			dash = " to "
		}
		card.Answer = strings.TrimSuffix(card.Answer, "%") + dash + valueOf(q.unit, q.of(best.result))
		card.Details = append(card.Details, "Best: "+name(best)+".", "Worst: "+name(worst)+".")
	}
	if note := chanceNote(scored, name); note != "" {
		card.Tone = document.Bad
		card.Details = append(card.Details, note)
	}
	if len(scored) > 4 {
		card.Details = append(card.Details, "Median: "+valueOf(q.unit, q.of(scored[len(scored)/2].result))+".")
	}
	return document.Cards{card}
}

// qubitsByAnswer lists the qubits that share each answer.
type qubitsByAnswer map[string][]string

func (t qubitsByAnswer) add(answer, qubit string) { t[answer] = append(t[answer], qubit) }

// card leads with the commonest answer.
func (t qubitsByAnswer) card(question string) document.Cards {
	if len(t) == 0 {
		return nil
	}
	answers := slices.SortedFunc(maps.Keys(t), func(a, b string) int { return cmp.Or(len(t[b])-len(t[a]), cmp.Compare(a, b)) })
	card := document.Card{Question: question, Answer: answers[0], Details: []string{"For every qubit."}}
	if len(answers) > 1 {
		card.Answer = "It depends on the qubit"
		card.Details = nil
		qubits := 0
		for _, answer := range answers {
			card.Details = append(card.Details, answer+": "+someOf(t[answer], 6)+".")
			qubits += len(t[answer])
		}
		if most := len(t[answers[0]]); 2*most > qubits {
			card.Answer = fmt.Sprintf("%s, for %d of %d", answers[0], most, qubits)
		}
	}
	return document.Cards{card}
}
