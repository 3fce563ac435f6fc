package array

import (
	"slices"
	"strings"
	"testing"

	"qreplay/internal/hdf5"
)

// TestPluginFilters reads what hdf5plugin wrote, both with our own pipeline and through libhdf5, to which the decoders are lent.
func TestPluginFilters(t *testing.T) {
	root := open(t, samples+"filters.h5")
	noise, err := root.Find("noise/plain").Value("")
	must(t, err)
	for group, want := range map[string]func(int) float64{"int16": ramp, "float64": ramp, "noise": func(k int) float64 { return noise.Numbers[k] }} {
		names, err := root.Find(group).Names()
		must(t, err)
		if len(names) < 16 {
			t.Fatalf("%s has only %v", group, names)
		}
		for _, name := range names {
			o := root.Find(group + "/" + name)
			a := newArray(t, o)
			if a.pipeline == nil && !slices.Contains([]string{"plain", "scaleoffset lz4", "unused filter"}, name) {
				t.Errorf("%s is not decoded on all cores", o.Path)
			}
			got, err := a.Floats(Whole(a.Shape), 0)
			must(t, err)
			checkValues(t, o.Path, got, want)
			value, err := o.Value("")
			must(t, err)
			checkValues(t, o.Path+" through the library", value.Numbers, want)
		}
	}
}

// TestNewerFiles has what only HDF5 2 reads. An older library must call each file too new.
func TestNewerFiles(t *testing.T) {
	for _, name := range []string{"gzip", "virtual", "complex", "complex-half"} {
		a, err := New(open(t, samples+"newer/"+name+".h5").Find("data"))
		if strings.HasPrefix(hdf5.Version(), "1.") {
			if wantError(t, err, "too new", "tarball"); err != nil && strings.Contains(err.Error(), "damaged") {
				t.Errorf("%s: %v", name, err)
			}
			continue
		}
		must(t, err)
		for field := range a.Type.Fields {
			got, err := a.Floats(Whole(a.Shape), field)
			must(t, err)
			if len(got)*len(a.Type.Fields) != 240 {
				t.Errorf("%s has %d values in each of %d fields", name, len(got), len(a.Type.Fields))
			}
			checkValues(t, name, got, func(k int) float64 { return ramp(k*len(a.Type.Fields) + field) })
		}
		must(t, a.Close())
	}
}
