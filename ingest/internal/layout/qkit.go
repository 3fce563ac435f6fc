package layout

import (
	"strings"

	"qreplay/ingest/internal/catalog"
)

// qkit points from each dataset to its axes by their paths.
func qkit() catalog.Layout {
	return catalog.Layout{
		Name: "qkit",
		Matches: func(f *catalog.File) bool {
			return f.Root.Find("entry/data0") != nil
		},
		Relate: func(v *catalog.Variable) {
			const coordinate = 0
			kind, said := v.Object.Attr("ds_type").Number()
			v.Auxiliary = v.Auxiliary || said && kind == coordinate || !strings.HasPrefix(v.Path, "/entry/data0/")
			for i, attribute := range []string{"x_ds_url", "y_ds_url", "z_ds_url"} {
				path := catalog.TextOf(v.Object, attribute)
				c := v.File.Coordinate(v.File.Root.Find(path))
				if path == "" || c == nil || i >= len(v.Axes) || c.Object == v.Object {
					continue
				}
				v.Axes[i].Name = c.Name()
				v.Axes[i].SetCoordinate(c.Shortened(v.Axes[i].Length)) // an aborted run has fewer rows than were planned
			}
			if updating, _ := v.File.Root.Find("entry").Attr("updating").Number(); updating != 0 {
				v.Assume("The file was still being written, or was never closed: it is read as it stands.")
			}
		},
	}
}
