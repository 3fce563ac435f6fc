package names

import (
	"slices"
	"strings"
	"unicode"
)

// A Token is a word of a name in lower case, with where it lies in the name.
type Token struct {
	Word       string
	Start, End int
}

// Tokens splits a name at punctuation, at digits and at capitals: "adcI_q06" gives adc, i, q, 06.
// A slash is a token, so that words of different groups stay apart.
func Tokens(name string) []Token {
	var tokens []Token
	start, previous := 0, ' '
	for i, r := range name + " " {
		isDecibel := name[start:i] == "d" && r == 'B'
		if !isDecibel && startsWord(previous, r, name[min(len(name), i+1):]) {
			if inWord(previous) {
				tokens = append(tokens, splitJoined(Token{strings.ToLower(name[start:i]), start, i})...)
			}
			start = i
		}
		if r == '/' {
			tokens = append(tokens, Token{"/", i, i + 1})
		}
		previous = r
	}
	return tokens
}

func inWord(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

func startsWord(previous, r rune, rest string) bool {
	switch {
	case !inWord(previous) || !inWord(r) || unicode.IsDigit(previous) != unicode.IsDigit(r):
		return true
	case unicode.IsLower(previous):
		return unicode.IsUpper(r)
	}
	// The last capital of a run starts the next word, as in ADCData, unless it is as short as the g of IQg.
	return unicode.IsUpper(r) && len(rest) > 1 && unicode.IsLower(rune(rest[0])) && unicode.IsLower(rune(rest[1]))
}

// joinedParts are the words that people run together with a letter, as in Ig, qdata, avgi and chA.
var joinedParts = [][2]Vocabulary{
	{VocabularyOf("i q iq"), VocabularyOf("g e f ground excited data shots trace traces vals list raw")},
	{VocabularyOf("s v x y z"), VocabularyOf("g e")},
	{VocabularyOf("g e f"), VocabularyOf("i q data shots trace traces")},
	{VocabularyOf("avg adc data raw"), VocabularyOf("i q")},
	{VocabularyOf("ch chan channel"), VocabularyOf("a b c d i q")},
	{VocabularyOf("gain amp freq power pwr flux"), VocabularyOf("pts list vec vals arr")},
	{VocabularyOf("no"), VocabularyOf("pi")},
	{VocabularyOf("ground excited prepared prep qubit"), VocabularyOf("state states")},
}

func splitJoined(t Token) []Token {
	for cut := 1; cut < len(t.Word) && len(t.Word) == t.End-t.Start; cut++ {
		for _, parts := range joinedParts {
			if parts[0][t.Word[:cut]] && parts[1][t.Word[cut:]] {
				return []Token{{t.Word[:cut], t.Start, t.Start + cut}, {t.Word[cut:], t.Start + cut, t.End}}
			}
		}
	}
	return []Token{t}
}

// Words lists the words of a name, as Tokens finds them.
func Words(name string) []string {
	var words []string
	for _, t := range Tokens(name) {
		words = append(words, t.Word)
	}
	return words
}

// IsNumber reports a word of digits alone.
func IsNumber(word string) bool { return word != "" && strings.Trim(word, "0123456789") == "" }

// A Vocabulary is a set of words that mean one thing.
type Vocabulary map[string]bool

// VocabularyOf reads words that are parted by spaces.
func VocabularyOf(words string) Vocabulary {
	v := Vocabulary{}
	for word := range strings.FieldsSeq(words) {
		v[word] = true
	}
	return v
}

// Has takes a plural for its singular.
func (v Vocabulary) Has(word string) bool {
	return v[word] || len(word) > 3 && v[strings.TrimSuffix(word, "s")]
}

// In reports whether any of the words belongs to the vocabulary.
func (v Vocabulary) In(words []string) bool { return slices.ContainsFunc(words, v.Has) }

// covers reports whether a name says this and nothing more: one word belongs to v, and the others to v or to filler.
func (v Vocabulary) covers(words []string, filler Vocabulary) bool {
	return v.In(words) && !slices.ContainsFunc(words, func(word string) bool {
		return !v.Has(word) && !filler.Has(word) && !listWords.Has(word) && !IsNumber(word)
	})
}

var listWords = VocabularyOf("arr array list vec vector axis value val pts point index indices idx id dim coord name of the per all n nr num number")
