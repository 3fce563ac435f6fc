package layout

import (
	"slices"

	"qreplay/ingest/internal/catalog"
)

// plottr stores every setpoint for every record, in the datasets that the attribute "axes" names.
func plottr() catalog.Layout {
	return catalog.Layout{
		Name: "plottr",
		Matches: func(f *catalog.File) bool {
			const mostLooked = 8
			names := catalog.FewNames(f.Root, catalog.MaxObjects)
			return slices.ContainsFunc(append(names[:min(len(names), mostLooked)], "."), func(name string) bool {
				return f.Root.Find(name).Attr("__creation_time_sec__").Len() > 0
			})
		},
		AxesAreSetpoints: true,
		Relate: func(v *catalog.Variable) {
			for _, name := range v.Object.Attr("axes").Texts {
				v.Attach(v.File.Coordinate(catalog.Nearest(v.Object, name)))
			}
		},
	}
}
