package ingest

import (
	"regexp"
	"slices"

	"qreplay/ingest/internal/store"
)

// A Keysight scope in segmented mode writes one dataset for each shot, in a group for each source.
func keysight() layout {
	return layout{
		name: "Keysight scope",
		matches: func(f *source) bool {
			return f.Root.Find("Waveforms") != nil && (f.Root.Find("FileType/KeysightH5FileType") != nil || f.Root.Find("FileType/AgilentH5FileType") != nil)
		},
		variables: keysightVariables,
	}
}

var keysightSegment = regexp.MustCompile(`Seg\d+Data$`)

func keysightVariables(f *source) ([]*variable, error) {
	waveforms := f.Root.Find("Waveforms")
	sources, err := waveforms.Names()
	var variables []*variable
	for _, name := range sources {
		group := waveforms.Find(name)
		members, err := group.Names()
		if err != nil {
			return nil, err
		}
		var v *variable
		segments := slices.DeleteFunc(members, func(name string) bool { return !keysightSegment.MatchString(name) })
		if len(segments) > 0 && group.Find(segments[0]).Numeric() {
			v = f.series(group, segments)
		} else if single := group.Find(name + "Data"); single.Numeric() {
			v = f.dataset(single)
		}
		if v == nil || len(v.channels) != 1 || len(v.object.Shape) != 1 {
			continue
		}
		v.path, v.title, v.object, v.axes[len(v.axes)-1].role = group.Path, name, group, timeRole
		v.dt, v.dtOrigin = periodOf(group.Attr("XInc"), textOf(group, "XUnits"), false), "the attribute XInc of "+group.Path
		own := scaling{gain: 1, unit: textOf(group, "YUnits")}
		if own.unit == "Volt" || own.unit == "" {
			own.unit = "V"
		}
		// Floats are in volts already, although the attributes stay.
		if gain, ok := group.Attr("YInc").Number(); ok && v.channels[0].number.Class != store.Float {
			own.gain = gain
			own.offset, _ = group.Attr("YOrg").Number()
		}
		v.channels[0].scaling, v.channels[0].name, v.channels[0].object = &own, name, group
		variables = append(variables, v)
	}
	return variables, err
}
