package drift

import (
	"encoding/json"
	"math"
	"math/cmplx"
	"testing"

	"qreplay/internal/iq"
	"qreplay/internal/summary"
)

// turn rotates about a point by an angle over the run.
func turn(angle float64, about complex128) func(float64, complex128) complex128 {
	return func(position float64, z complex128) complex128 {
		return about + (z-about)*cmplx.Rect(1, angle*(position-0.5))
	}
}

func step(at float64, by complex128) func(float64, complex128) complex128 {
	return func(position float64, z complex128) complex128 {
		if position > at {
			z += by
		}
		return z
	}
}

func oneChannel(s *scene) { s.channels = 1 }

func TestSteadyRunsRarelyDrift(t *testing.T) {
	scenes := []scene{qubit(5), qubit(0.5), qubit(4).with(oneChannel), qubit(50).with(func(s *scene) { s.decay, s.thermal = 0.003, 0.002 })}
	for _, shots := range []int{10, 100, 1000, 30_000} {
		alarms, n := 0, max(*runs, min(100, 100_000/shots))
		for seed := range n {
			for _, s := range scenes {
				if s.track(seed, shots).pValue() < falseAlarms {
					alarms++
				}
			}
		}
		t.Logf("%d shots: %d alarms in %d runs", shots, alarms, n*len(scenes))
		if alarms > n*len(scenes)/300 {
			t.Errorf("%d shots: %d alarms in %d runs", shots, alarms, n*len(scenes))
		}
	}
}

func TestDriftIsFound(t *testing.T) {
	for _, c := range []struct {
		name  string
		shots int
		scene scene
	}{
		{"0.6 rad at 4σ", 300, qubit(4).through(turn(0.6, 2))},
		{"0.6 rad at 1σ", 6000, qubit(1).through(turn(0.6, 0.5))},
		{"step of 0.3σ", 2000, qubit(5).through(step(0.7, 0.3i))},
		{"step in one channel", 2000, qubit(5).with(oneChannel).through(step(0.3, 0.4))},
		{"doubled decay", 15_000, qubit(6).with(func(s *scene) { s.decayAt = func(p float64) float64 { return 0.05 * (1 + math.Round(p)) } })},
		{"burst of decay", 10_000, qubit(6).with(func(s *scene) {
			s.decayAt = func(p float64) float64 { return 0.05 + 2*math.Exp(-(p-0.4)*(p-0.4)/(0.004*0.004)) }
		})},
	} {
		found, n := 0, max(*runs, 5)
		for seed := range n {
			if c.scene.track(seed, c.shots).pValue() < falseAlarms {
				found++
			}
		}
		if t.Logf("%s: found in %d of %d runs", c.name, found, n); found < n-n/30 {
			t.Errorf("%s: found in %d of %d runs", c.name, found, n)
		}
	}
}

func TestSegmentsFollowTheTruth(t *testing.T) {
	const shots, rows = 20_000, 16
	s := qubit(8).with(func(s *scene) { s.decay, s.thermal = 1e-9, 0 }).through(func(p float64, z complex128) complex128 {
		return 4 + complex(p-0.5, 0) + (z-4)*cmplx.Rect(1+0.1*(p-0.5), 0.6*(p-0.5))
	})
	held, all := 0, 0
	for seed := range 5 {
		report := s.track(seed, shots).Report(rows)
		if !report.Significant || len(report.Segments) != rows {
			t.Fatalf("report %+v", report)
		}
		for _, segment := range report.Segments {
			p := float64(segment.Shot)/shots - 0.5
			for truth, e := range map[float64]summary.Estimate{p: segment.Offset, 1 + 0.1*p: segment.Gain, 0.6 * p: *segment.Phase} {
				near(t, "segment", e.Value, truth, 5*e.StdErr())
				if all++; e.Low <= truth && truth <= e.High {
					held++
				}
			}
		}
	}
	near(t, "coverage", float64(held)/float64(all), 0.95, 0.045)
	for _, segment := range qubit(2).with(func(s *scene) { s.decay, s.thermal = 1e-9, 0 }).track(1, shots).Report(4).Segments {
		near(t, "error", segment.Error.Value, math.Erfc(1/math.Sqrt2), 4*segment.Error.StdErr())
	}
}

