package calibrate

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

func eachValue(change func(row, i int, shot []float64) float64) func([][]float64) [][]float64 {
	return func(rows [][]float64) [][]float64 {
		for row, shot := range rows {
			for i := range shot {
				shot[i] = change(row, i, shot)
			}
		}
		return rows
	}
}

func padded(value float64) func([][]float64) [][]float64 {
	return func(rows [][]float64) [][]float64 {
		return append(rows, slices.Repeat([][]float64{slices.Repeat([]float64{value}, len(rows[0]))}, 400)...)
	}
}

func setting(atRow, atValue int, value float64) func([][]float64) [][]float64 {
	return func(rows [][]float64) [][]float64 {
		rows[atRow][atValue] = value
		return rows
	}
}

func TestMishapsAreCountedAndDoNotMoveTheResult(t *testing.T) {
	s := scene(t, "transmon", 2000)
	blocks, _ := simulate(t, s)
	plain := analyze(t, newLine(blocks, s.Dt))
	for name, c := range map[string]struct {
		change  func([][]float64) [][]float64
		dropped summary.Dropped
		warning []summary.Code
	}{
		"other units on a large offset": {change: eachValue(func(_, i int, x []float64) float64 { return 1e-12*x[i] + 1e-3 })},
		"sums past 32 bits":             {change: eachValue(func(_, i int, x []float64) float64 { return 65536*x[i] + 2e9 })},
		"a repeated sample": {change: func(rows [][]float64) [][]float64 {
			for _, shot := range rows {
				copy(shot[402:404], shot[400:])
			}
			return rows
		}},
		"NaN padding":     {padded(math.NaN()), summary.Dropped{NotFinite: 800}, []summary.Code{summary.DroppedShots}},
		"a tail of zeros": {padded(0), summary.Dropped{Blank: 800}, []summary.Code{summary.DroppedShots}},
		"a NaN inside":    {setting(7, 99, math.NaN()), summary.Dropped{NotFinite: 2}, []summary.Code{summary.DroppedShots}},
		"an infinity":     {setting(7, 99, math.Inf(1)), summary.Dropped{NotFinite: 2}, []summary.Code{summary.DroppedShots}},
		"a spike":         {setting(0, 99, 1e7), summary.Dropped{Outliers: 2}, []summary.Code{summary.Outliers}},
		"a stale shot at each transfer": {func(rows [][]float64) [][]float64 {
			for row := 100; row < len(rows); row += 100 {
				rows[row] = rows[row-1]
			}
			return rows
		}, summary.Dropped{Repeated: 38}, []summary.Code{summary.DroppedShots}},
	} {
		t.Run(name, func(t *testing.T) {
			r := analyze(t, newLine(changed(blocks, c.change), s.Dt))
			wantWarnings(t, r, c.warning...)
			if r.DroppedBy != c.dropped {
				t.Errorf("dropped %+v, want %+v", r.DroppedBy, c.dropped)
			}
			for filter := range plain.Filters {
				if math.Abs(fidelity(r, filter)-fidelity(plain, filter)) > 0.005 {
					t.Errorf("%s: F = %.4f, and %.4f without the mishap", filter, fidelity(r, filter), fidelity(plain, filter))
				}
			}
			wantNear(t, "T1", r.T1, s.Qubits[0].T1)
		})
	}
}

func TestManyOutliersAreGivenAsAShare(t *testing.T) {
	s := scene(t, "transmon", 500)
	blocks, _ := simulate(t, s)
	spiked := changed(blocks, func(rows [][]float64) [][]float64 {
		for row := 0; row < len(rows); row += 50 {
			rows[row][99] = 1e7
		}
		return rows
	})
	r := analyze(t, newLine(spiked, s.Dt))
	if !slices.ContainsFunc(r.Warnings, func(w summary.Warning) bool {
		return w.Code == summary.Outliers && strings.Contains(w.Message, "They are 2.0% of the shots")
	}) {
		t.Errorf("warnings %v", r.Warnings)
	}
}

