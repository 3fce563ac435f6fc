package text

import (
	"strings"

	"github.com/xrash/smetrics"
)

// minSimilarity is the Jaro-Winkler score above which two short names look like a slip of the hand.
const minSimilarity = 0.8

// Hint is "; did you mean PREFIX+WORD?" for the closest of words, or empty where none is close.
func Hint(typed string, words []string, prefix string) string {
	closest, best := "", minSimilarity
	for _, word := range words {
		if score := smetrics.JaroWinkler(strings.ToLower(typed), word, 0.7, 4); score > best {
			closest, best = word, score
		}
	}
	if closest == "" {
		return ""
	}
	return "; did you mean " + prefix + closest + "?"
}
