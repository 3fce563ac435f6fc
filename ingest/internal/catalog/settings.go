package catalog

import (
	"bytes"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
	"qreplay/internal/units"
)

// ScalarOf reads a dataset of one number or text, and is empty for any other.
func ScalarOf(o *store.Object) store.Value {
	const longestText = 64
	if o == nil || o.Kind != store.KindArray || store.Elements(o.Shape) > longestText {
		return store.Value{}
	}
	value, _ := o.Value("")
	if TextOf(o, "MATLAB_class") == "char" {
		return matlabText(value)
	}
	return value
}

// PeriodOf turns a setting, which is a period or a rate and a number or a text, into seconds. It is 0 if the unit is unknown.
func PeriodOf(value store.Value, unit string, rate bool) float64 {
	number, isNumber := value.Number()
	if text := strings.Trim(value.Text(), `" `); !isNumber {
		var err error
		if number, err = strconv.ParseFloat(text, 64); err != nil && rate {
			number, _ = units.Frequency(text)
			unit = "Hz"
		} else if err != nil {
			number, _ = units.Duration(text)
			unit = "s"
		}
	}
	if float64(float32(number)) == number && number != math.Round(number) {
		return InSeconds(number, unit, rate, 7)
	}
	return InSeconds(number, unit, rate, 15)
}

func matlabText(value store.Value) store.Value {
	var text strings.Builder
	for _, code := range value.Numbers {
		text.WriteRune(rune(code))
	}
	return store.Value{Texts: []string{text.String()}}
}

// EachSetting visits the numbers and texts of a JSON config, except those of signal generators.
func EachSetting(root *store.Object, visit func(name string, value store.Value)) {
	const deepest = 6
	var walk func(name string, raw json.RawMessage, depth int)
	walk = func(name string, raw json.RawMessage, depth int) {
		var members map[string]json.RawMessage
		var number float64
		var text string
		switch {
		case depth > deepest || names.GeneratorWords.In(names.Words(name)):
		case bytes.HasPrefix(raw, []byte("{")) && json.Unmarshal(raw, &members) == nil:
			for _, key := range slices.Sorted(maps.Keys(members)) {
				walk(key, members[key], depth+1)
			}
		case json.Unmarshal(raw, &number) == nil:
			visit(name, store.Value{Numbers: []float64{number}})
		case json.Unmarshal(raw, &text) == nil:
			visit(name, store.Value{Texts: []string{text}})
		}
	}
	walk("", json.RawMessage(root.Attr("config", "settings", "metadata", "params", "parameters").Text()), 0)
}

// longestBareStep is the longest sample period that is taken for seconds where no unit is given. A bare 8 could be anything.
const longestBareStep = 1e-4

// InSeconds turns a period or a rate into a period, rounded to the digits that its type holds. It is 0 if the unit is unknown.
func InSeconds(value float64, unit string, rate bool, digits int) float64 {
	scale, known := units.TimeUnit(unit)
	if rate {
		scale, known = units.FrequencyUnit(unit)
	}
	dt := Rounded(value, digits) * scale
	if rate {
		dt = 1 / dt
	}
	if plausible := dt > 1e-15 && dt < 1e6; !plausible || !known && (unit != "" || dt > longestBareStep) {
		return 0
	}
	return Rounded(dt, 15)
}

// Rounded keeps so many significant digits.
func Rounded(value float64, digits int) float64 {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64)
	return value
}
