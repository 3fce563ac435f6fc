package classify

import (
	"math"
	"slices"
	"testing"

	"qreplay/calibrate"
	"qreplay/fixtures"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// simulated is a run in memory, with what truly happened in each shot.
type simulated struct {
	input     calibrate.Input
	histories [][]fixtures.History
	// blind is how long the cavity takes to respond. An integrated shot cannot tell an earlier jump from a failed preparation.
	blind float64
}

func simulateRun(t *testing.T, preset string, count int, seed uint64, change func(*fixtures.Qubit)) simulated {
	t.Helper()
	s, err := fixtures.Preset(preset)
	if err != nil {
		t.Fatal(err)
	}
	s.Shots, s.Seed = count, seed
	change(&s.Qubits[0])
	var run simulated
	if s.Integrated {
		run.blind = s.Delay + 1/(2*math.Pi*s.Qubits[0].KappaHz)
	}
	var prepared [][]float64
	var shape calibrate.Shape
	for state := range shots.Label(s.States) {
		block, histories, err := s.Simulate(state)
		if err != nil {
			t.Fatal(err)
		}
		values := make([]float64, block.Len()*block.Format.Values())
		shots.Decode(values, block.Data, block.Format.Type)
		prepared = append(prepared, values)
		run.histories = append(run.histories, histories)
		shape = calibrate.Shape{Samples: block.Format.Samples, Channels: block.Format.Channels, Dt: s.Dt}
	}
	run.input = calibrate.InMemory(shape, prepared...)
	return run
}

func (run simulated) calibrated(t *testing.T) (*calibrate.Calibration, summary.Result) {
	t.Helper()
	calibration, s, err := calibrate.Run(t.Context(), run.input, calibrate.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return calibration, s.Results[0]
}

// each classifies the run, and visits every shot.
func (run simulated) each(t *testing.T, c *calibrate.Calibration, filter summary.Filter, visit func(prepared int, h fixtures.History, b *Batch, i int)) summary.Result {
	t.Helper()
	s, err := Run(t.Context(), run.input, c, Options{Filter: filter, Each: func(b *Batch) error {
		prepared := slices.Index([]string{"ground", "excited"}, b.Series.Dataset)
		for i := range b.State {
			visit(prepared, run.histories[prepared][b.First+i], b, i)
		}
		return nil
	}})
	if err != nil {
		t.Fatal(err)
	}
	return s.Results[0]
}

func TestLogOddsAreThoseOfTheInitialState(t *testing.T) {
	failing := func(q *fixtures.Qubit) { q.Thermal, q.PulseError = 0.05, 0 }
	for preset, filters := range map[string][]summary.Filter{
		"transmon":   {summary.Bayes, summary.OptimalLinear, summary.Boxcar},
		"integrated": {summary.Mixture, summary.Threshold},
	} {
		calibration, _ := simulateRun(t, preset, 10_000, 1, failing).calibrated(t)
		fresh := simulateRun(t, preset, 20_000, 2, failing)
		for _, filter := range filters {
			var ofExcited []float32
			// The run starts as often in one state as in the other, so the odds are probabilities as they stand.
			// Shots are grouped by their odds: under −6, −6 to −3, −3 to 0 and so on.
			var claimed, variance, observed [6]float64
			fresh.each(t, calibration, filter, func(prepared int, h fixtures.History, b *Batch, i int) {
				odds := float64(b.LogOdds[i])
				if prepared == 1 {
					ofExcited = append(ofExcited, b.LogOdds[i])
				}
				group := int(max(0, min(5, odds/3+3)))
				p := 1 / (1 + math.Exp(-odds))
				claimed[group] += p
				variance[group] += p * (1 - p)
				if h.Jumps > 0 && h.FirstJump < fresh.blind {
					h.Initial = 1 - h.Initial
				}
				observed[group] += float64(h.Initial)
			})
			slices.Sort(ofExcited)
			if median := ofExcited[len(ofExcited)/2]; median < 5 {
				t.Errorf("%s: the median log-odds of excited shots is %.2f", filter, median)
			}
			for group := range claimed {
				// Besides the counting noise, the calibration's T1 is known to about a tenth.
				// Upward jumps in a few shots of ten thousand are too rare for integrated shots to show, and are not in their odds.
				unseen := 10 * math.Ceil(fresh.blind)
				if math.Abs(claimed[group]-observed[group]) > 4*math.Sqrt(variance[group]+1)+0.15*variance[group]+unseen {
					t.Errorf("%s, group %d: %.1f shots should have started excited, and %.0f did", filter, group, claimed[group], observed[group])
				}
			}
		}
	}
}

func TestEveryCountIsThatOfTheOutcome(t *testing.T) {
	for _, preset := range []string{"transmon", "integrated"} {
		run := simulateRun(t, preset, 4000, 1, func(q *fixtures.Qubit) { q.Leakage, q.SNR = 0.1, 1000 })
		calibration, calibrated := run.calibrated(t)
		for filter, heldOut := range calibrated.Filters {
			confusion := [][]int{{0, 0}, {0, 0}}
			leaked := 0
			r := run.each(t, calibration, filter, func(prepared int, _ fixtures.History, b *Batch, i int) {
				confusion[prepared][b.Outcome[i]]++
				if b.State[i] != b.Outcome[i] {
					leaked += int(b.State[i]) / 2
				}
			})
			assigned := []int{confusion[0][0] + confusion[1][0], confusion[0][1] + confusion[1][1]}
			if !slices.EqualFunc(r.Filters[filter].Confusion, confusion, slices.Equal) || !slices.Equal(r.Assigned, assigned) {
				t.Errorf("%s: the outcomes give %v, the confusion is %v and assigned %v", filter, confusion, r.Filters[filter].Confusion, r.Assigned)
			}
			if plain := float64(confusion[0][0]+confusion[1][1])/4000 - 1; math.Abs(heldOut.Fidelity.Value-plain) > 0.005 {
				t.Errorf("%s: the held-out F is %.4f, and the plain count %.4f", filter, heldOut.Fidelity.Value, plain)
			}
			if leaked < 320 || leaked > 480 || leaked != r.Leakage.Shots[0]+r.Leakage.Shots[1] {
				t.Errorf("%s: %d shots have state 2, and the summary says %+v", filter, leaked, r.Leakage)
			}
		}
	}
}

func TestTheErrorBudgetMatchesTheHistoriesOfTheWrongShots(t *testing.T) {
	const count = 40_000
	// The four causes differ in size by more than the tolerance, so that no two can be swapped.
	run := simulateRun(t, "transmon", count, 1, func(q *fixtures.Qubit) {
		q.T1, q.SNR, q.UpRate, q.Thermal, q.PulseError = 5e-6, 40, 1e4, 0.008, 0.002
	})
	calibration, r := run.calibrated(t)
	var counted summary.Budget
	run.each(t, calibration, summary.Bayes, func(prepared int, h fixtures.History, b *Batch, i int) {
		switch {
		case int(b.Outcome[i]) == prepared:
		case int(h.Initial) != prepared:
			counted.Preparation += 1.0 / count
		case h.Jumps == 0:
			counted.Overlap += 1.0 / count
		case prepared == 1:
			counted.Decay += 1.0 / count
		default:
			counted.Excitation += 1.0 / count
		}
	})
	t.Logf("the budget is %+v, and the histories give %+v", *r.Budget, counted)
	for cause, pair := range map[string][2]float64{
		"overlap": {r.Budget.Overlap, counted.Overlap}, "decay": {r.Budget.Decay, counted.Decay},
		"excitation": {r.Budget.Excitation, counted.Excitation}, "preparation": {r.Budget.Preparation, counted.Preparation},
	} {
		// A failed preparation and an early jump look alike, which the last term allows for.
		if math.Abs(pair[0]-pair[1]) > 3*math.Sqrt(pair[1]/count)+0.002 {
			t.Errorf("%s: the budget has %.4f, and the histories %.4f", cause, pair[0], pair[1])
		}
	}
}

func TestFinalStateAndPlanFollowAQubitThatLeaksAndReturns(t *testing.T) {
	const (
		count        = 4000
		leakedInTrue = 3 // fixtures' number for the leaked level
	)
	run := simulateRun(t, "ionizing", count, 1, func(*fixtures.Qubit) {})
	calibration, _ := run.calibrated(t)
	var ended, found [leakedInTrue + 1]float64
	run.each(t, calibration, summary.Bayes, func(_ int, h fixtures.History, b *Batch, i int) {
		ended[h.Final]++
		if b.FinalState[i] == min(h.Final, 2) {
			found[h.Final]++
		}
	})
	// A jump in about the last cavity lifetime cannot be seen.
	for level, least := range map[int]float64{0: 0.98, 1: 0.98, leakedInTrue: 0.85} {
		if found[level] < least*ended[level] || ended[level] == 0 {
			t.Errorf("final_state is right for %g of the %g shots that end in level %d", found[level], ended[level], level)
		}
	}

	scene, err := fixtures.Preset("ionizing")
	if err != nil {
		t.Fatal(err)
	}
	scene.Shots = count
	scene.Qubits[0].SNR /= 10
	limit, err := scene.Limit(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	predictions, err := calibration.Entries()[0].Predict(calibrate.Change{GainDB: -10})
	if err != nil {
		t.Fatal(err)
	}
	// The limit is a count too, with a standard error of 0.005.
	if bayes := predictions[len(predictions)-1].Fidelity; limit < bayes.Low-0.01 || limit > bayes.High+0.01 {
		t.Errorf("with 10 dB more noise the plan gives %+v, and the true device %.4f", bayes, limit)
	}
}

func TestEmptyValuesGiveErrors(t *testing.T) {
	var calibration calibrate.Calibration
	var entry calibrate.Entry
	input := InMemory(calibrate.Shape{Samples: 1, Channels: 1}, []float32{1})
	_, selectErr := calibration.Select("", 0)
	_, runErr := Run(t.Context(), input, &calibration, Options{})
	_, nilErr := Run(t.Context(), input, nil, Options{})
	_, newErr := New(&entry, "")
	_, weightsErr := entry.Weights("")
	_, predictErr := entry.Predict(calibrate.Change{})
	_, _, evaluateErr := entry.Evaluate(nil, nil)
	_, classifyErr := new(Classifier).Classify(nil)
	_, _, inputErr := calibrate.Run(t.Context(), nil, calibrate.Options{})
	for i, err := range []error{calibration.Save(t.TempDir() + "/c.json"), selectErr, runErr, nilErr, newErr, weightsErr, predictErr, evaluateErr, classifyErr, inputErr} {
		if err == nil {
			t.Errorf("call %d gave no error", i)
		}
	}
	if entry.Qubit() != "" || entry.Filters() != nil || entry.T1() != nil || calibration.Entries() != nil {
		t.Error("an empty entry holds something")
	}
}
