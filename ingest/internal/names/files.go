package names

import (
	"path"
	"regexp"
	"slices"

	"qreplay/internal/shots"
)

var fitWords = VocabularyOf("fit fitted analysed analyzed processed")

// RawOf is the name of the file that a fit would have been made from, or empty if the name is not that of a fit.
func RawOf(name string) string {
	for _, token := range Tokens(name) {
		if fitWords.Has(token.Word) {
			return name[:token.Start] + "raw" + name[token.End:]
		}
	}
	return ""
}

// ArePieces reports files, named by their paths without extensions, that make one run only together:
// those of two states, of I and Q, or of shots and their labels.
func ArePieces(stems []string) bool {
	var ground, excited, inPhase, quadrature, labels bool
	others := 0
	for _, stem := range stems {
		_, name := QubitIn(stem)
		words, last := Words(name), Words(path.Base(name))
		state, _, isState := StateIn(words)
		isI, isQ := slices.Contains(last, "i") || slices.Contains(last, "real"), slices.Contains(last, "q") || slices.Contains(last, "imag")
		ground = ground || isState && state == shots.Ground
		excited = excited || isState && state == shots.Excited
		inPhase = inPhase || isI && !isQ
		quadrature = quadrature || isQ && !isI
		switch {
		case isState, isI != isQ, HeraldWords.In(last), RoleOf(path.Base(name)) == Time:
		case LabelStrength(last) > 0:
			labels = true
		default:
			others++
		}
	}
	if labels {
		return others == 1 || others == 0 && inPhase && quadrature
	}
	return others == 0 && (ground && excited || inPhase && quadrature)
}

// stampPattern matches a date, a time of day or a serial number that is a word of its own, with what parts it from the next.
var stampPattern = regexp.MustCompile(`(^|[/_ -])(?:(?:\d{6,}|\d\d(?:\d\d)?[-_.]\d\d[-_.]\d\d)(?:[-_T ]|$))+`)

// WithoutStamps takes dates and times out of the names of a run's files, which are saved one after another.
// It leaves them if they are all that tells two files apart.
func WithoutStamps(stems []string) []string {
	var bare []string
	for _, stem := range stems {
		bare = append(bare, stampPattern.ReplaceAllString(stem, "$1"))
	}
	if len(slices.Compact(slices.Sorted(slices.Values(bare)))) < len(stems) {
		return stems
	}
	return bare
}
