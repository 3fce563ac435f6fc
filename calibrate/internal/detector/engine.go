package detector

import (
	"slices"

	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/linear"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/iq"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// MostFilters is the most filters that one detector has.
const MostFilters = 5

// Verdict is what the filters make of one shot. The arrays follow Engine.Filters.
type Verdict struct {
	// Score is positive for excited rather than ground: in σ for a linear filter, and in log-odds otherwise.
	Score [MostFilters]float32
	// State is the call among all prepared states.
	State [MostFilters]uint8
	// Final is the likeliest state at the record's end, from the Bayes filter.
	Final uint8
	// Leaked says that the shot fits no prepared state.
	Leaked bool
}

// Engine is a detector made ready to apply some of its filters. It is safe for concurrent use.
type Engine struct {
	Detector *Detector
	Filters  []summary.Filter
	// Final asks for Verdict.Final.
	Final bool

	linear  []*linear.Filter // the leading filters
	kernels *simd.Matrix     // the mean I and Q, then one or three for each linear filter
	rows    int
	scorer  *hmm.Scorer
}

// NewEngine prepares the named filters, which must be the detector's and in its order.
func NewEngine(d *Detector, filters []summary.Filter) *Engine {
	e := &Engine{Detector: d, Filters: filters}
	means := d.MeanKernels()
	weights, bias := slices.Concat(means[:]...), []float64{0, 0}
	for _, name := range filters {
		f := d.Linear[name]
		if f == nil {
			continue
		}
		e.linear = append(e.linear, f)
		weights, bias = append(weights, f.Kernel...), append(bias, -f.Threshold)
		if f.Ternary != nil {
			weights, bias = slices.Concat(weights, f.Ternary.Kernels[0], f.Ternary.Kernels[1]), append(bias, 0, 0)
		}
	}
	e.rows, e.kernels = len(bias), simd.NewMatrix(len(bias), d.Front.Features(), weights, bias)
	if d.Model != nil && (len(e.linear) < len(filters) || d.Model.Leaks()) {
		e.scorer = hmm.NewScorer(d.Model)
	}
	return e
}

// State is the first filter's call, or 2 for a leaked shot of a two-state run.
func (e *Engine) State(v *Verdict) uint8 {
	if v.Leaked && e.Detector.States == 2 {
		return uint8(shots.Second)
	}
	return v.State[0]
}

// Worker is one goroutine's use of an Engine.
type Worker struct {
	engine *Engine
	linear []simd.Row
	scores *hmm.Scores
	final  []simd.Row
	rates  *hmm.RateScorer
}

// NewWorker makes the scratch space.
func (e *Engine) NewWorker() *Worker {
	w := &Worker{engine: e, linear: make([]simd.Row, e.rows)}
	if e.scorer != nil {
		w.scores, w.final = e.scorer.NewScores(), make([]simd.Row, e.Detector.Model.States())
	}
	return w
}

// Judge fills in a verdict for each of the leading lanes of a tile.
func (w *Worker) Judge(verdicts []Verdict, features []simd.Row) {
	e := w.engine
	clear(verdicts)
	e.kernels.Apply(w.linear, features)
	rows := w.linear[2:]
	for k, f := range e.linear {
		for l := range verdicts {
			verdicts[l].Score[k], verdicts[l].State[k] = rows[0][l], excited(rows[0][l])
		}
		rows = rows[1:]
		if f.Ternary != nil {
			for l := range verdicts {
				verdicts[l].State[k] = uint8(f.Ternary.Plane.Assign(iq.Point{float64(rows[0][l]), float64(rows[1][l])}))
			}
			rows = rows[2:]
		}
	}
	if e.scorer != nil {
		w.judgeBayes(verdicts, features)
	} else if mix := e.Detector.Mixture; mix != nil && (len(e.linear) < len(e.Filters) || mix.Leaks()) {
		w.judgeMixture(verdicts)
	}
}

// Point is the mean I and Q of a shot in the tile last judged. For an integrated shot it is the shot itself.
func (w *Worker) Point(lane int) [2]float32 { return [2]float32{w.linear[0][lane], w.linear[1][lane]} }

func excited(score float32) uint8 {
	if score > 0 {
		return 1
	}
	return 0
}

// call records the likelihood-based filter's verdict from the log-likelihoods of ground, excited and second.
func (e *Engine) call(v *Verdict, ground, upper, second float32) {
	k := len(e.linear)
	v.Score[k] = upper - ground - float32(e.Detector.LogOddsThreshold)
	v.State[k] = excited(v.Score[k])
	if e.Detector.States > 2 && second > max(ground, upper) {
		v.State[k] = 2
	}
}

func (w *Worker) judgeBayes(verdicts []Verdict, features []simd.Row) {
	e, m := w.engine, w.engine.Detector.Model
	e.scorer.Score(w.scores, features)
	prepared := w.scores.Prepared
	for l := range verdicts {
		e.call(&verdicts[l], prepared[0][l], prepared[1][l], prepared[len(prepared)-1][l])
	}
	if !m.Leaks() && !e.Final {
		return
	}
	initial := e.scorer.Initial(w.scores)
	if m.Leaks() {
		for l := range verdicts {
			verdicts[l].Leaked = initial[m.States()-1][l] > 0.5
		}
	}
	if e.Final {
		e.scorer.Final(w.final, w.scores, initial)
		best := w.final[0]
		for state := 1; state < len(w.final); state++ {
			for l := range verdicts {
				if p := w.final[state][l]; p > best[l] {
					best[l], verdicts[l].Final = p, uint8(state)
				}
			}
		}
	}
}

func (w *Worker) judgeMixture(verdicts []Verdict) {
	e := w.engine
	var buffer [3]float64
	logs := buffer[:e.Detector.States]
	for l := range verdicts {
		point := w.Point(l)
		verdicts[l].Leaked = e.Detector.Mixture.Score(logs, iq.Point{float64(point[0]), float64(point[1])})
		e.call(&verdicts[l], 0, float32(logs[1]-logs[0]), float32(logs[len(logs)-1]-logs[0]))
	}
}

// AddRates adds the tile last judged to the sums that sharpen the model's rates. It needs the Bayes filter.
func (w *Worker) AddRates(labels []shots.Label) {
	if w.rates == nil {
		w.rates = w.engine.scorer.NewRateScorer()
	}
	w.rates.Add(w.scores, labels)
}

// TakeRates returns those sums, or nil if there are none, and starts afresh.
func (w *Worker) TakeRates() *hmm.RateScores {
	if w.rates == nil {
		return nil
	}
	return w.rates.Take()
}
