package layout

import (
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/store"
)

// slab, which QICK users write with, has plain datasets and its settings as JSON in an attribute.
func slab() catalog.Layout {
	return catalog.Layout{
		Name:    "QICK/slab",
		Matches: func(f *catalog.File) bool { return strings.HasPrefix(f.Root.Attr("config").Text(), "{") },
		Refine: func(v *catalog.Variable) bool {
			// QICK's buffers are single shots only if it ran one round.
			catalog.EachSetting(v.File.Root, func(name string, value store.Value) {
				if rounds, ok := value.Number(); ok && (name == "soft_avgs" || name == "rounds") && rounds > 1 {
					v.Assume("The records of %s are single shots, although the config has %s = %g.", v.Path, name, rounds)
				}
			})
			return true
		},
	}
}
