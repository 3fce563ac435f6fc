package ingest

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
	"qreplay/internal/units"
)

// Labber keeps traces as (sample, part, entry), and scalars as (inner step, channel, outer steps).
func labber() layout {
	return layout{
		name: "Labber",
		matches: func(f *source) bool {
			return (f.Root.Find("Log list") != nil || f.Root.Find("Channels") != nil) && (f.Root.Find("Data/Data") != nil || f.Root.Find("Traces") != nil)
		},
		variables: labberVariables,
	}
}

// labberVariables joins each channel of the appended logs to that of the first.
func labberVariables(f *source) ([]*variable, error) {
	variables, err := f.labberLog(f.Root)
	for n := 2; err == nil && f.Root.Find(fmt.Sprint("Log_", n)) != nil; n++ {
		var appended []*variable
		appended, err = f.labberLog(f.Root.Find(fmt.Sprint("Log_", n)))
		for _, v := range appended {
			if i := slices.IndexFunc(variables, func(first *variable) bool { return first.title == v.title }); i >= 0 && v.size() > 0 {
				variables[i].continued = append(variables[i].continued, v)
			}
		}
	}
	return variables, err
}

func (f *source) labberLog(log *store.Object) ([]*variable, error) {
	steps, variables, err := f.labberScalars(log)
	if err != nil {
		return nil, err
	}
	for _, v := range variables {
		for _, step := range steps {
			v.attach(step)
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
			f.broken = append(f.broken, o)
		}
		if !o.Numeric() || len(o.Shape) != 3 || len(o.Type.Fields) != 1 || o.Shape[1] == 0 {
			continue
		}
		v := f.labberTrace(log, o)
		for _, step := range steps {
			values, err := step.load()
			if err != nil {
				return nil, err
			}
			// After an aborted run, either may be the longer.
			entries := min(v.axes[0].Length, maxCoordinates)
			values = append(values, slices.Repeat([]float64{math.NaN()}, max(0, entries-len(values)))...)
			v.attach(step.withValues(values[:entries]))
		}
		variables = append(variables, v)
	}
	return append(variables, steps...), nil
}

// labberScalars splits /Data/Data into step channels and logged ones, each in the order of the entries.
func (f *source) labberScalars(log *store.Object) (steps, logged []*variable, err error) {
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
	names, infos := column(log.Find("Data/Channel names"), "name"), column(log.Find("Data/Channel names"), "info")
	logs := column(f.Root.Find("Log list"), "channel_name")
	known, units := column(f.Root.Find("Channels"), "name"), column(f.Root.Find("Channels"), "unitPhys")
	table := f.dataset(data)
	slices.Reverse(table.axes)
	names = names[:min(len(names), data.Shape[1])]
	for i := 0; i < len(names); i++ {
		unit := ""
		if k := slices.Index(known, names[i]); k >= 0 && k < len(units) {
			unit = realUnit(units[k])
		}
		v := table.column(1, i, names[i], unit)
		if !slices.Contains(logs, names[i]) {
			v.auxiliary, steps = true, append(steps, v)
			continue
		}
		if i < len(infos) && infos[i] == "Real" && i+1 < len(names) {
			v.channels = append(v.channels, v.channels[0].moved(table.axes[1].Axis, 1))
			i++
		}
		v.axes[0].role, v.axes[1].role = shotRole, shotRole
		v.averages = f.labberSetting(log, v.title, "Number of averages")
		logged = append(logged, v)
	}
	return steps, logged, err
}

func (f *source) labberTrace(log, o *store.Object) *variable {
	whole := f.dataset(o)
	slices.Reverse(whole.axes)
	v := whole.at(1, 0)
	v.title = o.Name
	start := scalarOf(o.Parent.Find(o.Name + "_N"))
	if samples, ok := start.Number(); ok && samples >= 1 && samples < float64(o.Shape[0]) {
		v.axes[1].Length = int(samples)
	}
	// A second plane is the imaginary part, unless the trace is real and brings its own x values.
	timing, parts := o.Parent.Find(o.Name+"_t0dt"), 1
	isComplex, said := o.Attr("complex").Number()
	if o.Shape[1] > 1 && (isComplex != 0 || !said && (timing != nil || o.Shape[1] > 2)) {
		v.channels, parts = append(v.channels, v.channels[0].moved(whole.axes[1].Axis, 1)), 2
	}
	x, unit := &v.axes[1], textOf(o, "x, unit")
	v.axes[0].role, x.role = shotRole, timeRole
	_, isFrequency := units.FrequencyUnit(unit)
	switch _, isTime := units.TimeUnit(unit); {
	case isFrequency:
		v.problem = mismatchf("%s runs over frequency, so it is a spectrum and not shots", o.Path)
	case strings.Contains(strings.ToLower(o.Name), "single shot"), !isTime && roleOfName(textOf(o, "x, name")) == shotRole:
		x.role = shotRole
		return v
	case o.Shape[1] > parts:
		x.coordinate = whole.at(1, o.Shape[1]-1).line(1).shortened(x.Length)
		x.coordinate.unit = unit
	case timing.Numeric() && len(timing.Shape) > 0:
		if values, _ := f.dataset(timing).head(2); len(values) == 2 {
			v.dt, v.dtOrigin = inSeconds(values[1], unit, false, 12), timing.Path
		}
	}
	v.averages = f.labberSetting(log, o.Name, "Number of averages")
	if records := f.labberSetting(log, o.Name, "Number of records"); records > 1 && x.Length%records == 0 {
		v.recordLength = x.Length / records
		v.assume("Each trace of %s joins %d records, as the instrument's settings say.", o.Path, records)
	}
	return v
}

// labberSetting is a count in the settings of the instrument that a channel belongs to, or 0.
func (f *source) labberSetting(log *store.Object, channel, name string) int {
	config := log.Find("Instrument config")
	if config == nil {
		config = f.Root.Find("Instrument config")
	}
	if config == nil {
		return 0
	}
	owner, _, _ := strings.Cut(channel, " - ")
	names, _ := f.Root.Find("Channels").Value("name")
	instruments, _ := f.Root.Find("Channels").Value("instrument")
	if i := slices.Index(names.Texts, channel); i >= 0 && i < len(instruments.Texts) && instruments.Texts[i] != "" {
		owner = instruments.Texts[i]
	}
	for _, instrument := range fewNames(config, maxObjects) {
		if !strings.Contains(instrument, owner) {
			continue
		}
		value := config.Find(instrument).Attr(name)
		if value.Len() == 0 {
			value = scalarOf(config.Find(instrument).Find(name))
		}
		if count, ok := value.Number(); ok && count >= 1 && count <= maxShots {
			return int(count)
		}
	}
	return 0
}
