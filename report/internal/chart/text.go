package chart

import (
	"html"
	"strings"
	"unicode"

	"qreplay/internal/text"
)

// textWidth estimates the width of text at 13 px in DejaVu Sans, which is the widest usual stand-in for Helvetica
// and the only sans-serif font of many Linux machines.
func textWidth(s string) int {
	tenths := 0
	for _, r := range s {
		switch {
		case strings.ContainsRune("ijlI .,:;/\\'", r):
			tenths += 42
		case strings.ContainsRune("ftr()-", r):
			tenths += 52
		case strings.ContainsRune("mMW%@…", r) || r >= '⺀':
			tenths += 130
		case strings.ContainsRune("w<>=+−×#&~^", r):
			tenths += 109
		case unicode.IsUpper(r):
			tenths += 98
		case unicode.IsLower(r):
			tenths += 80
		default:
			tenths += 83
		}
	}
	return tenths / 10
}

// shortened makes s visible text, and cuts out its middle until it fits room pixels.
func shortened(s string, room int) string {
	const narrowest = 4
	for most := room / narrowest; ; most-- {
		if short := text.Short(s, most); most <= 1 || textWidth(short) <= room {
			return short
		}
	}
}

// label is s as the content of a text element that fits room pixels.
func label(s string, room int) string { return html.EscapeString(shortened(s, room)) }
