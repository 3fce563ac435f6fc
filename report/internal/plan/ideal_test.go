package plan

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"testing"

	"qreplay/calibrate/theory"
	"qreplay/report/internal/document"
)

func TestTimesInSeconds(t *testing.T) {
	const t1 = 40e-6
	p, err := ForFidelity(0.9, t1)
	if err != nil {
		t.Fatal(err)
	}
	boxcar := p.Filters[theory.Boxcar]
	for name, pair := range map[string][2]float64{
		"window":   {boxcar.WindowSeconds, 0.171 * t1},
		"SNR rate": {boxcar.SNRPerSecond, 29.89 / t1},
		"arm time": {p.LatchingArmSeconds, -math.Log(0.9) * t1},
		"record":   {p.RecordSeconds, p.Record * t1},
	} {
		if math.Abs(pair[0]/pair[1]-1) > 0.005 {
			t.Errorf("%s = %g, want %g", name, pair[0], pair[1])
		}
	}
}

func TestSufficientRecordMeetsItsDefinition(t *testing.T) {
	for _, snr := range []float64{theory.MinSNR, 1, 10, 1e4, theory.MaxSNR} {
		limit, got := theory.Best(theory.Bayes, snr).Fidelity, theory.AtWindow(theory.Bayes, snr, sufficientRecord(snr)).Fidelity
		if short := (limit - got) / min(limit, 1-limit); math.Abs(short-recordSlack) > 0.003 {
			t.Errorf("SNR %g: the record falls short by %.4f", snr, short)
		}
	}
}

func TestCurvesAreFiniteAtBothEndsOfTheRange(t *testing.T) {
	for _, snr := range []float64{0.01, 1e6} {
		p, err := ForSNR(snr, 1e-5)
		if err != nil {
			t.Fatal(err)
		}
		count := 0
		for _, block := range p.Report().Blocks {
			figures, _ := block.(document.Figures)
			for _, figure := range figures {
				count++
				for _, series := range figure.Chart.Series {
					// JSON has no form for NaN or infinity.
					if _, err := json.Marshal([][]float64{series.X, series.Y}); err != nil || len(series.X) < 10 || len(series.X) != len(series.Y) {
						t.Errorf("SNR %g, %s, %s: %d by %d points: %v", snr, figure.Name, series.Name, len(series.X), len(series.Y), err)
					}
				}
			}
		}
		if count != 11 {
			t.Errorf("SNR %g: %d figures", snr, count)
		}
	}
}

// The sample keeps every key that was released.
func TestSampleOfTheFormat(t *testing.T) {
	data, err := os.ReadFile("testdata/format1.json")
	if err != nil {
		t.Fatal(err)
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	var sample Ideal
	if err := decoder.Decode(&sample); err != nil {
		t.Fatal(err)
	}
	now, _ := ForSNR(10, sample.T1)
	for _, f := range filters {
		was, is := sample.Filters[f], now.Filters[f]
		if math.Abs(was.Fidelity-is.Fidelity) > 1e-5 || math.Abs(was.Threshold-is.Threshold) > 1e-4 || (was.Window == nil) != (is.Window == nil) {
			t.Errorf("%s was %+v, and is %+v", f, was, is)
		}
	}
}

func TestFidelityKeepsTheDigitsOfItsError(t *testing.T) {
	for fidelity, want := range map[float64]string{0.5: "0.5000", 0.99: "0.9900", 0.99987: "0.99987", 0.9999917: "0.9999917", 1: "1"} {
		if got := fidelityText(fidelity); got != want {
			t.Errorf("%v is shown as %s", fidelity, got)
		}
	}
}

func TestSampleOfTheWhatIfFormat(t *testing.T) {
	sample, err := os.ReadFile("testdata/format1.whatif.json")
	if err != nil {
		t.Fatal(err)
	}
	var w WhatIf
	if err := json.Unmarshal(sample, &w); err != nil {
		t.Fatal(err)
	}
	if again, _ := json.MarshalIndent(w, "", " "); string(again)+"\n" != string(sample) {
		t.Errorf("the sample is now written as %s", again)
	}
}
