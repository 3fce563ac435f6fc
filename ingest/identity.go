package ingest

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"qreplay/ingest/internal/store"
)

// identity is what a variable's name and attributes say of its shots.
type identity struct {
	state      Label
	hasState   bool
	stateGiven bool // by a flag, which no axis overrules
	numbered   bool // the state rests on a bare digit
	qubit      string
	sweep      []Setting
	stem       string // the rest of the name, which variables of one experiment share
	wasPair    bool   // the name had a word for I or Q
}

var (
	qubitPatterns = []*regexp.Regexp{
		regexp.MustCompile(`(?i)(?:^|[^a-z])(y?(?:q|qb|qubit)[_ -]?\d+)`),
		regexp.MustCompile(`(?:^|[^A-Za-z])(q[A-HJ-PR-Z]\d*|(?i:qubit)[_ ]?[A-D])(?:$|[^A-Za-z])`),
		regexp.MustCompile(`[a-z](Q\d+)$`),
		regexp.MustCompile(`(?i)/qubits/([^/]+)/`),
	}
	sweepPattern = regexp.MustCompile(`([A-Za-z][A-Za-z_ ]*?)[_= ]*([+-]?\d+(?:[.p]\d+)?(?:e[+-]?\d+)?)[_ ]?((?i:dBm|dB|[kMG]?Hz|[mu]?V|[nu]s)?)($|[/_ ])`)
)

// qubitIn finds a qubit's name, and returns the text without it.
func qubitIn(text string) (qubit, rest string) {
	for _, pattern := range qubitPatterns {
		if at := pattern.FindStringSubmatchIndex(text); at != nil {
			return strings.TrimPrefix(text[at[2]:at[3]], "y"), text[:at[2]] + " " + text[at[3]:]
		}
	}
	return "", text
}

// identify reads the qubit, the sweep point and the prepared state from the title and the attributes.
// With numbered set, a bare digit as in I0 or shots_1 is a state; otherwise it is a qubit.
func (v *variable) identify(numbered bool) {
	title := v.title
	if named, owner := v.inherited("qubit", "qubit_name", "element"); v.qubit == "" && named != "" && owner.Parent != nil {
		if v.qubit = named; isNumber(named) {
			v.qubit = "q" + named
		}
		title = withoutName(title, owner)
	} else if v.qubit == "" {
		v.qubit, title = qubitIn(title)
		v.qubit = cmp.Or(v.qubit, named)
	}
	v.sweep, title = sweepIn(title, v.object)
	state, owner := v.inherited("prepared_state", "prep_state", "prepared", "preparation", "state")
	label, isState := labelOfText(state)
	if isState && label.Prepared() && owner.Parent != nil {
		v.state, v.hasState, title = label, true, withoutName(title, owner)
	}
	words := wordsOf(title)
	if named, rest, found := stateIn(words); found && !v.hasState {
		v.state, v.hasState, words = named, true, rest
	}
	words = slices.DeleteFunc(words, func(word string) bool { return word == "state" })
	v.stem = strings.Join(v.takeDigit(words, numbered), " ")
}

// takeDigit reads the last number that no word explains, and returns the other words.
func (v *variable) takeDigit(words []string, numbered bool) []string {
	for i, word := range slices.Backward(words) {
		if !isNumber(word) || i > 0 && !numberedWords.has(words[i-1]) {
			continue
		}
		if digit, isDigit := stateOfDigit(word); numbered && isDigit && !v.hasState {
			v.state, v.hasState, v.numbered = digit, true, true
			v.assume("The digit in the name of %s is the prepared state.", v.path)
			return slices.Delete(words, i, i+1)
		}
		if v.wasPair && v.qubit == "" && (v.hasState || !numbered) && i == len(words)-1 && (i == 0 || words[i-1] == "/") {
			v.qubit = "q" + word
			return words[:i]
		}
	}
	return words
}

var numberedWords = vocabularyOf("/ shot trace iq")

// inherited is an attribute of the dataset or the nearest group above it, as text, with the object that has it.
func (v *variable) inherited(names ...string) (string, *store.Object) {
	for o := v.object; o != nil; o = o.Parent {
		if text := textOf(o, names...); text != "" {
			return text, o
		}
		if number, ok := o.Attr(names...).Number(); ok {
			return strconv.FormatFloat(number, 'g', -1, 64), o
		}
	}
	return "", nil
}

// withoutName drops the name of an object that its attributes identify, so that it joins its siblings.
func withoutName(title string, o *store.Object) string {
	parts := strings.Split(title, "/")
	if depth := strings.Count(o.Path, "/"); depth < len(parts) {
		_, rest := qubitIn(parts[depth])
		state, _, found := stateIn(wordsOf(rest))
		if parts[depth] = ""; found && o.Attr("prepared_state", "prep_state", "prepared", "preparation", "state").Len() == 0 {
			parts[depth] = stateNames[state]
		}
	}
	return strings.Join(parts, "/")
}

// sweepIn finds settings in names such as amp_0.25 and power=-30dBm. An attribute of that name gives the value, since the number may be an index.
func sweepIn(title string, o *store.Object) (sweep []Setting, rest string) {
	rest = sweepPattern.ReplaceAllStringFunc(title, func(match string) string {
		parts := sweepPattern.FindStringSubmatch(match)
		tokens := tokensOf(parts[1])
		value, err := strconv.ParseFloat(strings.Replace(parts[2], "p", ".", 1), 64)
		if err != nil || len(tokens) == 0 || !sweepWords.has(tokens[len(tokens)-1].word) {
			return match
		}
		setting := Setting{Name: tokens[len(tokens)-1].word, Unit: parts[3], Value: value}
		for ; o != nil && o.Parent != nil; o = o.Parent {
			for _, a := range o.Attributes() {
				if number, ok := a.Number(); ok && strings.HasPrefix(strings.ToLower(a.Name), setting.Name) {
					setting = Setting{Name: a.Name, Value: number}
				}
			}
		}
		sweep = append(sweep, setting)
		return parts[1] + parts[4]
	})
	return sweep, rest
}
