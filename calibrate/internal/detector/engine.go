package detector

import (
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/replay"
	"qreplay/internal/shots"
)

// Tile holds up to simd.Lanes shots, one in each lane, with what the engine has worked out for its filters.
type Tile struct {
	Count    int
	Features []simd.Row
	// Extras holds as many of the detector's extra rows as the filters need.
	Extras []simd.Row
	// Projections holds the mean I and Q, and then a row for each call of Engine.Project.
	Projections []simd.Row
	// Prepared is the model's log-likelihood under each preparation, up to a constant, where a filter needs it.
	Prepared []simd.Row
	// Initial is likewise that of each prepared state at the record's start, where the task asks for log-odds or for it.
	Initial []simd.Row
	// Final and Leaked are the tile's part of the verdicts, for the model to fill in.
	Final  []uint8
	Leaked []bool
}

// Point is a shot's mean I and Q over the boxcar's window. For an integrated shot it is the shot itself.
func (t *Tile) Point(lane int) [2]float32 {
	return [2]float32{t.Projections[0][lane], t.Projections[1][lane]}
}

// logOddsOf gives the log-likelihood ratio of a state over the ground state, at the record's start.
func (t *Tile) logOddsOf(odds []float32, state shots.Label) {
	if len(odds) == 0 {
		return
	}
	var ratios [1]simd.Row
	simd.Subtract(ratios[:], t.Initial[state:], t.Initial[shots.Ground:])
	copy(odds, ratios[0][:])
}

// Engine is a detector that is ready for a task. It is safe for concurrent use.
type Engine struct {
	Detector *Detector
	Task     replay.Task

	weights, bias []float64
	kernels       *simd.Matrix
	extraKernels  []extraKernel
	extraRows     int
	needsModel    bool
	newEvaluator  func() evaluator // nil where the model is not needed
	newScorers    []func() Scorer
}

// extraKernel is the part of a kernel that acts on the extra rows.
type extraKernel struct {
	row    int // in Tile.Projections
	matrix *simd.Matrix
}

// Prepare makes the detector ready for a task.
func (d *Detector) Prepare(task replay.Task) replay.Engine { return newEngine(d, task) }

func newEngine(d *Detector, task replay.Task) *Engine {
	e := &Engine{Detector: d, Task: task, needsModel: d.Leaks() || task.Initial && d.model() != nil}
	for _, kernel := range d.MeanKernels() {
		e.Project(kernel, 0)
	}
	for _, name := range task.Filters {
		e.newScorers = append(e.newScorers, d.Filter(name).Prepare(e))
	}
	e.kernels = simd.NewMatrix(len(e.bias), d.Front.Features(), e.weights, e.bias)
	if e.needsModel {
		e.newEvaluator = d.model().prepare(task)
	}
	return e
}

// Project asks for kernel·features + bias of each shot, and returns its row in Tile.Projections.
// One product of matrices then serves all filters.
func (e *Engine) Project(kernel []float64, bias float64) int {
	row := len(e.bias)
	own := e.Detector.Front.Features()
	e.weights = append(e.weights, kernel[:own]...)
	e.bias = append(e.bias, bias)
	if rest := kernel[own:]; len(rest) > 0 {
		e.NeedExtras(len(rest))
		e.extraKernels = append(e.extraKernels, extraKernel{row, simd.NewMatrix(1, len(rest), rest, nil)})
	}
	return row
}

// NeedExtras asks for the leading rows of the detector's extras in Tile.Extras.
func (e *Engine) NeedExtras(rows int) { e.extraRows = max(e.extraRows, rows) }

// judge applies the model and the filters to tiles of features, on one goroutine.
type judge struct {
	engine    *Engine
	tile      Tile
	evaluator evaluator
	scorers   []Scorer
	extraSum  [1]simd.Row
}

