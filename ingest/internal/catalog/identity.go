package catalog

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
	"qreplay/internal/shots"
)

// Identity is what a variable's name and attributes say of its shots.
type Identity struct {
	State      shots.Label
	HasState   bool
	StateGiven bool // by a flag, which no axis overrules
	Numbered   bool // the state rests on a bare digit
	Qubit      string
	Sweep      []Setting
	Stem       string // the rest of the name, which variables of one experiment share
	IsPart     bool   // it is joined with others of its state, qubit and sweep point
	WasPair    bool   // the name had a word for I or Q
}

// Identify reads the qubit, the sweep point and the prepared state from the title and the attributes.
// With numbered set, a bare digit as in I0 or shots_1 is a state; otherwise it is a qubit.
func (v *Variable) Identify(numbered bool) {
	title := v.Title
	if named, owner := v.Inherited("qubit", "qubit_name", "element"); v.Qubit == "" && named != "" && owner.Parent != nil {
		if v.Qubit = named; names.IsNumber(named) {
			v.Qubit = "q" + named
		}
		title = v.withoutName(title, owner)
	} else if v.Qubit == "" {
		v.Qubit, title = names.QubitIn(title)
		v.Qubit = cmp.Or(v.Qubit, named)
	}
	v.Sweep, title = sweepIn(title, v.Object)
	state, owner := v.Inherited("prepared_state", "prep_state", "prepared", "preparation", "state")
	label, isState := names.LabelOfText(state)
	if isState && label.Prepared() && owner.Parent != nil && !v.labelledEach {
		v.State = label
		v.HasState = true
		title = v.withoutName(title, owner)
	}
	words := names.Words(title)
	if named, rest, found := names.StateIn(words); found && !v.HasState {
		v.State = named
		v.HasState = true
		words = rest
	}
	words = slices.DeleteFunc(words, func(word string) bool { return word == "state" })
	v.Stem = strings.Join(v.takeDigit(words, numbered), " ")
}

// takeDigit reads the last number that no word explains, and returns the other words.
func (v *Variable) takeDigit(words []string, numbered bool) []string {
	for i, word := range slices.Backward(words) {
		if !names.IsNumber(word) || i > 0 && !names.BareWords.Has(words[i-1]) {
			continue
		}
		if digit, isDigit := names.StateOfDigit(word); numbered && isDigit && !v.HasState {
			v.State = digit
			v.HasState = true
			v.Numbered = true
			v.Assume("The digit in the name of %s is the prepared state.", v.Path)
			return slices.Delete(words, i, i+1)
		}
		if v.WasPair && v.Qubit == "" && (v.HasState || !numbered) && i == len(words)-1 && (i == 0 || words[i-1] == "/") {
			v.Qubit = "q" + word
			return words[:i]
		}
	}
	return words
}

// Inherited is an attribute of the dataset or the nearest group above it, as text, with the object that has it.
func (v *Variable) Inherited(names ...string) (string, *store.Object) {
	for o := v.Object; o != nil; o = o.Parent {
		if text := TextOf(o, names...); text != "" {
			return text, o
		}
		if number, ok := o.Attr(names...).Number(); ok {
			return strconv.FormatFloat(number, 'g', -1, 64), o
		}
	}
	return "", nil
}

// withoutName drops the name of an object that its attributes identify, so that it joins its siblings.
func (v *Variable) withoutName(title string, o *store.Object) string {
	parts := strings.Split(title, "/")
	if depth := v.folderDepth + strings.Count(o.Path, "/"); depth < len(parts) {
		_, rest := names.QubitIn(parts[depth])
		state, _, found := names.StateIn(names.Words(rest))
		if parts[depth] = ""; found && o.Attr("prepared_state", "prep_state", "prepared", "preparation", "state").Len() == 0 {
			parts[depth] = names.States[state]
		}
	}
	return strings.Join(parts, "/")
}

// sweepIn finds settings in names such as amp_0.25, P=-30, -30dBm and 0.25.
func sweepIn(title string, o *store.Object) (sweep []Setting, rest string) {
	rest = names.SweepPattern.ReplaceAllStringFunc(title, func(match string) string {
		parts := names.SweepPattern.FindStringSubmatch(match)
		tokens := names.Tokens(parts[1])
		if len(tokens) == 0 {
			return match
		}
		name := tokens[len(tokens)-1].Word
		if !names.SweepWords.Has(name) && (!strings.Contains(match, "=") || !names.MayBeSwept(name)) {
			return match
		}
		sweep = append(sweep, settingOf(Setting{Name: name, Unit: parts[3], Value: numberIn(parts[2])}, o))
		return parts[1] + match[len(strings.TrimRight(match, "/_ ")):] // the separator keeps the next word apart
	})
	for {
		parts := names.UnitPattern.FindStringSubmatch(rest)
		if parts == nil {
			parts = names.DecimalPattern.FindStringSubmatch(rest)
		}
		if parts == nil {
			return sweep, rest
		}
		name := names.QuantityOf(parts[3])
		if slices.ContainsFunc(sweep, func(s Setting) bool { return s.Name == name }) {
			name = fmt.Sprint(name, "_", len(sweep))
		}
		sweep = append(sweep, Setting{Name: name, Unit: parts[3], Value: numberIn(parts[2])})
		rest = strings.Replace(rest, parts[0], parts[1]+parts[4], 1)
	}
}

// numberIn reads what a pattern has matched as a number, in which p may stand for the point, and m or n for a minus.
func numberIn(text string) float64 {
	value, _ := strconv.ParseFloat(strings.NewReplacer("p", ".", "m", "-", "n", "-").Replace(text), 64)
	return max(-math.MaxFloat64, min(value, math.MaxFloat64))
}

// settingOf prefers an attribute that is named like a setting, since the number in a name may be an index.
func settingOf(setting Setting, o *store.Object) Setting {
	for ; o != nil && o.Parent != nil && names.SweepWords.Has(setting.Name); o = o.Parent {
		for _, a := range o.Attributes() {
			if number, ok := a.Number(); ok && strings.HasPrefix(strings.ToLower(a.Name), setting.Name) {
				return Setting{Name: a.Name, Value: number}
			}
		}
	}
	return setting
}

// Setting is the value of a swept parameter.
type Setting struct {
	Name, Unit string
	Value      float64
}
