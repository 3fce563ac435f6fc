package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"qreplay/internal/summary"
)

// The summaries of this file are made up: they have the shape of real ones, with round numbers that tests can look for.

func estimate(value, reach float64) *summary.Estimate {
	return &summary.Estimate{Value: value, Low: value - reach, High: value + reach}
}

func sampled(n int, f func(x float64) float64) []float32 {
	values := make([]float32, n)
	for i := range values {
		values[i] = float32(f(float64(i)))
	}
	return values
}

func scoredAt(f float64) summary.FilterResult {
	wrong := int(math.Round(25000 * (1 - f)))
	return summary.FilterResult{
		Fidelity: estimate(f, 0.0013), Assignment: estimate((1+f)/2, 0.00065), Predicted: new(f + 0.0004),
		Confusion: [][]int{{50000 - wrong/2, wrong / 2}, {wrong * 3 / 2, 50000 - wrong*3/2}},
		Window:    &summary.Window{StartSample: 6, EndSample: 76}, Behind: estimate((0.9557-f)/2, 0.0003), PValue: new(1e-6),
	}
}

// tracedResult has every optional part that a two-state result can have.
func tracedResult() summary.Result {
	tied, leader := scoredAt(0.9553), scoredAt(0.9557)
	tied.Tied, tied.PValue = true, new(0.21)
	leader.Tied, leader.PValue, leader.Behind = true, nil, nil
	r := summary.Result{
		File: "night/run.h5", Qubit: "q0", Acquired: time.Date(2025, 3, 1, 22, 0, 0, 0, time.UTC),
		Input: summary.Input{Layout: "a dataset for each state", Assumed: []string{"The last axis is I and Q."},
			Flags: []string{"--ground", "g shots"}, Samples: 250, Channels: 2, Unit: "V"},
		Shots: summary.Shots{Ground: 50000, Excited: 50000}, Dropped: 3, DroppedBy: summary.Dropped{NotFinite: 3}, Dt: new(8e-9), IF: new(47.3e6),
		Device: summary.Device{
			SNR: estimate(412, 15), SNRPerSecond: estimate(2.06e7, 2e5), T1: estimate(20e-6, 0.7e-6), UpRate: estimate(510, 120),
			Thermal: estimate(0.011, 0.001), ExcitedPrepError: estimate(0.02, 0.002), Separation: estimate(6.1, 0.03), IQAngle: estimate(0.6, 0.002),
			Kappa: estimate(2*math.Pi*3e6, 1e6), Temperature: estimate(0.053, 0.001), Delay: new(48e-9), Noise: estimate(0.021, 1e-4),
			Levels: []summary.Level{{I: *estimate(-0.004, 1e-5), Q: estimate(0.001, 1e-5)}, {I: *estimate(0.009, 1e-5), Q: estimate(0.01, 1e-5)}},
		},
		Filters: map[summary.Filter]summary.FilterResult{
			summary.Boxcar: scoredAt(0.9511), summary.Exponential: scoredAt(0.9512), summary.Matched: scoredAt(0.9521),
			summary.OptimalLinear: tied, summary.Bayes: leader,
		},
		Best: summary.OptimalLinear, Shortest: &summary.Shortest{Samples: 70},
		Budget: &summary.Budget{Filter: summary.OptimalLinear, Total: 0.0447, Overlap: 0.003, Decay: 0.0107, Excitation: 0.0004,
			Preparation: 0.031, Unexplained: -0.0004, Advice: "Improve the preparation first: that would gain 3.1 points."},
		Fit:     &summary.Fit{Converged: true, Iterations: 14, Bins: 60, Folds: 2, Shots: 20000, Prior: 0.5},
		Leakage: &summary.Leakage{Shots: []int{2, 40}, Share: []summary.Estimate{summary.Share(2, 50000), summary.Share(40, 50000)}},
		Herald: &summary.Herald{Kept: summary.Share(97000, 100000), Filters: map[summary.Filter]summary.FilterResult{summary.OptimalLinear: scoredAt(0.975)},
			Repeatability: [][]int{{48000, 100}, {300, 1600}}, QND: estimate(0.92, 0.008)},
		Drift:   &summary.Drift{PValue: 0.4, Recoverable: new(0.0001)},
		Figures: madeUpFigures(),
	}
	for i := range 10 {
		r.Drift.Segments = append(r.Drift.Segments, summary.DriftSegment{
			Shot: 2500 + 5000*i, Error: *estimate(0.045, 0.004), Gain: *estimate(1, 0.01), Phase: estimate(0.001*float64(i), 0.01), Offset: *estimate(0, 0.02),
		})
	}
	return r
}

