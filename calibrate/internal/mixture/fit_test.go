package mixture

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"

	"qreplay/calibrate/internal/threshold"
	"qreplay/internal/iq"
)

func TestTailEqualsASumOverJumpTimes(t *testing.T) {
	cov := iq.Cov{II: 1.3, IQ: 0.4, QQ: 0.7}
	p := Parameters{Channels: 2, Levels: []Level{{Cov: identity, Target: 1}, {Centre: iq.Point{5, 2}, Cov: cov, Rate: 0.8}}}
	s := p.compile().shapes[1]
	for _, x := range []iq.Point{{0, 0}, {2, 2}, {5, 1}, {-4, -2}, {9, 4}} {
		const steps = 20_000
		var sum, mean, square float64
		for i := range steps {
			u := (float64(i) + 0.5) / steps
			blob := math.Exp(-cov.Inverse().Form(iq.Point{x[0] - 5*u, x[1] - 2*u})/2) / (2 * math.Pi * math.Sqrt(cov.Det()))
			w := 0.8 * math.Exp(-0.8*u) * blob / steps
			sum += w
			mean += w * (1 - u)
			square += w * (1 - u) * (1 - u)
		}
		var r response
		s.evaluate(&r, x[0], x[1])
		near(t, "density ratio", r.jump/sum, 1, 1e-6)
		near(t, "mean time in the target", r.v/r.jump, mean/sum, 1e-5)
		near(t, "its mean square", r.vv/r.jump, square/sum, 1e-5)
	}
}

func qutrit() scene {
	return qubit(5).with(func(s *scene) { s.centres = append(s.centres, iq.Point{7, 4}) })
}

func TestMixtureKeepsUpWithTunedBoundaries(t *testing.T) {
	for _, c := range []struct {
		name   string
		shots  int
		scene  scene
		behind float64
	}{
		{"qutrit", 2000, qutrit(), 0.001},
		{"five shots", 5, qubit(4), 0.01},
		{"five shots of three states", 5, qutrit(), 0.01},
		{"low SNR", 500, qubit(0.7), 0.003},
		{"mostly decayed", 2000, qubit(12).with(func(s *scene) { s.down = 2 }), 0.002},
		{"mostly failed", 2000, qubit(10).with(func(s *scene) { s.failed = 0.7 }), 0.002},
		{"very hot", 2000, qubit(30).with(func(s *scene) { s.thermal, s.failed = 0.4, 0.4 }), 0.002},
		{"1000σ", 2000, qubit(1000), 0.001},
	} {
		fresh, n := c.scene.draw(-1, 10_000), runCount(4)
		var ours, theirs float64
		for seed := range n {
			m, shots := c.scene.fit(t, seed, c.shots)
			if !m.Converged || m.Leaks() {
				t.Errorf("%s, seed %d: converged %v, leaks %v", c.name, seed, m.Converged, m.Leaks())
			}
			ours += assignment(m, fresh) / float64(n)
			plane := threshold.FitPlane(shots)
			for prep, points := range fresh {
				for _, x := range points {
					if plane.Assign(x) == prep {
						theirs += 1 / float64(n*len(points)*len(fresh))
					}
				}
			}
		}
		t.Logf("%s: mixture %.4f, boundaries %.4f", c.name, ours, theirs)
		if ours < theirs-c.behind {
			t.Errorf("%s: mixture %.4f, boundaries %.4f", c.name, ours, theirs)
		}
	}
}

func TestFitIgnoresUnitsAndOffset(t *testing.T) {
	m, shots := qutrit().fit(t, 1, 500)
	want, got := make([]float64, 3), make([]float64, 3)
	for _, size := range []float64{1e-15, 1e12} {
		moved, points := qutrit().with(func(s *scene) { s.unitSize, s.unitPad = size, 1e5 }).fit(t, 1, 500)
		for i := range 20 {
			m.Score(want, shots[1][i])
			moved.Score(got, points[1][i])
			near(t, "log-odds", got[1]-got[0], want[1]-want[0], 1e-3)
		}
	}
}

