package layout

import (
	"qreplay/ingest/internal/catalog"
	"qreplay/internal/shots"
)

// Of tries the layouts with the surest signature first.
func Of(f *catalog.File) catalog.Layout {
	for _, l := range []catalog.Layout{matlab(), keysight(), labber(), pycqed(), qkit(), presto(), auspex(), quantify(), qcodes(), plottr(), netCDF(), slab()} {
		if l.Matches(f) {
			return l
		}
	}
	return catalog.Layout{Name: "plain " + f.Format, Relate: relateCoordinates}
}

// alternating is the order of shots in most programs that do not store it.
var alternating = []shots.Label{shots.Ground, shots.Excited}
