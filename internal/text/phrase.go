package text

import (
	"fmt"
	"strings"
)

// Listed joins at least one part as in "a, b and c".
func Listed(parts []string) string {
	last := len(parts) - 1
	if last == 0 {
		return parts[0]
	}
	return strings.Join(parts[:last], ", ") + " and " + parts[last]
}

// Percent shows a share to two digits, or to three from 10% on.
func Percent(share float64) string {
	if share >= 0.0995 {
		return fmt.Sprintf("%.1f%%", 100*share)
	}
	return fmt.Sprintf("%.2g%%", 100*share)
}
