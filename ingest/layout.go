package ingest

import "time"

// A layout is one lab program's way of saving. Each hook is optional.
type layout struct {
	name    string
	matches func(*source) bool

	// variables lists a file's variables, where its datasets are not simply one each.
	variables func(*source) ([]*variable, error)
	// refine adjusts the variable of one dataset, or reports that it holds no numbers.
	refine func(*variable) bool
	// relate ties a variable to the coordinates in its group.
	relate func(*variable)
	// axesAreSetpoints says that an attribute "axes" lists setpoints, and not one name for each axis.
	axesAreSetpoints bool
	acquired         func(*source) time.Time
}

// layoutOf tries the layouts with the surest signature first.
func layoutOf(f *source) layout {
	for _, l := range []layout{matlab(), keysight(), labber(), pycqed(), qkit(), presto(), auspex(), quantify(), qcodes(), plottr(), netCDF(), slab()} {
		if l.matches(f) {
			return l
		}
	}
	return layout{name: "plain " + f.Format, relate: relateCoordinates}
}