func madeUpFigures() *summary.Figures {
	noise := rand.New(rand.NewPCG(1, 2))
	times := sampled(250, func(x float64) float64 { return x })
	rise := func(level float64) []float32 {
		return sampled(250, func(x float64) float64 { return level * (1 - math.Exp(-x/12)) })
	}
	cloud := func(centre float64) []float32 {
		return sampled(2000, func(float64) float64 { return centre + 0.0026*noise.NormFloat64() })
	}
	traces := []summary.Trace{{Time: times, I: rise(-0.004), Q: rise(0.001)}, {Time: times, I: rise(0.009), Q: rise(0.01)}}
	f := &summary.Figures{
		Means: traces, Model: traces, BinEdges: []int{0, 10, 30, 110, 250},
		Kernels: map[summary.Filter]summary.Trace{}, Scores: map[summary.Filter]summary.Histogram{}, FidelityByTime: map[summary.Filter]summary.Curve{},
		Autocorrelation: &summary.Autocorrelation{Values: sampled(12, func(float64) float64 { return 0.001 * noise.NormFloat64() }), Band: 0.002},
		Decays:          &summary.Decays{Observed: []float32{200, 380, 1600, 2500}, Expected: []float32{195, 390, 1550, 2560}},
		Reliability: []summary.Reliability{
			{Claimed: 0.02, Observed: summary.Share(1000, 49000), Shots: 49000}, {Claimed: 0.3, Observed: summary.Share(60, 210), Shots: 210},
			{Claimed: 0.99, Observed: summary.Share(500, 500), Shots: 500},
		},
		Clouds: []summary.Curve{{X: cloud(-0.004), Y: cloud(0.001)}, {X: cloud(0.009), Y: cloud(0.01)}},
		Blobs:  []summary.Blob{{Centre: [2]float64{-0.004, 0.001}, Covariance: [2][2]float64{{7e-6, 0}, {0, 7e-6}}}},
	}
	for n, name := range []summary.Filter{summary.Boxcar, summary.Exponential, summary.Matched, summary.OptimalLinear, summary.Bayes} {
		f.Kernels[name] = summary.Trace{Time: times, I: rise(0.8), Q: rise(0.1 * float64(n))}
		f.FidelityByTime[name] = summary.Curve{X: times, Y: rise(0.95 + 0.001*float64(n))}
		f.Scores[name] = summary.Histogram{Low: -6, High: 6, Counts: [][]int{{900, 48000, 500, 100, 500, 0}, {20, 1500, 400, 900, 47000, 180}}}
		f.Examples = append(f.Examples, summary.Example{Title: "Excited, decays late", State: 1,
			Signal: summary.Curve{X: times, Y: sampled(250, func(float64) float64 { return 1 + noise.NormFloat64() })}, Posterior: summary.Curve{X: times, Y: rise(1)}})
	}
	return f
}

func summaryOf(results ...summary.Result) *Summary {
	return &Summary{Format: summary.Format, Version: "1.0.0", Command: []string{"qreplay", "analyze", "my run.h5"}, Results: results}
}

