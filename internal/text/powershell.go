package text

import (
	"regexp"
	"strings"
)

var (
	// plainOnWindows matches a word that neither cmd.exe nor PowerShell needs quoted.
	plainOnWindows = regexp.MustCompile(`^[\pL\d_+=.:/\\-]+$`)
	// singleQuote matches what PowerShell takes for one.
	singleQuote = regexp.MustCompile("['‘’‚‛]")
)

// windowsCommand joins words in double quotes, which cmd.exe and PowerShell both read. A word that one of them would
// change there gets PowerShell's single quotes.
func windowsCommand(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		word = Terminal(word)
		splitByPowerShell := strings.HasPrefix(word, "-") && strings.ContainsAny(word, ".:")
		switch {
		case plainOnWindows.MatchString(word) && !splitByPowerShell:
			quoted[i] = word
		case strings.ContainsAny(word, "$`%\"“”„"):
			quoted[i] = "'" + singleQuote.ReplaceAllString(word, "$0$0") + "'"
		default: // Backslashes at the end are doubled, or the last would escape the quote.
			trailing := word[len(strings.TrimRight(word, `\`)):]
			quoted[i] = `"` + word + trailing + `"`
		}
	}
	return strings.Join(quoted, " ")
}
