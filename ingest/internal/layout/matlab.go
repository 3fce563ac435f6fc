package layout

import (
	"slices"

	"qreplay/ingest/internal/catalog"
)

// MATLAB v7.3 stores its axes in reverse, and text as 16-bit numbers.
func matlab() catalog.Layout {
	return catalog.Layout{
		Name: "MATLAB v7.3",
		Matches: func(f *catalog.File) bool {
			const header = "MATLAB 7.3"
			var start [len(header)]byte
			_, err := f.File.File.ReadAt(start[:], 0)
			return err == nil && string(start[:]) == header
		},
		Refine: func(v *catalog.Variable) bool {
			if !v.Object.Transposed { // a cell's content is already turned
				slices.Reverse(v.Axes)
				v.Reversed = true
			}
			return catalog.TextOf(v.Object, "MATLAB_class") != "char" && v.Object.Attr("MATLAB_empty").Len() == 0
		},
	}
}
