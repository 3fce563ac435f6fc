package units

import (
	"math"
	"strconv"
	"testing"
)

func TestSpellings(t *testing.T) {
	cases := []struct {
		parse func(string) (float64, error)
		want  float64
		texts []string
	}{
		{Duration, 8e-9, []string{"8ns", " 8 ns ", "8,0 ns", "0,008 µs", "0.008µs", "0.008μs", ".008 us", "8e-9", "8e-9s", "8000 ps", "8 nanoseconds", "8\u00a0NS", "8e-6 msec"}},
		{Frequency, 47.3e6, []string{"47.3MHz", "+47.3 mhz", "0.0473GHz", "47.3e6", "47300 kHz", "47.3 MS/s", "0.0473 GSa/s", "47.3Msps"}},
		{Frequency, -60e6, []string{"-60MHz", "−60 MHz"}},
		{Decibels, -1.5, []string{"-1.5dB", "-1.5 db", "-1.5"}},
	}
	for _, c := range cases {
		for _, text := range c.texts {
			if got, err := c.parse(text); err != nil || got != c.want {
				t.Errorf("%q gives %v, %v; want %v", text, got, err, c.want)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, text := range []string{"", "ns", "8 MHz", "-8ns", "NaN", "Inf", "1e999", "8 n", "1,250ns", "8,5,1ns", "0x10", "8ns 2", "8 MS"} {
		if got, err := Duration(text); err == nil {
			t.Errorf("Duration(%q) = %v", text, got)
		}
	}
	for _, text := range []string{"8ns", "5 G", "Hz"} {
		if got, err := Frequency(text); err == nil {
			t.Errorf("Frequency(%q) = %v", text, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"8ns", "0.008 µs", "-47.3e0MHz", "3dB", "1e308 THz"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, parse := range []func(string) (float64, error){Duration, Frequency, Decibels} {
			value, err := parse(text)
			if err != nil {
				continue
			}
			again, err := parse(strconv.FormatFloat(value, 'g', -1, 64))
			if math.IsNaN(value) || math.IsInf(value, 0) || err != nil || again != value {
				t.Fatalf("%q gives %v, which reads back as %v, %v", text, value, again, err)
			}
		}
	})
}
