package ingest

import (
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
)

// netCDF-4, as xarray and QUAlibrate write it, names every axis.
func netCDF() layout {
	return layout{
		name: "xarray (netCDF-4)",
		matches: func(f *source) bool {
			const mostLooked = 8
			names := fewNames(f.Root, maxObjects)
			return f.Root.Attr("_NCProperties").Len() > 0 || slices.ContainsFunc(names[:min(len(names), mostLooked)], func(name string) bool {
				return f.Root.Find(name).Attr("_Netcdf4Dimid", "_Netcdf4Coordinates").Len() > 0
			})
		},
		relate: relateCoordinates,
	}
}

// QCoDeS exports netCDF-4, in which data off a grid lie flat with their setpoints beside them.
func qcodes() layout {
	return layout{
		name: "QCoDeS",
		matches: func(f *source) bool {
			return f.Root.Attr("guid").Len() > 0 && f.Root.Attr("run_id", "captured_run_id").Len() > 0
		},
		relate: relateCoordinates,
	}
}

// relateCoordinates attaches the coordinates that are not a dimension's own.
func relateCoordinates(v *variable) {
	if v.auxiliary {
		return
	}
	for name := range strings.FieldsSeq(textOf(v.object, "coordinates")) {
		o := nearest(v.object, name)
		if c := v.file.coordinate(o); c != nil {
			for i, d := range v.file.dimensions(o) {
				c.axes[i].name = d.name
			}
			v.attach(c)
		}
	}
	for i, a := range v.axes {
		if strings.HasPrefix(a.name, "trace_index") && v.object.Attr("acq_protocol").Len() > 0 {
			v.dt, v.dtOrigin = 1e-9, "Qblox's fixed rate"
		}
		if a.coordinate != nil && textOf(a.coordinate.object, "compress") != "" {
			v.axes[i].coordinate = nil
			v.problem = v.ungather(a.coordinate)
		}
	}
}

// ungather attaches the setpoints of a CF "gathered" axis, whose values are flat indices into the grid of the named coordinates.
func (v *variable) ungather(index *variable) error {
	flat, err := index.load()
	if err != nil {
		return err
	}
	stride := 1
	for _, name := range slices.Backward(strings.Fields(textOf(index.object, "compress"))) {
		c := v.file.coordinate(nearest(index.object, name))
		if c == nil || c.size() == 0 {
			return mismatchf("%s gathers the coordinate %q, which is missing", index.path, name)
		}
		levels, err := c.load()
		if err != nil {
			return err
		}
		values := make([]float64, len(flat))
		for i, at := range flat {
			values[i] = levels[max(0, int(at))/stride%len(levels)]
		}
		column := c.withValues(values)
		column.axes[0].name = index.object.Name
		v.attach(column)
		stride = store.Elements([]int{stride, len(levels)})
	}
	return nil
}