// sweepSummary has three-state integrated shots, best at point 11, and leakage from point 14 on.
func sweepSummary(qubits int) *Summary {
	s := summaryOf()
	figures := madeUpFigures()
	for qubit := range qubits {
		for point := range 17 {
			scored := scoredAt(0.9 - 0.004*math.Pow(float64(point-11), 2))
			scored.TwoStateConfusion, scored.Confusion = scored.Confusion, [][]int{{980, 15, 5}, {60, 900, 40}, {30, 140, 830}}
			scored.Window, scored.Behind, scored.Tied = nil, nil, true
			r := summary.Result{
				File: "sweep.h5", Qubit: fmt.Sprintf("q%d", qubit), Input: summary.Input{Samples: 1, Channels: 2},
				Sweep: summary.Sweep{"amplitude": 0.01 * float64(point+1)}, SweepUnits: summary.SweepUnits{"amplitude": "V"}, Recommended: point == 11,
				Shots: summary.Shots{Ground: 1000, Excited: 1000, Second: 1000}, Device: summary.Device{Separation: estimate(0.4*float64(point+1), 0.1)},
				Filters: map[summary.Filter]summary.FilterResult{summary.Mixture: scored}, Best: summary.Mixture,
				Leakage: &summary.Leakage{Shots: []int{0, point, 2 * point}, Share: []summary.Estimate{summary.Share(0, 1000), summary.Share(point, 1000), summary.Share(2*point, 1000)}},
				Figures: &summary.Figures{Clouds: figures.Clouds, Blobs: figures.Blobs},
			}
			if point >= 14 {
				r.Warnings = []summary.Warning{{Code: summary.Leaked, Message: "Some shots fit no state."}}
			}
			s.Results = append(s.Results, r)
		}
	}
	return s
}

func multiplexedSummary(qubits int) *Summary {
	s := summaryOf()
	for qubit := range qubits {
		r := tracedResult()
		r.Qubit = fmt.Sprintf("q%d", qubit)
		for other := range qubits {
			r.CrossFidelity = append(r.CrossFidelity, summary.Cross{Qubit: fmt.Sprintf("q%d", other), Fidelity: estimate(0.01*float64(qubit)+0.001*float64(other), 0.006)})
		}
		s.Results = append(s.Results, r)
	}
	return s
}

// nightSummary has a file a minute. T1 halves from the middle on.
func nightSummary(files int) *Summary {
	s := summaryOf()
	r := tracedResult()
	r.Figures, r.Drift = nil, nil
	for i := range files {
		r.File, r.Report = fmt.Sprintf("night/run%04d.h5", i), fmt.Sprintf("files/run%04d", i)
		r.Acquired = r.Acquired.Add(time.Minute)
		if i == files/2 {
			r.T1 = estimate(10e-6, 0.4e-6)
		}
		s.Results = append(s.Results, r)
	}
	return s
}

// hostile is a name with markup for each place where a name is shown.
const hostile = "=1+1 <script>alert(1)</script><img src=x>|*b*`c`[l](javascript:x)$m$\"'&amp;\x1b[31m\n# h"

func hostileResult() summary.Result {
	r := tracedResult()
	r.File, r.Qubit = hostile, hostile
	r.Sweep, r.SweepUnits = summary.Sweep{hostile: 1}, summary.SweepUnits{hostile: hostile}
	r.Input = summary.Input{Layout: hostile, Assumed: []string{hostile}, Flags: []string{hostile}, Unit: hostile, Samples: 250}
	r.Warnings = []summary.Warning{{Code: hostile, Message: hostile}}
	r.Filters[hostile] = r.Filters[summary.Boxcar]
	r.Budget.Advice, r.Fit.Calibration, r.Figures.Examples[0].Title = hostile, hostile, hostile
	return r
}

// hostileSummaries returns a sweep of two qubits and a night.
func hostileSummaries() (sweep, night *Summary) {
	a, b, c := hostileResult(), hostileResult(), hostileResult()
	b.Sweep, c.Qubit = summary.Sweep{hostile: 2}, hostile+"2"
	sweep = summaryOf(a, b, c)
	a.Report, c.Report, c.File = "javascript:"+hostile, "//"+hostile, hostile+"2"
	night = summaryOf(a, c)
	night.Failed = []summary.Failure{{File: hostile, Error: hostile}}
	night.Version, night.Command = hostile, []string{"qreplay", hostile, "```"}
	return sweep, night
}

func written(t testing.TB, s *Summary) string {
	t.Helper()
	dir := t.TempDir()
	if err := Write(dir, s); err != nil {
		t.Fatal(err)
	}
	return dir
}

