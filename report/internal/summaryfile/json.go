package summaryfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"

	"qreplay/internal/summary"
)

func decode(data []byte) (*summary.Summary, error) {
	// A newer format may differ in any other key, so its number is read alone.
	var head struct {
		Format int `json:"format"`
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return nil, fmt.Errorf("damaged, so run the analysis again: %w", err)
	}
	switch {
	case head.Format > summary.Format:
		return nil, fmt.Errorf("format %d is newer than this release reads (%d): upgrade qreplay", head.Format, summary.Format)
	case head.Format < 1:
		return nil, errors.New(`not written by qreplay: it has no "format" number`)
	}
	s := &summary.Summary{}
	if err := json.Unmarshal(data, s); err != nil {
		return nil, fmt.Errorf("damaged, so run the analysis again: %w", err)
	}
	return s, nil
}

func encode(s *summary.Summary) ([]byte, error) {
	whole := withEmptyLists(*s)
	data, err := json.Marshal(whole)
	if notFinite := (*json.UnsupportedValueError)(nil); errors.As(err, &notFinite) {
		kept, _ := finitePart(reflect.ValueOf(whole))
		data, err = json.Marshal(withEmptyLists(kept.Interface().(summary.Summary)))
	}
	return indent(data), err
}

// withEmptyLists returns a copy in which the lists and maps that scripts loop over are empty, not null.
func withEmptyLists(s summary.Summary) summary.Summary {
	s.Format = summary.Format
	s.Failed = append([]summary.Failure{}, s.Failed...)
	s.Results = append([]summary.Result{}, s.Results...)
	for i := range s.Results {
		r := &s.Results[i]
		r.Warnings = append([]summary.Warning{}, r.Warnings...)
		if r.Sweep == nil {
			r.Sweep = summary.Sweep{}
		}
		filters := make(map[summary.Filter]summary.FilterResult, len(r.Filters))
		for name, f := range r.Filters {
			f.Confusion = append([][]int{}, f.Confusion...)
			filters[name] = f
		}
		r.Filters = filters
	}
	return s
}

// finitePart copies v without the numbers that JSON cannot hold. Each takes with it the smallest optional part that
// holds it: a pointer, a map's entry or a list of structs. The result is false if v has no such part around one.
func finitePart(v reflect.Value) (reflect.Value, bool) {
	kept := reflect.New(v.Type()).Elem()
	kept.Set(v)
	switch v.Kind() {
	case reflect.Float32, reflect.Float64:
		return kept, finite(v.Float())
	case reflect.Pointer:
		if kept.SetZero(); !v.IsNil() {
			if target, ok := finitePart(v.Elem()); ok {
				kept.Set(target.Addr())
			}
		}
	case reflect.Map:
		kept.Set(reflect.MakeMap(v.Type()))
		for key, value := range v.Seq2() {
			if value, ok := finitePart(value); ok {
				kept.SetMapIndex(key, value)
			}
		}
	case reflect.Slice:
		kept.Set(reflect.AppendSlice(reflect.Zero(v.Type()), v))
		if !keepFinite(v.Len(), kept.Index) {
			return reflect.Zero(v.Type()), v.Type().Elem().Kind() == reflect.Struct
		}
	case reflect.Array:
		return kept, keepFinite(v.Len(), kept.Index)
	case reflect.Struct:
		return kept, v.Type() == reflect.TypeFor[summary.Estimate]() || keepFinite(v.NumField(), kept.Field)
	}
	return kept, true
}

// keepFinite replaces each of n parts by its finitePart, and reports whether all have one.
func keepFinite(n int, part func(int) reflect.Value) bool {
	for i := range n {
		if !part(i).CanSet() {
			continue
		}
		kept, ok := finitePart(part(i))
		if !ok {
			return false
		}
		part(i).Set(kept)
	}
	return true
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// indent lays out compact JSON. Unlike json.Indent it keeps an estimate or a list of numbers on one line,
// which makes the file easier to read and a third of the size.
func indent(compact []byte) []byte {
	out := make([]byte, 0, len(compact)*5/4)
	depth := 0
	newline := func() { out = append(append(out, '\n'), bytes.Repeat([]byte("  "), depth)...) }
	for i := 0; i < len(compact); i++ {
		switch c := compact[i]; c {
		case '"':
			end := stringEnd(compact, i)
			out = append(out, compact[i:end+1]...)
			i = end
		case '{', '[':
			if end, flat := flatEnd(compact, i); flat {
				out = append(out, compact[i:end+1]...)
				i = end
				continue
			}
			out = append(out, c)
			depth = depth + 1
			newline()
		case '}', ']':
			depth--
			newline()
			out = append(out, c)
		case ',':
			out = append(out, c)
			newline()
		case ':':
			out = append(out, ": "...)
		default:
			out = append(out, c)
		}
	}
	return append(out, '\n')
}

// stringEnd finds the quote that closes the one at start.
func stringEnd(compact []byte, start int) int {
	i := start + 1
	for ; compact[i] != '"'; i++ {
		if compact[i] == '\\' {
			i++
		}
	}
	return i
}

// flatEnd finds the bracket that closes the one at start, if there is no other between them.
func flatEnd(compact []byte, start int) (end int, flat bool) {
	for i := start + 1; ; i++ {
		switch compact[i] {
		case '"':
			i = stringEnd(compact, i)
		case '{', '[':
			return 0, false
		case '}', ']':
			return i, true
		}
	}
}
