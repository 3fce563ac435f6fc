package ingest

import (
	"strings"
	"testing"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
)

func TestStatesAndQubitsInNames(t *testing.T) {
	for title, want := range map[string]string{
		"/Ground": "g", "/GND": "g", "/ground_state": "g", "/groundState": "g", "/shots_g": "g", "/prep0": "g", "/|0>": "g", "/no_pi": "g", "/pi_off": "g", "/0/data": "g",
		"/EXCITED": "e", "/ss_cal_e": "e", "/state_1": "e", "/pi": "e", "/first_excited": "e", "/traces_1": "e", "/eData": "e",
		"/second_excited": "f", "/ket2": "f", "/raw/f": "f",
		"/Q3/g": "g Q3", "/e_qubit_12": "e qubit_12", "/qubits/alice/e": "e alice", "/qB2/ground": "g qB2", "/yq06": " q06",
		"/data": "", "/run_0": "", "/ch1": "", "/freq1": "", "/background": "", "/seq0": "",
	} {
		v := catalog.Variable{Title: title}
		v.Identify(true)
		got := " " + v.Qubit
		if v.HasState {
			got = letters[v.State] + got
		}
		if got = strings.TrimSuffix(got, " "); got != want {
			t.Errorf("%s is %q, want %q", title, got, want)
		}
	}
}

func TestSpellingsOfTheSamplePeriod(t *testing.T) {
	number := func(x float64) store.Value { return store.Value{Numbers: []float64{x}} }
	text := func(s string) store.Value { return store.Value{Texts: []string{s}} }
	for name, value := range map[string]store.Value{
		"dt": number(8e-9), "DT": text("8 ns"), "dt_ns": number(8), "dt (µs)": number(0.008), "delta_t": text("8e-9"), "timeStep": number(float64(float32(8e-9))),
		"sample_period_in_ps": number(8000), "XInc": number(8e-9), "fs": number(125e6), "Fs_MHz": number(125), "sampling_rate_GSps": number(0.125),
		"ADC sample rate [MS/s]": number(125), "samplingFrequency": text("125MHz"), "sample_rate": text(`"0.125 GSa/s"`), "adc_rate": number(125e6),
	} {
		rate, unit, ok := names.ClockName(name)
		if dt := catalog.PeriodOf(value, unit, rate); !ok || dt != 8e-9 {
			t.Errorf("%s = %v gives %g", name, value, dt)
		}
	}
	for _, name := range []string{"awg_sample_rate", "rep_rate", "rate", "dt_drive", "sample_duration", "t1"} {
		if _, _, ok := names.ClockName(name); ok {
			t.Errorf("%s is taken for the sample period", name)
		}
	}
}
