package ingest

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

// notStates is the refusal of values that cannot be prepared states.
type notStates struct{ error }

// readLabels reads a variable of prepared states, in the order of its axes. The note says how unusual values were taken.
func readLabels(v *catalog.Variable) (labels []Label, note string, err error) {
	const mostValues = 16
	if v.Size() > catalog.MaxLabels {
		return nil, "", fmt.Errorf("%s has %d labels, over the limit of %d: pass Selection.Sequence", v.Path, v.Size(), catalog.MaxLabels)
	}
	values := []float64{math.NaN()} // each label first holds an index into these
	err = v.Scan(func(block []float64) bool {
		labels = slices.Grow(labels, v.Size()-len(labels))
		for _, value := range block {
			i := slices.Index(values, value)
			if i < 0 && !math.IsNaN(value) {
				if i, values = len(values), append(values, value); i > mostValues {
					return false
				}
			}
			labels = append(labels, Label(max(i, 0)))
		}
		return true
	})
	if err != nil {
		return nil, "", err
	}
	meanings, ok := textMeanings(v, values[1:])
	inverted := strings.EqualFold(v.Texts[1], "true") && names.FlagsGround(names.Words(v.Name()))
	if (!ok || inverted) && (v.Texts == nil || len(v.Channels) > 0) {
		meanings, note, ok = numberMeanings(v, values[1:])
	}
	if !ok || len(values) > mostValues {
		return nil, "", notStates{fmt.Errorf("%s holds %s, which are not prepared states: they must be 0, 1 and 2, or g, e and f, with a column for each qubit",
			v.Path, catalog.Listed(valueTexts(v, values[1:]), "and"))}
	}
	meanings = append([]Label{Skip}, meanings...)
	for i, index := range labels {
		labels[i] = meanings[index]
	}
	return labels, note, nil
}

func valueTexts(v *catalog.Variable, values []float64) []string {
	texts := make([]string, len(values))
	for i, value := range values {
		if texts[i] = strconv.FormatFloat(value, 'g', 6, 64); v.Texts[value] != "" {
			texts[i] = strconv.Quote(v.Texts[value])
		}
	}
	return texts
}

func textMeanings(v *catalog.Variable, values []float64) ([]Label, bool) {
	meanings, gate := make([]Label, len(values)), -1
	for i, value := range values {
		text, named := v.Texts[value]
		label, known := names.LabelOfText(text)
		if !named || !known {
			return nil, false
		}
		if meanings[i] = label; strings.EqualFold(text, "x") {
			gate = i
		}
	}
	if gate >= 0 && !slices.Contains(meanings, Excited) {
		meanings[gate] = Excited // the X gate, not a shot to skip
	}
	return meanings, true
}

func numberMeanings(v *catalog.Variable, values []float64) (meanings []Label, note string, ok bool) {
	states := slices.Sorted(slices.Values(values))
	if slices.Contains(states, 0) && slices.Contains(states, 1) {
		states = slices.DeleteFunc(states, func(value float64) bool { return value == -1 || value == 255 })
		if len(states) < len(values) {
			note = fmt.Sprintf("Shots that %s labels -1 or 255 are skipped.", v.Path)
		}
	}
	pulses := slices.Contains(names.Words(v.Name()), "pi") // two π pulses do not make the second excited state
	direct := !slices.ContainsFunc(states, func(value float64) bool { return value != 0 && value != 1 && (value != 2 || pulses) })
	switch {
	case direct && !slices.Contains(states, 2) && names.FlagsGround(names.Words(v.Name())):
		states = []float64{1, 0}
		note = fmt.Sprintf("In %s, 1 is the ground state and 0 is the excited state.", v.Path)
	case direct && !slices.Equal(states, []float64{1, 2}):
		states = []float64{0, 1, 2}
	case len(states) == 2 || slices.Equal(states, []float64{1, 2, 3}) && !pulses:
		if states[1] == 0 {
			slices.Reverse(states) // no drive leaves the ground state
		}
		note = fmt.Sprintf("In %s, %g is the ground state and %g is the excited state.", v.Path, states[0], states[1])
	default:
		return nil, "", false
	}
	for _, value := range values {
		label := Skip
		if i := slices.Index(states, value); i >= 0 {
			label = Label(i)
		}
		meanings = append(meanings, label)
	}
	return meanings, note, true
}
