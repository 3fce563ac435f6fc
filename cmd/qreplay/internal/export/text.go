package export

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	"qreplay/internal/text"
)

// Summary says what was written to path.
func (r Result) Summary(s Source, path string) string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s\n\n", text.Terminal(fmt.Sprintf("Wrote the %s filter of %s to %s", s.Filter, s.Qubit, path)))
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "Weights\t%s\n", r.Shape)
	fmt.Fprintf(table, "Threshold\t%.7g\n", r.Threshold)
	origin := "the model's F"
	if s.corrected {
		origin = "from the counted F, which the model misses"
	}
	if !math.IsNaN(r.Before) {
		fmt.Fprintf(table, "Fidelity\t%.5f before resampling and rounding, %.5f after (%s)\n", r.Before, r.After, origin)
	}
	if s.uncut != 0 {
		fmt.Fprintf(table, "Without --window\t%.5f\n", s.uncut)
	}
	for _, note := range r.Notes {
		fmt.Fprintf(table, "Note\t%s\n", text.Terminal(note))
	}
	_ = table.Flush() // A strings.Builder cannot fail.
	return out.String() + "\nThe threshold holds only for the signal chain that recorded the data.\n"
}

func nanoseconds(seconds float64) string { return fmt.Sprintf("%.7g ns", seconds*1e9) }

func megahertz(hertz float64) string { return fmt.Sprintf("%.7g MHz", hertz/1e6) }
