package layout

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
	"qreplay/internal/units"
)

// Labber keeps traces as (sample, part, entry), and scalars as (inner step, channel, outer steps).
func labber() catalog.Layout {
	return catalog.Layout{
		Name: "Labber",
		Matches: func(f *catalog.File) bool {
			return (f.Root.Find("Log list") != nil || f.Root.Find("Channels") != nil) && (f.Root.Find("Data/Data") != nil || f.Root.Find("Traces") != nil)
		},
		Variables: labberVariables,
	}
}

// labberVariables joins each channel of the appended logs to that of the first.
func labberVariables(f *catalog.File) ([]*catalog.Variable, error) {
	variables, err := labberLog(f, f.Root)
	for n := 2; err == nil && f.Root.Find(fmt.Sprint("Log_", n)) != nil; n++ {
		var appended []*catalog.Variable
		appended, err = labberLog(f, f.Root.Find(fmt.Sprint("Log_", n)))
		for _, v := range appended {
			if i := slices.IndexFunc(variables, func(first *catalog.Variable) bool { return first.Title == v.Title }); i >= 0 && v.Size() > 0 {
				variables[i].Continued = append(variables[i].Continued, v)
			}
		}
	}
	return variables, err
}

func labberLog(f *catalog.File, log *store.Object) ([]*catalog.Variable, error) {
	steps, variables, err := labberScalars(f, log)
	if err != nil {
		return nil, err
	}
	for _, v := range variables {
		for _, step := range steps {
			v.Attach(step)
		}
	}
	var names []string
	traces := log.Find("Traces")
	if traces != nil {
		if names, err = traces.Names(); err != nil {
			return nil, err
		}
	}
	for _, name := range names {
		o := traces.Find(name)
		if o.Kind == store.KindBroken {
			f.Broken = append(f.Broken, o)
		}
		if !o.Numeric() || len(o.Shape) != 3 || len(o.Type.Fields) != 1 || o.Shape[1] == 0 {
			continue
		}
		v := labberTrace(f, log, o)
		for _, step := range steps {
			values, err := step.Load()
			if err != nil {
				return nil, err
			}
			// After an aborted run, either may be the longer.
			entries := min(v.Axes[0].Length, catalog.MaxCoordinates)
			values = append(values, slices.Repeat([]float64{math.NaN()}, max(0, entries-len(values)))...)
			v.Attach(step.WithValues(values[:entries]))
		}
		variables = append(variables, v)
	}
	return append(variables, steps...), nil
}

// labberScalars splits /Data/Data into step channels and logged ones, each in the order of the entries.
func labberScalars(f *catalog.File, log *store.Object) (steps, logged []*catalog.Variable, err error) {
	data := log.Find("Data/Data")
	if !data.Numeric() || len(data.Shape) != 3 || len(data.Type.Fields) != 1 {
		return nil, nil, nil
	}
	column := func(o *store.Object, member string) []string {
		value, readErr := o.Value(member)
		if err == nil {
			err = readErr
		}
		return value.Texts
	}
	list := column(log.Find("Data/Channel names"), "name")
	infos := column(log.Find("Data/Channel names"), "info")
	logs := column(f.Root.Find("Log list"), "channel_name")
	known := column(f.Root.Find("Channels"), "name")
	units := column(f.Root.Find("Channels"), "unitPhys")
	table := f.Dataset(data)
	slices.Reverse(table.Axes)
	list = list[:min(len(list), data.Shape[1])]
	for i := 0; i < len(list); i++ {
		unit := ""
		if k := slices.Index(known, list[i]); k >= 0 && k < len(units) {
			unit = catalog.RealUnit(units[k])
		}
		v := table.Column(1, i, list[i], unit)
		if !slices.Contains(logs, list[i]) {
			v.Auxiliary = true
			steps = append(steps, v)
			continue
		}
		if i < len(infos) && infos[i] == "Real" && i+1 < len(list) {
			v.Channels = append(v.Channels, v.Channels[0].Moved(table.Axes[1].Axis, 1))
			i++
		}
		v.Axes[0].Role = names.Shot
		v.Axes[1].Role = names.Shot
		v.Averages = labberSetting(f, log, v.Title, "Number of averages")
		logged = append(logged, v)
	}
	return steps, logged, err
}

