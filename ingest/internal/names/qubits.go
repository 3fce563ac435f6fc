package names

import (
	"regexp"
	"strings"
)

var (
	qubitPatterns = []*regexp.Regexp{
		regexp.MustCompile(`(?i)(?:^|[^a-z])(y?(?:q|qb|qubit)[_ -]?\d+)`),
		regexp.MustCompile(`(?:^|[^A-Za-z])(q[A-HJ-PR-Z]\d*|(?i:qubit)[_ ]?[A-D])(?:$|[^A-Za-z])`),
		regexp.MustCompile(`[a-z](Q\d+)$`),
		regexp.MustCompile(`(?i)/qubits/([^/]+)/`),
	}
	SweepPattern = regexp.MustCompile(`([A-Za-z][A-Za-z_ ]*?)[_= ]*([+-]?\d+(?:[.p]\d+)?(?:e[+-]?\d+)?)[_ ]?((?i:dBm|dB|[kMG]?Hz|[mu]?V|[nu]s)?)($|[/_ ])`)
)

// QubitIn finds a qubit's name, and returns the text without it.
func QubitIn(text string) (qubit, rest string) {
	for _, pattern := range qubitPatterns {
		if at := pattern.FindStringSubmatchIndex(text); at != nil {
			return strings.TrimPrefix(text[at[2]:at[3]], "y"), text[:at[2]] + " " + text[at[3]:]
		}
	}
	return "", text
}
