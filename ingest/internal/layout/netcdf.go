package layout

import (
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/store"
)

// netCDF-4, as xarray and QUAlibrate write it, names every axis.
func netCDF() catalog.Layout {
	return catalog.Layout{
		Name: "xarray (netCDF-4)",
		Matches: func(f *catalog.File) bool {
			const mostLooked = 8
			names := catalog.FewNames(f.Root, catalog.MaxObjects)
			return f.Root.Attr("_NCProperties").Len() > 0 || slices.ContainsFunc(names[:min(len(names), mostLooked)], func(name string) bool {
				return f.Root.Find(name).Attr("_Netcdf4Dimid", "_Netcdf4Coordinates").Len() > 0
			})
		},
		Relate: relateCoordinates,
	}
}

// QCoDeS exports netCDF-4, in which data off a grid lie flat with their setpoints beside them.
func qcodes() catalog.Layout {
	return catalog.Layout{
		Name: "QCoDeS",
		Matches: func(f *catalog.File) bool {
			return f.Root.Attr("guid").Len() > 0 && f.Root.Attr("run_id", "captured_run_id").Len() > 0
		},
		Relate: relateCoordinates,
	}
}

// relateCoordinates attaches the coordinates that are not a dimension's own.
func relateCoordinates(v *catalog.Variable) {
	if v.Auxiliary {
		return
	}
	for name := range strings.FieldsSeq(catalog.TextOf(v.Object, "coordinates")) {
		o := catalog.Nearest(v.Object, name)
		if c := v.File.Coordinate(o); c != nil {
			for i, d := range v.File.Dimensions(o) {
				c.Axes[i].Name = d.Name
			}
			v.Attach(c)
		}
	}
	for i, a := range v.Axes {
		if strings.HasPrefix(a.Name, "trace_index") && v.Object.Attr("acq_protocol").Len() > 0 {
			v.Dt = 1e-9
			v.DtOrigin = "Qblox's fixed rate"
		}
		if a.Coordinate != nil && catalog.TextOf(a.Coordinate.Object, "compress") != "" {
			v.Axes[i].Coordinate = nil
			v.Problem = ungather(v, a.Coordinate)
		}
	}
}

// ungather attaches the setpoints of a CF "gathered" axis, whose values are flat indices into the grid of the named coordinates.
func ungather(v *catalog.Variable, index *catalog.Variable) error {
	flat, err := index.Load()
	if err != nil {
		return err
	}
	stride := 1
	for _, name := range slices.Backward(strings.Fields(catalog.TextOf(index.Object, "compress"))) {
		c := v.File.Coordinate(catalog.Nearest(index.Object, name))
		if c == nil || c.Size() == 0 {
			return catalog.Mismatchf("%s gathers the coordinate %q, which is missing", index.Path, name)
		}
		levels, err := c.Load()
		if err != nil {
			return err
		}
		values := make([]float64, len(flat))
		for i, at := range flat {
			values[i] = levels[max(0, int(at))/stride%len(levels)]
		}
		column := c.WithValues(values)
		column.Axes[0].Name = index.Object.Name
		v.Attach(column)
		stride = store.Elements([]int{stride, len(levels)})
	}
	return nil
}