func labberTrace(f *catalog.File, log, o *store.Object) *catalog.Variable {
	whole := f.Dataset(o)
	slices.Reverse(whole.Axes)
	v := whole.At(1, 0)
	v.Title = o.Name
	start := catalog.ScalarOf(o.Parent.Find(o.Name + "_N"))
	if samples, ok := start.Number(); ok && samples >= 1 && samples < float64(o.Shape[0]) {
		v.Axes[1].Length = int(samples)
	}
	// A second plane is the imaginary part, unless the trace is real and brings its own x values.
	timing, parts := o.Parent.Find(o.Name+"_t0dt"), 1
	isComplex, said := o.Attr("complex").Number()
	if o.Shape[1] > 1 && (isComplex != 0 || !said && (timing != nil || o.Shape[1] > 2)) {
		v.Channels = append(v.Channels, v.Channels[0].Moved(whole.Axes[1].Axis, 1))
		parts = 2
	}
	x, unit := &v.Axes[1], catalog.TextOf(o, "x, unit")
	v.Axes[0].Role = names.Shot
	x.Role = names.Time
	_, isFrequency := units.FrequencyUnit(unit)
	switch _, isTime := units.TimeUnit(unit); {
	case isFrequency:
		v.Problem = catalog.Mismatchf("%s runs over frequency, so it is a spectrum and not shots", o.Path)
	case strings.Contains(strings.ToLower(o.Name), "single shot"), !isTime && names.RoleOf(catalog.TextOf(o, "x, name")) == names.Shot:
		x.Role = names.Shot
		return v
	case o.Shape[1] > parts:
		x.Coordinate = whole.At(1, o.Shape[1]-1).Line(1).Shortened(x.Length)
		x.Coordinate.Unit = unit
	case timing.Numeric() && len(timing.Shape) > 0:
		if values, _ := f.Dataset(timing).Head(2); len(values) == 2 {
			v.Dt = catalog.InSeconds(values[1], unit, false, 12)
			v.DtOrigin = timing.Path
		}
	}
	v.Averages = labberSetting(f, log, o.Name, "Number of averages")
	if records := labberSetting(f, log, o.Name, "Number of records"); records > 1 && x.Length%records == 0 {
		v.RecordLength = x.Length / records
		v.Assume("Each trace of %s joins %d records, as the instrument's settings say.", o.Path, records)
	}
	return v
}

// labberSetting is a count in the settings of the instrument that a channel belongs to, or 0.
func labberSetting(f *catalog.File, log *store.Object, channel, name string) int {
	config := log.Find("Instrument config")
	if config == nil {
		config = f.Root.Find("Instrument config")
	}
	if config == nil {
		return 0
	}
	owner, _, _ := strings.Cut(channel, " - ")
	channels, _ := f.Root.Find("Channels").Value("name")
	instruments, _ := f.Root.Find("Channels").Value("instrument")
	if i := slices.Index(channels.Texts, channel); i >= 0 && i < len(instruments.Texts) && instruments.Texts[i] != "" {
		owner = instruments.Texts[i]
	}
	for _, instrument := range catalog.FewNames(config, catalog.MaxObjects) {
		if !strings.Contains(instrument, owner) {
			continue
		}
		value := config.Find(instrument).Attr(name)
		if value.Len() == 0 {
			value = catalog.ScalarOf(config.Find(instrument).Find(name))
		}
		if count, ok := value.Number(); ok && count >= 1 && count <= catalog.MaxShots {
			return int(count)
		}
	}
	return 0
}
