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
		regexp.MustCompile(`(?i)(?:^|[^a-z])((?:rr|resonator)[_ -]?\d+)`),
		regexp.MustCompile(`/([A-D]\d\d?)(?:/|$)`), // a place on a grid
		regexp.MustCompile(`/"([^"/]+)"(?:/|$)`),   // a JSON key, as Qibocal names its tables
	}
	// UnitPattern matches a part of a path that is a setting and nothing more, such as -30dBm. An m or n may spell the minus.
	UnitPattern = regexp.MustCompile(`(^|[/_ ])([-+mn]?\d+(?:[.p]\d+)?)[_ ]?((?i:dBm|dB|[kMG]?Hz|[mu]?V|[nu]s))($|[/_ ])`)
	// DecimalPattern is UnitPattern for a group that is named by a fraction or a negative number alone.
	DecimalPattern = regexp.MustCompile(`(/)(-?\d+\.\d+|-\d+)()(/)`)
	// SweepPattern matches a name, a number and perhaps a unit, such as amp_0.25.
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

// MayBeSwept reports a word that names no state, qubit, channel or count of parts.
func MayBeSwept(word string) bool {
	return RoleOf(word) == NoRole && !batchWords.Has(word) && !portWords.Has(word)
}

// QuantityOf names what a unit of UnitPattern measures.
func QuantityOf(unit string) string {
	switch unit = strings.ToLower(unit); {
	case unit == "":
		return "sweep"
	case unit == "db":
		return "level"
	case unit == "dbm":
		return "power"
	case strings.HasSuffix(unit, "hz"):
		return "frequency"
	case strings.HasSuffix(unit, "v"):
		return "amplitude"
	}
	return "duration"
}
