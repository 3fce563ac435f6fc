package layout

import (
	"regexp"
	"slices"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
)

// A Keysight scope in segmented mode writes one dataset for each shot, in a group for each source.
func keysight() catalog.Layout {
	return catalog.Layout{
		Name: "Keysight scope",
		Matches: func(f *catalog.File) bool {
			return f.Root.Find("Waveforms") != nil && (f.Root.Find("FileType/KeysightH5FileType") != nil || f.Root.Find("FileType/AgilentH5FileType") != nil)
		},
		Variables: keysightVariables,
	}
}

var keysightSegment = regexp.MustCompile(`Seg\d+Data$`)

func keysightVariables(f *catalog.File) ([]*catalog.Variable, error) {
	waveforms := f.Root.Find("Waveforms")
	sources, err := waveforms.Names()
	var variables []*catalog.Variable
	for _, name := range sources {
		group := waveforms.Find(name)
		members, err := group.Names()
		if err != nil {
			return nil, err
		}
		var v *catalog.Variable
		segments := slices.DeleteFunc(members, func(name string) bool { return !keysightSegment.MatchString(name) })
		if len(segments) > 0 && group.Find(segments[0]).Numeric() {
			v = f.Series(group, segments)
		} else if single := group.Find(name + "Data"); single.Numeric() {
			v = f.Dataset(single)
		}
		if v == nil || len(v.Channels) != 1 || len(v.Object.Shape) != 1 {
			continue
		}
		v.Path = group.Path
		v.Title = name
		v.Object = group
		v.Axes[len(v.Axes)-1].Role = names.Time
		v.Dt = catalog.PeriodOf(group.Attr("XInc"), catalog.TextOf(group, "XUnits"), false)
		v.DtOrigin = "the attribute XInc of " + group.Path
		own := catalog.Scaling{Gain: 1, Unit: catalog.TextOf(group, "YUnits")}
		if own.Unit == "Volt" || own.Unit == "" {
			own.Unit = "V"
		}
		// Floats are in volts already, although the attributes stay.
		if gain, ok := group.Attr("YInc").Number(); ok && v.Channels[0].Number.Class != store.Float {
			own.Gain = gain
			own.Offset, _ = group.Attr("YOrg").Number()
		}
		v.Channels[0].Scaling = &own
		v.Channels[0].Name = name
		v.Channels[0].Object = group
		variables = append(variables, v)
	}
	return variables, err
}
