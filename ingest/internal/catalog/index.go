package catalog

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// indexPattern matches a dataset with an index as NumPy writes one: data[0], data[:,2].
var indexPattern = regexp.MustCompile(`^([^\[]+)\[( *(?::|\d+) *(?:, *(?::|\d+) *)*)\]$`)

// insideIndex reports whether the comma at i parts the entries of an index.
func insideIndex(text string, i int) bool {
	open := strings.LastIndex(text[:i], "[")
	return open >= 0 && strings.Trim(text[open+1:i], "0123456789:, ") == ""
}

// indexed fixes the axes for which a list, in h5py's order, has a number and not a colon.
func (v *Variable) indexed(list string) (*Variable, error) {
	list = strings.ReplaceAll(list, " ", "")
	indices := strings.Split(list, ",")
	if len(v.Channels) == 0 || len(indices) > len(v.Axes) {
		return nil, fmt.Errorf("%s cannot take the index [%s]: it needs numbers, with an axis for each entry", v, list)
	}
	indices = append(indices, slices.Repeat([]string{":"}, len(v.Axes)-len(indices))...)
	if v.Reversed {
		slices.Reverse(indices)
	}
	part := v.Clone()
	for i, text := range slices.Backward(indices) {
		if text == ":" {
			continue
		}
		index, err := strconv.Atoi(text)
		if err != nil || index >= v.Axes[i].Length {
			return nil, fmt.Errorf("%s has no index %s on that axis: count from 0", v, text)
		}
		part = part.At(i, index)
	}
	part.Path = v.Path + "[" + list + "]"
	return part, nil
}
