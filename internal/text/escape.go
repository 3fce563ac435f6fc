// Package text writes words for people: it keeps users' text inert wherever it is shown, counts, and suggests spellings.
package text

import (
	"fmt"
	"runtime"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Terminal makes escapes, line breaks and other control characters visible, so that s stays one line of plain text.
func Terminal(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, isHidden) {
		return s
	}
	var out strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == utf8.RuneError && size == 1, r < utf8.RuneSelf && isHidden(r):
			fmt.Fprintf(&out, `\x%02x`, s[0])
		case isHidden(r):
			fmt.Fprintf(&out, `\u%04x`, r)
		default:
			out.WriteRune(r)
		}
		s = s[size:]
	}
	return out.String()
}

// Lines is Terminal for a message of several lines: it keeps the newlines.
func Lines(s string) string {
	lines := strings.Split(s, "\n")
	for i, line := range lines {
		lines[i] = Terminal(line)
	}
	return strings.Join(lines, "\n")
}

// isHidden reports whether r moves the cursor, reorders text or is not allowed in XML.
func isHidden(r rune) bool {
	return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) ||
		r == '\u2028' || r == '\u2029' || r == '\ufffe' || r == '\uffff'
}

// CSV puts an apostrophe before text that a spreadsheet would run as a formula.
// It is for text cells: a negative number would get one too. Quoting is left to encoding/csv.
func CSV(s string) string {
	s = Terminal(s)
	if rest := strings.TrimSpace(s); rest != "" && strings.IndexByte("=+-@", rest[0]) >= 0 {
		return "'" + s
	}
	return s
}

// Shell quotes s as one word for a POSIX shell, unless it needs no quotes.
func Shell(s string) string {
	special := func(r rune) bool {
		return r >= utf8.RuneSelf || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-+=.,/:@%", r)
	}
	if s != "" && !strings.ContainsFunc(s, special) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// ShellCommand joins the quoted words of a command.
func ShellCommand(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = Shell(word)
	}
	return strings.Join(quoted, " ")
}

// Short is Terminal with the middle left out where the text is longer than most characters.
func Short(s string, most int) string {
	s = Terminal(s)
	if len(s) <= most || utf8.RuneCountInString(s) <= most {
		return s
	}
	runes := []rune(s)
	return string(runes[:most/2]) + "…" + string(runes[len(runes)-(most-1)/2:])
}

// Pasteable is ShellCommand for showing to a reader. A word with control characters is spelt in the $'\x1b' form of
// bash and zsh, so that it is both visible and exact. On Windows the command is quoted for that system's shells.
func Pasteable(words []string) string {
	if runtime.GOOS == "windows" {
		return windowsCommand(words)
	}
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = Shell(word)
		if Terminal(word) != word {
			quoted[i] = "$'" + Terminal(strings.NewReplacer(`\`, `\\`, "'", `\'`).Replace(word)) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