func TestCorrectionRestoresTheFidelity(t *testing.T) {
	const shots = 10_000
	fidelity := func(s scene, correct bool) (f float64) {
		var c *Correction
		if correct {
			c = s.track(1, shots).Correction()
		}
		points := make([][]iq.Point, 2)
		s.each(2, shots, func(position float64, prepared, _ int, z iq.Point) {
			a, b := c.At(position)
			if s.channels == 1 && (imag(a) != 0 || imag(b) != 0) {
				t.Fatalf("one channel has the map %v, %v", a, b)
			}
			x := a*toComplex(z) + b
			points[prepared] = append(points[prepared], iq.Point{real(x), imag(x)})
		})
		var means [2]iq.Point
		for prepared := range means {
			for _, x := range points[prepared] {
				means[prepared][0] += x[0] / shots
				means[prepared][1] += x[1] / shots
			}
		}
		for prepared, sign := range []float64{-1, 1} {
			for _, x := range points[prepared] {
				if g, e := iq.Sub(x, means[0]), iq.Sub(x, means[1]); iq.Dot(e, e) < iq.Dot(g, g) {
					f += sign / shots
				}
			}
		}
		return f
	}
	for name, s := range map[string]scene{
		"0.6 rad far from the origin": qubit(5).through(turn(0.6, 2.5-15i)),
		"two turns":                   qubit(5).through(turn(4*math.Pi, 1)),
		"step":                        qubit(5).through(step(0.37, 3+1i)),
		"gain in one channel":         qubit(5).with(oneChannel).through(func(p float64, z complex128) complex128 { return (z + 5) * complex(1+p/2, 0) }),
	} {
		steady, raw, corrected := fidelity(s.through(nil), false), fidelity(s, false), fidelity(s, true)
		t.Logf("%s: F %.4f steady, %.4f drifting, %.4f corrected", name, steady, raw, corrected)
		near(t, name, corrected, steady, min(0.004, (steady-raw)/5))
	}
}

func TestSteadyRunNeedsNoCorrection(t *testing.T) {
	for _, s := range []scene{qubit(5), qubit(0), qubit(30)} {
		for _, shots := range []int{10, 3000} {
			a, b := s.track(1, shots).Correction().At(0.9)
			near(t, "change", cmplx.Abs(a-1)+cmplx.Abs(b), 0, 1e-9)
		}
	}
}

func TestReportIgnoresUnitsAndOffset(t *testing.T) {
	s := qubit(5).through(turn(0.1, 0))
	want := s.track(1, 2000).Report(8)
	for _, unit := range []float64{1e-15, 1e12} {
		moved := NewTracker(2, 2, 2000)
		s.each(1, 2000, func(position float64, prepared, assigned int, z iq.Point) {
			moved.Add(position, prepared, iq.Point{(z[0] + 1e7) * unit, (z[1] - 1e6) * unit}, assigned != prepared)
		})
		got := moved.Report(8)
		near(t, "log p", math.Log(got.PValue), math.Log(want.PValue), 1e-4)
		near(t, "offset", got.Segments[1].Offset.Value, want.Segments[1].Offset.Value, 1e-6)
	}
}

func TestUnusualRuns(t *testing.T) {
	if few := qubit(5).track(1, 9); few.Report(8) != nil || few.Correction() != nil {
		t.Error("nine shots gave a report or a correction")
	}
	constant, halves := NewTracker(3, 2, 500), NewTracker(2, 2, 1000)
	qubit(5).each(1, 500, func(position float64, prepared, assigned int, z iq.Point) {
		constant.Add(position, prepared, iq.Point{0.1, 0.3}, prepared == 1)
		constant.Add(position, prepared, iq.Point{math.NaN(), 0}, true)
		halves.Add((position+float64(prepared))/2, prepared, z, assigned != prepared)
	})
	for name, tracker := range map[string]*Tracker{"constant": constant, "one state after the other": halves} {
		report := tracker.Report(8)
		if _, err := json.Marshal(report); err != nil || report.Significant || len(report.Segments) != 8 {
			t.Errorf("%s: %+v, %v", name, report, err)
		}
		a, b := tracker.Correction().At(0.2)
		near(t, name, cmplx.Abs(a-1)+cmplx.Abs(b), 0, 1e-9)
	}
}

func BenchmarkAdd(b *testing.B) {
	t := NewTracker(2, 2, 1<<20)
	for i := 0; b.Loop(); i++ {
		t.Add(float64(i&(1<<20-1))/(1<<20), i&1, iq.Point{float64(i & 7), 1}, i&63 == 0)
	}
}

func BenchmarkReport(b *testing.B) {
	t := qubit(5).track(1, 10_000)
	for b.Loop() {
		t.Report(16)
	}
}
