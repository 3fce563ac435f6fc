package weights

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"qreplay/calibrate"
	"qreplay/ingest"
	"qreplay/internal/units"
)

// role is what an array is for, by its name.
type role int

const (
	unknown role = iota
	realPart
	imaginaryPart
	times
	period
	threshold
)

// words splits a name such as "Weights_I" or "time (ns)".
func words(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) })
}

func roleOf(a ingest.Array) role {
	has := func(wanted ...string) bool {
		return slices.ContainsFunc(words(a.Name), func(word string) bool { return slices.Contains(wanted, word) })
	}
	switch {
	case a.Complex:
		return unknown
	case has("threshold", "thresh"):
		return threshold
	case has("dt", "period"):
		return period
	case has("i", "re", "real", "wi"):
		return realPart
	case has("q", "im", "imag", "imaginary", "wq"):
		return imaginaryPart
	case has("t", "time", "times", "sample", "index"):
		return times
	}
	return unknown
}

// fromArrays finds the weights, and any grid and threshold, among a file's arrays.
// With ownGrid the user has stated the period, so the file's times are not read.
func fromArrays(arrays []ingest.Array, ownGrid bool) (w calibrate.GivenWeights, err error) {
	byRole := map[role][]ingest.Array{}
	for _, a := range arrays {
		// One number of an unknown name, such as a version, is not weights, unless the file holds nothing else.
		if r := roleOf(a); r != unknown || len(a.Values) > 1 || len(arrays) == 1 {
			byRole[r] = append(byRole[r], a)
		}
	}
	columns, err := weightColumns(byRole)
	if err != nil {
		return w, err
	}
	if len(columns) > 1 && byRole[times] == nil && byRole[realPart] == nil && isRamp(columns[0]) {
		byRole[times] = []ingest.Array{{Name: "the first column", Values: columns[0]}}
		columns = columns[1:]
	}
	switch len(columns) {
	case 1:
		w.I = columns[0]
	case 2:
		w.I = columns[0]
		w.Q = columns[1]
	default:
		return w, fmt.Errorf("it has %d columns of weights: give one, or two for I and Q", len(columns))
	}
	if w.Threshold, err = oneNumber(byRole[threshold]); err != nil || ownGrid {
		return w, err
	}
	w.Dt, w.Start, err = gridOf(byRole, len(w.I))
	return w, err
}

// weightColumns prefers arrays that are named for I and Q to those of other names.
func weightColumns(byRole map[role][]ingest.Array) ([][]float64, error) {
	candidates := slices.Concat(byRole[realPart], byRole[imaginaryPart])
	if candidates == nil {
		candidates = byRole[unknown]
	}
	switch {
	case len(candidates) == 0:
		return nil, errors.New("it holds no array of weights")
	case len(candidates) == 1 && byRole[imaginaryPart] != nil:
		return nil, fmt.Errorf("it holds %s for Q, and no weights for I: name those i", candidates[0].Name)
	case len(candidates) > 1 && (len(byRole[realPart]) != 1 || len(byRole[imaginaryPart]) != 1):
		var names []string
		for _, a := range candidates[:min(len(candidates), mostNamed)] {
			names = append(names, a.Name)
		}
		return nil, fmt.Errorf("it holds %d arrays that could be weights (%s): choose one as in FILE:%s, or name a pair i and q", len(candidates), strings.Join(names, ", "), names[0])
	}
	var columns [][]float64
	for _, a := range candidates {
		own, err := columnsOf(a)
		if err != nil {
			return nil, err
		}
		columns = append(columns, own...)
	}
	return columns, nil
}

// mostNamed bounds the names in a message.
const mostNamed = 8

// columnsOf splits a list, a list of complex numbers, or a matrix that is long one way, into columns.
func columnsOf(a ingest.Array) ([][]float64, error) {
	const mostColumns = 3 // time, I and Q
	shape := slices.DeleteFunc(slices.Clone(a.Shape), func(length int) bool { return length == 1 })
	if a.Complex && len(shape) == 1 {
		shape = []int{1, 2}
	}
	switch {
	case len(shape) <= 1 || len(a.Values) == 0:
		return [][]float64{a.Values}, nil
	case len(shape) == 2 && shape[1] <= mostColumns:
		columns := make([][]float64, shape[1])
		for k, value := range a.Values {
			columns[k%shape[1]] = append(columns[k%shape[1]], value)
		}
		return columns, nil
	case len(shape) == 2 && shape[0] <= mostColumns:
		return slices.Collect(slices.Chunk(a.Values, shape[1])), nil
	}
	return nil, fmt.Errorf("%s has the shape %v, which is not one set of weights: give a complex list, two columns or one", a.Name, a.Shape)
}

// isRamp reports whether values rise in equal steps, as times do and weights do not.
func isRamp(values []float64) bool {
	const leastValues = 4
	return len(values) >= leastValues && evenStep(values) > 0
}

// evenStep is the step of values that rise evenly, and otherwise 0.
func evenStep(values []float64) float64 {
	const tolerance = 0.05 // of a step, for times that were written with few digits
	step := (values[len(values)-1] - values[0]) / float64(len(values)-1)
	for n, value := range values {
		if !(math.Abs(value-values[0]-float64(n)*step) < tolerance*step) {
			return 0
		}
	}
	return step
}

// oneNumber reads a single number, or a column that repeats one. It is nil if there is none, or only NaN.
func oneNumber(arrays []ingest.Array) (*float64, error) {
	var values []float64
	for _, a := range arrays {
		values = append(values, a.Values...)
	}
	values = slices.Compact(slices.DeleteFunc(values, math.IsNaN))
	switch len(values) {
	case 0:
		return nil, nil
	case 1:
		return &values[0], nil
	}
	return nil, fmt.Errorf("%s has several values, and must be one number", arrays[0].Name)
}

// gridOf reads the weights' period and start in seconds. They are 0 where the file states none.
func gridOf(byRole map[role][]ingest.Array, count int) (dt, start float64, err error) {
	if stated, err := oneNumber(byRole[period]); err != nil {
		return 0, 0, err
	} else if stated != nil {
		unit, err := unitOf(byRole[period][0], *stated)
		return *stated * unit, 0, err
	}
	axis := slices.IndexFunc(byRole[times], func(a ingest.Array) bool { return len(a.Values) == count })
	if axis < 0 || count < 2 {
		return 0, 0, nil
	}
	a := byRole[times][axis]
	step := evenStep(a.Values)
	if step == 0 {
		return 0, 0, fmt.Errorf("the times in %s do not rise in equal steps: put the weights on an even grid", a.Name)
	}
	unit, err := unitOf(a, step)
	if err != nil && step == 1 && (a.Values[0] == 0 || a.Values[0] == 1) {
		return 0, 0, nil // The column numbers the samples.
	}
	return step * unit, a.Values[0] * unit, err
}

// unitOf is an array's unit of time in seconds: the stated one, the last word of its name, or seconds if the step is small.
func unitOf(a ingest.Array, step float64) (float64, error) {
	const longestBareStep = 1e-3 // seconds
	name := words(a.Name)
	symbol := cmp.Or(a.Unit, name[len(name)-1])
	if unit, err := units.Duration("1" + symbol); err == nil {
		return unit, nil
	}
	if step <= longestBareStep {
		return 1, nil
	}
	return 0, fmt.Errorf("%s has a step of %g and no unit: give the weights' period with --weights-dt, such as 4ns", a.Name, step)
}
