package replay

import (
	"fmt"

	"qreplay/internal/drift"
	"qreplay/internal/summary"
	"qreplay/internal/text"
)

// checkSlips warns where the shots slip against their labels.
func checkSlips(c counted) {
	slips := c.account.slips()
	if slips == nil {
		return
	}
	c.Alignment = &summary.Alignment{Slips: slips}
	c.account.Misread = true
	c.Warn(summary.SequenceSlip, "%s, as when a trigger is lost or the order restarts. Many shots are mislabelled, so F is too low.", DescribeSlips(slips))
}

// slips lists those of every stream, each with its dataset.
func (a *Account) slips() (slips []summary.Slip) {
	add := func(found []summary.Slip, dataset string) {
		for _, slip := range found {
			slip.Dataset = dataset
			slips = append(slips, slip)
		}
	}
	if a.dealt != nil {
		add(a.dealt.Slips(), drift.DealtName(a.source.Streams))
		return slips
	}
	for stream, finder := range a.slipFinders {
		if finder != nil {
			add(finder.Slips(), a.source.Streams[stream].Name)
		}
	}
	return slips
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