func TestDegenerateShots(t *testing.T) {
	bits := func(ones, zeros int) []iq.Point {
		return append(slices.Repeat([]iq.Point{{1, 0}}, ones), make([]iq.Point, zeros)...)
	}
	outlier := qubit(8).draw(1, 300)
	outlier[0][0] = iq.Point{1e300, -1e300}
	for name, c := range map[string]struct {
		shots     [][]iq.Point
		want, off float64
	}{
		"constant":    {[][]iq.Point{bits(9, 0), bits(9, 0)}, 0.5, 1e-9},
		"noiseless":   {[][]iq.Point{bits(0, 50), bits(50, 0)}, 1, 1e-9},
		"one shot":    {[][]iq.Point{bits(0, 1), bits(1, 0)}, 1, 1e-9},
		"binary":      {[][]iq.Point{bits(20, 980), bits(900, 100)}, 0.94, 1e-9},
		"mostly zero": {[][]iq.Point{bits(10, 990), bits(300, 700)}, 0.645, 1e-9},
		"no contrast": {qubit(0).draw(1, 2000), 0.5, 0.03},
		"dead Q":      {qubit(8).with(func(s *scene) { s.channels = 1 }).draw(1, 1000), 0.972, 0.01},
		"outlier":     {outlier, 0.972, 0.02},
	} {
		for channels := 1; channels <= 2; channels++ {
			m, err := Fit(c.shots, channels)
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			near(t, name, assignment(m, c.shots), c.want, c.off)
			d := m.Describe(c.shots)
			if _, err := json.Marshal(d); err != nil || m.Leaks() || !m.Converged {
				t.Errorf("%s, %d channels: %v, leaks %v, converged %v", name, channels, err, m.Leaks(), m.Converged)
			}
		}
	}
}

func TestFitRefusesBadShots(t *testing.T) {
	for _, shots := range [][][]iq.Point{nil, {{{1, 2}}, nil}, {{{1, 2}}, {{math.NaN(), 0}}}} {
		if _, err := Fit(shots, 2); err == nil {
			t.Errorf("%v was fitted", shots)
		}
	}
}

func TestStoredModelScoresAlikeAndFinitely(t *testing.T) {
	m, _ := leaky(6, iq.Point{6, 6}, 0.1).fit(t, 1, 500)
	text, err := json.Marshal(m)
	load := func() *Model {
		var loaded Model
		if err != nil || json.Unmarshal(text, &loaded) != nil || loaded.Validate() != nil {
			t.Fatalf("%s did not load: %v", text, err)
		}
		return &loaded
	}
	want, got := make([]float64, 2), make([]float64, 2)
	for _, x := range []iq.Point{{1, 1}, {6, 6}, {1e300, -1e300}, {math.Inf(1), 0}, {math.NaN(), 0}} {
		if m.Score(want, x) != load().Score(got, x) || !slices.Equal(want, got) || !iq.Finite(got...) {
			t.Errorf("at %v: %v, then %v", x, want, got)
		}
	}
	for i, corrupt := range []func(*Model){
		func(m *Model) { m.Channels = 0 },
		func(m *Model) { m.Whiten.II = 0 },
		func(m *Model) { m.Levels = m.Levels[:2] },
		func(m *Model) { m.Levels[1].Cov.IQ = 9 },
		func(m *Model) { m.Levels[1].Target = 7 },
		func(m *Model) { m.Start[0] = nil },
		func(m *Model) { m.Start[1][0] = -1 },
		func(m *Model) { m.Stray = 0 },
	} {
		loaded := load()
		if corrupt(loaded); loaded.Validate() == nil {
			t.Errorf("corruption %d passed", i)
		}
	}
}

func BenchmarkFit(b *testing.B) {
	for _, c := range []struct {
		name  string
		scene scene
		shots int
	}{
		{"2σ", qubit(2), 8}, {"2σ", qubit(2), 1600}, {"5σ", qubit(5), 1600},
		{"leaky", leaky(6, iq.Point{6, 5}, 0.1), 1600}, {"qutrit", qutrit(), 1000}, {"qutrit", qutrit(), 24_000},
	} {
		var runs [8][][]iq.Point
		for seed := range runs {
			runs[seed] = c.scene.draw(seed, c.shots)
		}
		b.Run(fmt.Sprint(c.name, "/", c.shots), func(b *testing.B) {
			passes := 0
			for i := 0; b.Loop(); i++ {
				m, err := Fit(runs[i%len(runs)], 2)
				if err != nil {
					b.Fatal(err)
				}
				passes += m.Iterations
			}
			b.ReportMetric(float64(passes)/float64(b.N), "passes/op")
		})
	}
}

func BenchmarkScore(b *testing.B) {
	m, shots := qubit(6).fit(b, 1, 1024)
	scores := make([]float64, 2)
	for i := 0; b.Loop(); i++ {
		m.Score(scores, shots[i&1][i>>1&1023])
	}
}
