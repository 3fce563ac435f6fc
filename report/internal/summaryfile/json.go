package summaryfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"

	"qreplay/internal/summary"
)

// How encode lays out the list of results. No text can hold these, since JSON escapes newlines.
const (
	listStart    = "\n  \"results\": ["
	resultStart  = "\n    "
	resultEnd    = "\n    }"
	listEnd      = "\n  ]"
	figuresStart = "\n      \"figures\": {\n"
	figuresEnd   = "\n      }"
)

func decode(data []byte) (*summary.Summary, error) {
	s, err := decodeInParallel(data)
	if err != nil { // Another program may have laid the file out anew.
		s = new(summary.Summary)
		err = json.Unmarshal(data, s)
	}
	// A newer format may differ in any other key, so a mismatch of types counts only once its number is known.
	_, wrongType := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case s.Format > summary.Format:
		return nil, fmt.Errorf("format %d is newer than this release reads (%d): upgrade qreplay", s.Format, summary.Format)
	case s.Format < 1 && (err == nil || wrongType):
		return nil, errors.New(`not written by qreplay: it has no "format" number`)
	case err != nil:
		return nil, fmt.Errorf("damaged, so run the analysis again: %w", err)
	}
	return s, nil
}

func decodeWithoutFigures(data []byte) (*summary.Summary, error) {
	parts := bytes.Split(data, []byte(figuresStart))
	for i := 1; i < len(parts); i++ {
		_, parts[i], _ = bytes.Cut(parts[i], []byte(figuresEnd))
	}
	s, err := decode(bytes.Join(parts, []byte(figuresStart+figuresEnd)))
	if err != nil {
		return nil, err
	}
	for i := range s.Results {
		s.Results[i].Figures = nil
	}
	return s, nil
}

// decodeInParallel finds the results by the layout that encode gives them, which is far quicker than parsing the file for them.
func decodeInParallel(data []byte) (*summary.Summary, error) {
	before, rest, _ := bytes.Cut(data, []byte(listStart))
	list, after, found := bytes.Cut(rest, []byte(listEnd))
	if !found {
		return nil, errors.New("the results are not laid out as they were written")
	}
	s := new(summary.Summary)
	err := json.Unmarshal(slices.Concat(before, []byte(listStart+listEnd), after), s)
	if err != nil {
		return nil, err
	}
	s.Results, err = summary.MapInParallel(bytes.SplitAfter(list, []byte(resultEnd+",")), func(text *[]byte) (r summary.Result, err error) {
		err = json.Unmarshal(bytes.TrimSuffix(*text, []byte(",")), &r)
		return r, err
	})
	return s, err
}

func encode(w io.Writer, s *summary.Summary) error {
	frame := *s
	frame.Format = summary.Format
	frame.Results = []summary.Result{}
	frame.Failed = append([]summary.Failure{}, s.Failed...)
	data, err := json.Marshal(frame)
	if err != nil {
		return err
	}
	data = append(indent(data, 0), '\n')
	if len(s.Results) == 0 {
		_, err = w.Write(data)
		return err
	}
	before, after, _ := bytes.Cut(data, []byte(listStart+"]"))
	if _, err := fmt.Fprintf(w, "%s%s", before, listStart+resultStart); err != nil {
		return err
	}
	if err := summary.WriteEach(w, s.Results, ","+resultStart, encodeResult); err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s", listEnd, after)
	return err
}

// encodeResult leaves out the numbers that JSON cannot hold.
func encodeResult(r *summary.Result) ([]byte, error) {
	const depth = 2
	data, err := json.Marshal(withEmptyLists(*r))
	if _, notFinite := errors.AsType[*json.UnsupportedValueError](err); notFinite {
		kept, _ := finitePart(reflect.ValueOf(*r))
		data, err = json.Marshal(withEmptyLists(kept.Interface().(summary.Result)))
	}
	return indent(data, depth), err
}

// withEmptyLists returns a copy in which the lists and maps that scripts loop over are empty, not null.
func withEmptyLists(r summary.Result) summary.Result {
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
	return r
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
func indent(compact []byte, depth int) []byte {
	out := make([]byte, 0, len(compact)*3/2)
	newline := func() {
		out = append(out, '\n')
		for range depth {
			out = append(out, "  "...)
		}
	}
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
	return out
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
