package replay

import (
	"fmt"

	"qreplay/internal/summary"
	"qreplay/internal/text"
)

// checkSlips warns where the shots slip against their labels.
func checkSlips(c counted) {
	var slips []summary.Slip
	for stream, finder := range c.account.slipFinders {
		if finder == nil {
			continue
		}
		for _, slip := range finder.Slips() {
			slip.Dataset = c.account.source.Streams[stream].Name
			slips = append(slips, slip)
		}
	}
	if slips == nil {
		return
	}
	c.Alignment = &summary.Alignment{Slips: slips}
	c.account.Misread = true
	c.Warn(summary.SequenceSlip, "%s, as when a trigger is lost or the order restarts. Many shots are mislabelled, so F is too low.", DescribeSlips(slips))
}

// DescribeSlips says where the slips are, as the start of a sentence.
func DescribeSlips(slips []summary.Slip) string {
	const mostNamed = 6
	var places []string
	for _, slip := range slips[:min(mostNamed, len(slips))] {
		places = append(places, fmt.Sprint(max(0, slip.FirstShot+slip.LastShot)/2))
	}
	noun := "shots"
	if len(slips) > mostNamed {
		places = append(places, fmt.Sprintf("%d more", len(slips)-mostNamed))
	} else if len(slips) == 1 {
		noun = "shot"
	}
	return fmt.Sprintf("The shots slip against their labels near %s %s", noun, text.Listed(places))
}