func TestMishapsThatCostFidelityAreNamed(t *testing.T) {
	s := scene(t, "transmon", 2000)
	blocks, _ := simulate(t, s)
	others, _ := simulate(t, scene(t, "transmon", 2000, seeded(2)))
	noise := rms(blocks[0])
	rail := func(bits int) []shots.Block {
		top := float64(int(1)<<(bits-1) - 1)
		return changed(blocks, eachValue(func(_, i int, x []float64) float64 { return max(-top-1, min(top, math.Round(x[i]*top/(4*noise)))) }))
	}
	for name, c := range map[string]struct {
		blocks  []shots.Block
		warning summary.Code
	}{
		"a dead channel":         {changed(blocks, eachValue(func(_, i int, x []float64) float64 { return x[i] * float64(i%2) })), summary.DeadChannel},
		"a rail at 12 bits":      {rail(12), summary.Clipping},
		"a rail at 14 bits":      {rail(14), summary.Clipping},
		"swapped preparations":   {[]shots.Block{blocks[1], blocks[0]}, summary.LabelsSwapped},
		"identical preparations": {[]shots.Block{blocks[0], others[0]}, summary.NoContrast},
	} {
		t.Run(name, func(t *testing.T) {
			r := analyze(t, newLine(c.blocks, s.Dt))
			if !slices.Contains(codes(r), c.warning) || (fidelity(r, summary.Bayes) > 0.85) == (c.warning == summary.NoContrast) {
				t.Errorf("F = %.3f with warnings %v", fidelity(r, summary.Bayes), r.Warnings)
			}
			if r.Leakage != nil {
				t.Errorf("it passes for leakage: %v", r.Warnings)
			}
		})
	}
}

func TestUnequalCountsWeighTheStatesEqually(t *testing.T) {
	s := scene(t, "transmon", 8000)
	blocks, _ := simulate(t, s)
	whole := analyze(t, newLine(blocks, s.Dt))
	blocks[1].Data = blocks[1].Data[:800*blocks[1].Format.Bytes()]
	r := analyze(t, newLine(blocks, s.Dt))
	wantNear(t, "F", r.Filters[summary.Bayes].Fidelity, fidelity(whole, summary.Bayes))
	if r.Shots != (summary.Shots{Ground: 8000, Excited: 800}) {
		t.Errorf("shots: %+v", r.Shots)
	}
}

func TestShuffledLabelsScoreZero(t *testing.T) {
	for _, preset := range []string{"transmon", "integrated"} {
		blocks, _ := simulate(t, scene(t, preset, 3000))
		size := blocks[0].Format.Bytes()
		shots := slices.Collect(slices.Chunk(slices.Concat(blocks[0].Data, blocks[1].Data), size))
		rand.New(rand.NewPCG(1, 1)).Shuffle(len(shots), func(i, j int) { shots[i], shots[j] = shots[j], shots[i] })
		blocks[0].Data, blocks[1].Data = slices.Concat(shots[:3000]...), slices.Concat(shots[3000:]...)
		r := analyze(t, newLine(blocks, 8e-9))
		for name, filter := range r.Filters {
			if !holds(filter.Fidelity, 0) {
				t.Errorf("%s, %s: F is %+v", preset, name, filter.Fidelity)
			}
		}
		wantWarnings(t, r, summary.NoContrast)
	}
}

func TestUnusableShotsAreRefused(t *testing.T) {
	blocks, _ := simulate(t, scene(t, "transmon", 50))
	for want, change := range map[string]func([][]float64) [][]float64{
		"averaged traces":          func(rows [][]float64) [][]float64 { return rows[:1] },
		"constant or not a number": eachValue(func(int, int, []float64) float64 { return 3 }),
		"unrepeated":               func(rows [][]float64) [][]float64 { return slices.Repeat(rows[:3], 20) },
	} {
		if _, err := newLine(changed(blocks, change), 8e-9).analyze(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
}
