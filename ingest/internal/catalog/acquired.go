package catalog

import (
	"strings"
	"time"
)

var (
	dateNames = []string{"acquired", "timestamp", "start_time", "run_timestamp", "creation_time", "__creation_time_sec__", "created", "datetime", "date", "tuid"}
	dateForms = []string{time.RFC3339Nano, "2006-01-02T15:04:05", "2006-01-02 15:04:05Z07:00", time.DateTime, "20060102-150405", "20060102_150405", time.ANSIC, time.DateOnly}
)

// Acquired is when the run was taken, or zero. A time with no zone counts as UTC, so that it reads the same everywhere.
func (v *Variable) Acquired() time.Time {
	if v.File.Layout.Acquired != nil {
		return v.File.Layout.Acquired(v.File)
	}
	const year2000, year2100 = 946684800, 4102444800
	for o := v.Object; o != nil; o = o.Parent {
		for _, name := range dateNames {
			if seconds, ok := o.Attr(name).Number(); ok && seconds > year2000 && seconds < year2100 {
				return time.Unix(int64(seconds), 0).UTC()
			}
			text := TextOf(o, name)
			if parts := strings.SplitN(text, "-", 3); name == "tuid" && len(parts) == 3 {
				text = parts[0] + "-" + parts[1]
			}
			for _, form := range dateForms {
				if t, err := time.Parse(form, text); err == nil && t.Unix() > 0 && t.Unix() < year2100 {
					return t.UTC()
				}
			}
		}
	}
	return time.Time{}
}