func (e *Engine) newJudge() *judge {
	j := &judge{engine: e, tile: Tile{Projections: make([]simd.Row, len(e.bias))}}
	if e.newEvaluator != nil {
		j.evaluator = e.newEvaluator()
	}
	for _, newScorer := range e.newScorers {
		j.scorers = append(j.scorers, newScorer())
	}
	return j
}

// apply fills in the verdicts on count shots from first on.
func (j *judge) apply(out *replay.Verdicts, first, count int, features []simd.Row) {
	end := first + count
	tile := &j.tile
	tile.Count = count
	tile.Features = features
	tile.Final = out.Final[first:end]
	tile.Leaked = out.Leaked[first:end]
	j.engine.kernels.Apply(tile.Projections, features)
	for _, extra := range j.engine.extraKernels {
		extra.matrix.Apply(j.extraSum[:], tile.Extras)
		sum := tile.Projections[extra.row : extra.row+1]
		simd.Add(sum, sum, j.extraSum[:])
	}
	if j.evaluator != nil {
		j.evaluator.evaluate(tile)
	}
	for k, odds := range out.Initial {
		tile.logOddsOf(odds[first:end], shots.Label(k+1))
	}
	for k, score := range j.scorers {
		all := &out.Calls[k]
		calls := replay.Calls{Score: all.Score[first:end], Outcome: all.Outcome[first:end]}
		if j.engine.Task.LogOdds {
			calls.LogOdds = all.LogOdds[first:end]
		}
		score(calls, tile)
	}
}

// worker takes stored shots through the front end to a judge.
type worker struct {
	*judge
	intake *Intake
	usable [simd.Lanes]shots.Label
}

// NewWorker makes the scratch space of one goroutine.
func (e *Engine) NewWorker(stored shots.Type) replay.Worker {
	w := &worker{judge: e.newJudge(), intake: NewIntake(e.Detector, e.extraRows, stored)}
	w.tile.Extras = w.intake.Extras
	return w
}

// Judge fills in out for a block of a stream.
func (w *worker) Judge(out *replay.Judged, block shots.Block, stream shots.Stream) {
	task := w.engine.Task
	sums := task.Sums && w.evaluator != nil
	total, size := block.Len(), block.Format.Bytes()
	out.Reset(task, total)
	if task.Initial && w.evaluator != nil {
		out.Initial = shots.Resize(out.Initial, w.engine.Detector.States-1)
		for k := range out.Initial {
			out.Initial[k] = shots.Resize(out.Initial[k], total)
		}
	}
	for first := 0; first < total; first += simd.Lanes {
		end := min(total, first+simd.Lanes)
		w.intake.Take(block.Data[first*size : end*size])
		for i := first; task.Correction != nil && i < end; i++ {
			w.intake.Correct(task.Correction, i-first, stream.Position(block.First+i))
		}
		w.apply(&out.Verdicts, first, end-first, w.intake.Features)
		w.record(out, first, end)
		if sums {
			w.addSums(out.Labels[first:end])
		}
	}
	out.Sums = nil
	if sums {
		out.Sums = w.evaluator.takeSums()
	}
}

// record keeps what the front end saw of the tile's shots.
func (w *worker) record(out *replay.Judged, first, end int) {
	copy(out.Status[first:end], w.intake.Status[:])
	copy(out.Low[first:end], w.intake.Extremes.Low[:])
	copy(out.High[first:end], w.intake.Extremes.High[:])
	points := out.Points[first:end]
	i, q := w.tile.Projections[0][:len(points)], w.tile.Projections[1][:len(points)]
	for lane := range points {
		points[lane][0] = i[lane]
		points[lane][1] = q[lane]
	}
	if w.engine.Detector.Screen.DropRepeats {
		out.Fingerprints = append(out.Fingerprints, w.intake.Fingerprints[:end-first]...)
	}
}

func (w *worker) addSums(labels []shots.Label) {
	for lane, label := range labels {
		w.usable[lane] = label
		if w.intake.Status[lane] != replay.Good {
			w.usable[lane] = shots.Skip
		}
	}
	w.evaluator.addSums(w.usable[:len(labels)])
}
