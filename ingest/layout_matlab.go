package ingest

import (
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
)

// MATLAB v7.3 stores its axes in reverse, and text as 16-bit numbers.
func matlab() layout {
	return layout{
		name: "MATLAB v7.3",
		matches: func(f *source) bool {
			const header = "MATLAB 7.3"
			var start [len(header)]byte
			_, err := f.File.File.ReadAt(start[:], 0)
			return err == nil && string(start[:]) == header
		},
		refine: func(v *variable) bool {
			slices.Reverse(v.axes)
			v.reversed = true
			return textOf(v.object, "MATLAB_class") != "char" && v.object.Attr("MATLAB_empty").Len() == 0
		},
	}
}

func matlabText(value store.Value) store.Value {
	var text strings.Builder
	for _, code := range value.Numbers {
		text.WriteRune(rune(code))
	}
	return store.Value{Texts: []string{text.String()}}
}
