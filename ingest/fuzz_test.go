package ingest

import (
	"slices"
	"strings"
	"testing"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

func FuzzSequence(f *testing.F) {
	for _, seed := range []string{"g,e", "h,g,h,e", "500g, 500e", "g...,e...", "0,1,2", "x,G", "", "3", "99999999999999999999g", "h,h"} {
		f.Add(seed, uint16(7))
	}
	f.Fuzz(func(t *testing.T, text string, first uint16) {
		s, err := ParseSequence(text)
		if err != nil {
			return
		}
		if again, err := ParseSequence(s.String()); err != nil || !slices.Equal(again.steps, s.steps) {
			t.Fatalf("%q prints as %q, which reads as %v, %v", text, s, again, err)
		}
		const share, count = 5, 40
		var want []Label
		for len(want) < int(first)+count {
			for _, step := range s.steps {
				repeats := step.count
				if repeats == 0 {
					repeats = share
				}
				want = append(want, slices.Repeat([]Label{step.label}, min(repeats, max(0, int(first)+count-len(want))))...)
			}
		}
		got := make([]Label, count)
		must(s.over(share*len(s.steps)))(got, int(first), 0)
		if !slices.Equal(got, want[first:]) {
			t.Fatalf("%q from %d gives %v, want %v", text, first, got, want[first:])
		}
	})
}

func FuzzAxes(f *testing.F) {
	for _, seed := range []string{"shot,time,iq", "State, sweep,sweep,shot", "time,time", "?", ""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		a, err := ParseAxes(text)
		if err != nil {
			return
		}
		if len(a.roles) != strings.Count(text, ",")+1 || slices.Contains(a.roles, names.NoRole) || !slices.Equal(must(ParseAxes(a.String())).roles, a.roles) {
			t.Fatalf("%q reads as %q", text, a)
		}
	})
}

func FuzzSelector(f *testing.F) {
	f.Add("run.h5", "/data")
	f.Add("12:30,a.h5", "I,Q")
	f.Add("", "a:b")
	f.Fuzz(func(t *testing.T, file, datasets string) {
		exists := func(path string) bool { return path == file && file != "" }
		text := file + ":" + datasets
		want := selector{file, datasets}
		if file == "" {
			want = selector{datasets: text}
		}
		if got := parseSelector(text, exists); got != want && !strings.Contains(datasets, ","+file+":") {
			t.Fatalf("%q reads as %q, want %q", text, got, want)
		}
		if got := parseSelector(file, exists); got != (selector{file: file}) {
			t.Fatalf("%q reads as %q", file, got)
		}
	})
}

// A file's names are anyone's text, and pass through every parser of names.
func FuzzNames(f *testing.F) {
	for _, seed := range []string{"/run 7/adcI_q06", "Sampling interval (ns)", "amp_0p25/Ig", "|1>", "İQ\xff/qubits/a/", "shot_007.5"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, name string) {
		end := 0
		for _, token := range names.Tokens(name) {
			if token.Start < end || token.End <= token.Start || token.End > len(name) || token.Word != strings.ToLower(name[token.Start:token.End]) {
				t.Fatalf("%q has the token %v after byte %d", name, token, end)
			}
			end = token.End
		}
		v := catalog.Variable{Title: name}
		v.Identify(true)
		names.RoleOf(name)
		names.ClockName(name)
		names.LabelOfText(name)
		names.NumbersShots(names.Numberless(name))
	})
}
