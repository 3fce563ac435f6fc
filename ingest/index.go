package ingest

import (
	"fmt"
)

// columnFlags reads a bare table as I, Q and a first or last column of states. It is nil for anything else.
func (s *signal) columnFlags() []string {
	if len(s.Axes) != 2 || s.Axes[1].Length != 3 || len(s.Channels) != 1 || s.Reversed || s.statesKnown() {
		return nil
	}
	column := func(index int) string { return fmt.Sprintf("%s[:,%d]", s.in.selectorOf(s.Variable), index) }
	for _, order := range [][3]int{{0, 1, 2}, {1, 2, 0}} {
		if _, _, err := readLabels(s.At(1, order[2])); err == nil {
			return []string{"--traces", column(order[0]) + "," + column(order[1]), "--labels", column(order[2])}
		}
	}
	return nil
}