func contentOf(t testing.TB, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// chipSummary has 21 qubits with integrated shots. q3 decays, q8 has no contrast and q15 leaks.
func chipSummary() *Summary {
	s := summaryOf()
	figures := madeUpFigures()
	for qubit := range 21 {
		r := summary.Result{
			File: "chip.h5", Qubit: fmt.Sprintf("q%d", qubit), Input: summary.Input{Samples: 1, Channels: 2}, Best: summary.Threshold,
			Shots: summary.Shots{Ground: 50000, Excited: 50000}, Figures: &summary.Figures{Clouds: figures.Clouds},
		}
		f := 0.95 + 0.001*float64(qubit)
		switch qubit {
		case 3:
			f = 0.85
		case 8:
			f = 0
			r.Warnings = []summary.Warning{{Code: summary.NoContrast, Message: "The states look the same."}}
		case 15:
			r.Warnings = []summary.Warning{{Code: summary.Leaked, Message: "Some shots fit no state."}}
			r.Leakage = &summary.Leakage{Shots: []int{0, 4000}, Share: []summary.Estimate{summary.Share(0, 50000), summary.Share(4000, 50000)}}
		}
		r.Filters = map[summary.Filter]summary.FilterResult{summary.Threshold: scoredAt(f)}
		r.Budget = &summary.Budget{Filter: summary.Threshold, Total: 1 - f, Overlap: 0.01, Decay: 0.99 - f, Advice: "Shorten the readout."}
		s.Results = append(s.Results, r)
	}
	return s
}

// gridSummary sweeps a frequency and an amplitude. Every point has few shots, and the upper half of the amplitudes leak.
func gridSummary(frequencies, amplitudes int) *Summary {
	s := summaryOf()
	r := sweepSummary(1).Results[0]
	r.Figures = nil
	r.SweepUnits = summary.SweepUnits{"frequency": "Hz", "amplitude": "V"}
	for point := range frequencies * amplitudes {
		row, column := point/frequencies, point%frequencies
		r.Sweep = summary.Sweep{"frequency": 7e9 + 1e5*float64(column), "amplitude": 0.25 * float64(row+1)}
		r.Filters = map[summary.Filter]summary.FilterResult{summary.Mixture: scoredAt(0.5 + 0.4*math.Sin(float64(point)))}
		r.Separation = estimate(float64(row)+0.01*float64(column), 0.1)
		r.Recommended = point == 2
		r.Warnings = []summary.Warning{{Code: summary.FewShots, Message: fmt.Sprintf("Point %d has few shots.", point)}}
		if row >= amplitudes/2 {
			r.Warnings = append(r.Warnings, summary.Warning{Code: summary.Leaked, Message: "Some shots fit no state."})
		}
		s.Results = append(s.Results, r)
	}
	return s
}

// experimentSummary has two qubits read together. The excited population of each is a tenth of the first setting.
// With one row, its last two points calibrate it.
func experimentSummary(setting string, rows int) *Summary {
	s := summaryOf()
	for _, qubit := range []string{"a", "b"} {
		for point := range 11 * rows {
			excited := float64(point%11) / 10
			r := summary.Result{
				File: "rabi.h5", Qubit: qubit, Sweep: summary.Sweep{setting: float64(point % 11), "row": float64(point / 11)},
				Shots: summary.Shots{Unlabelled: 1000}, Best: summary.Bayes, Fit: &summary.Fit{Calibration: "out/calibration.json", CalibratedOn: "night/cal.h5"},
				Experiment: summary.Experiment{
					Population: summary.PopulationsOf([]summary.Estimate{*estimate(1-excited, 0.02), *estimate(excited, 0.02)}),
					Corrected:  summary.PopulationsOf([]summary.Estimate{*estimate(1.01-excited, 0.03), *estimate(excited-0.01, 0.03)}),
					Selected:   []int{950 - 90*(point%11), 50 + 90*(point%11)}, CalibrationAge: new(1500.0),
					JointQubits: []string{"a", "b"}, JointCounts: map[string]int{"00": 600, "11": 400},
					JointPopulation: map[string]summary.Estimate{"00": *estimate(1-excited, 0.04), "11": *estimate(excited, 0.04)},
				},
			}
			if rows == 1 && point >= 9 {
				r.CalibrationPoint = summary.StateNames[point-9]
			}
			s.Results = append(s.Results, r)
		}
	}
	return s
}
