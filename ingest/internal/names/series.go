package names

import (
	"slices"
	"strings"
)

// Numberless puts a star for the last number in a name.
func Numberless(name string) string {
	end := strings.LastIndexAny(name, "0123456789") + 1
	if end == 0 {
		return ""
	}
	return strings.TrimRight(name[:end], "0123456789") + "*" + name[end:]
}

// NumbersShots is false where the number is a qubit's or a sweep's.
func NumbersShots(pattern string) bool {
	before, _, _ := strings.Cut(pattern, "*")
	words := Words(before)
	if len(words) == 0 {
		return true
	}
	last := words[len(words)-1]
	return shotWords.Has(last) || SignalWords.Has(last) || last == "g" || last == "e" || slices.Contains(States, last)
}

// Numbering is what the numbers in a set of names count.
type Numbering uint8

// The numberings.
const (
	OfOthers Numbering = iota
	OfBatches
	OfChannels
	Bare // nothing but a word for shots comes before the number, if any word does
)

var (
	batchWords = VocabularyOf("batch part chunk block buffer buf file page piece")
	portWords  = VocabularyOf("ch chan channel adc in input port line")
	// BareWords leave a number that follows them unexplained.
	BareWords = VocabularyOf("/ shot trace iq")
)

// NumberingOf reads the word before the first number in which a name differs from another.
func NumberingOf(name, other string) Numbering {
	words, others := Words(strings.ReplaceAll(name, "*", "0")), Words(other)
	for i, word := range words {
		switch {
		case !IsNumber(word) || i < len(others) && others[i] == word:
		case i == 0 || BareWords.Has(words[i-1]):
			return Bare
		case batchWords.Has(words[i-1]) || words[i-1] == "batches":
			return OfBatches
		case portWords.Has(words[i-1]):
			return OfChannels
		default:
			return OfOthers
		}
	}
	return OfOthers
}

// LastNumber is the last number in a name, or empty.
func LastNumber(name string) string {
	for _, word := range slices.Backward(Words(name)) {
		if IsNumber(word) {
			return word
		}
	}
	return ""
}

var sampleWords = VocabularyOf("t time bin x i q re real im imag")

// NumbersSamples is true where the number may be that of a sample in a record.
func NumbersSamples(pattern string) bool {
	words := Words(pattern)
	return len(words) == 1 && sampleWords.Has(words[0])
}

// InPhaseOf is the name of the I that goes with a name that starts with Q, and otherwise empty.
func InPhaseOf(name string) string {
	if rest, isQ := strings.CutPrefix(name, "Q"); isQ {
		return "I" + rest
	}
	if rest, isQ := strings.CutPrefix(name, "q"); isQ {
		return "i" + rest
	}
	return ""
}
