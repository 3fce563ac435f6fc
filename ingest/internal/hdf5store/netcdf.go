package hdf5store

import (
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
	"qreplay/internal/hdf5"
)

// characters shows a netCDF-4 array of single characters as strings that run along its last axis.
type characters struct{ node }

func holdsCharacters(o *hdf5.Object) bool {
	return o.Type.Name == store.Text.Name && o.Type.Size == 1 && len(o.Shape) > 1 && o.Shape[len(o.Shape)-1] > 0 &&
		o.Attr("_Netcdf4Coordinates", "_Netcdf4Dimid", "DIMENSION_LIST").Len() > 0
}

func (c characters) Info() store.Info {
	info := c.node.Info()
	info.Shape = info.Shape[:len(info.Shape)-1]
	return info
}

func (c characters) Value(member string) (store.Value, error) {
	letters, err := c.node.Value(member)
	var value store.Value
	for word := range slices.Chunk(letters.Texts, c.object.Shape[len(c.object.Shape)-1]) {
		for i, letter := range word {
			if letter == "" { // a space, or the padding
				word[i] = " "
			}
		}
		value.Texts = append(value.Texts, strings.TrimRight(strings.Join(word, ""), " "))
	}
	return value, err
}
