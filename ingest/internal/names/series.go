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
