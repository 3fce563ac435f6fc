// Package pass streams every shot of a readout line through its qubits' detectors, once, in constant memory.
package pass

import (
	"context"
	"sort"

	"qreplay/calibrate/internal/crossfit"
	"qreplay/calibrate/internal/detector"
	"qreplay/calibrate/internal/features"
	"qreplay/calibrate/internal/hmm"
	"qreplay/calibrate/internal/simd"
	"qreplay/internal/shots"
)

// Qubit says how one qubit's shots are judged.
type Qubit struct {
	Engine     *detector.Engine
	Correction detector.Correction // or nil
	// HeldOut replaces the verdicts of the shots that the detector was fitted to.
	HeldOut [][]crossfit.HeldOut
	// Rates asks for the sums that sharpen the model's rates.
	Rates bool
}

// Judged is one qubit's outcome for a block of shots. It is valid during the call that receives it.
type Judged struct {
	Labels   []shots.Label
	Status   []features.Status
	Verdicts []detector.Verdict
	Points   [][2]float32
	Rates    *hmm.RateScores
}

// Block is the outcome for a block of shots.
type Block struct {
	Qubits    []Judged
	Beside    [][]shots.Label // the labels of the source's neighbours
	Low, High []float32       // each shot's extreme values

	fingerprints []uint64
}

// Run judges every shot and hands the blocks to consume in file order.
func Run(ctx context.Context, source shots.Source, qubits []Qubit, workers int, consume func(shots.Range, *Block) error) error {
	var repeats *features.Repeats
	if qubits[0].Engine.Detector.Screen.DropRepeats {
		repeats = &features.Repeats{}
	}
	newWorker := func() func(shots.Range, shots.Block, *Block) {
		w := &worker{source: source, qubits: qubits, fingerprint: repeats != nil}
		for _, q := range qubits {
			d := q.Engine.Detector
			w.intakes, w.judges = append(w.intakes, detector.NewIntake(d.Front, d.Screen, source.Format.Type)), append(w.judges, q.Engine.NewWorker())
		}
		return w.judge
	}
	return shots.Ordered(ctx, source, source.Blocks, workers, newWorker, func(r shots.Range, b *Block) error {
		for i, fingerprint := range b.fingerprints {
			if !repeats.Seen(fingerprint) {
				continue
			}
			for q := range b.Qubits {
				if status := &b.Qubits[q].Status[i]; *status == features.Good {
					*status = features.Repeated
				}
			}
		}
		return consume(r, b)
	})
}

type worker struct {
	source      shots.Source
	qubits      []Qubit
	fingerprint bool
	intakes     []*detector.Intake
	judges      []*detector.Worker
}

func (w *worker) judge(r shots.Range, block shots.Block, out *Block) {
	out.Qubits, out.Low, out.High = shots.Resize(out.Qubits, len(w.qubits)), shots.Resize(out.Low, r.Count), shots.Resize(out.High, r.Count)
	for q := range out.Qubits {
		j := &out.Qubits[q]
		j.Labels, j.Status = shots.Resize(j.Labels, r.Count), shots.Resize(j.Status, r.Count)
		j.Verdicts, j.Points = shots.Resize(j.Verdicts, r.Count), shots.Resize(j.Points, r.Count)
		w.source.Streams[r.Stream].Labels(j.Labels, r.First, q)
	}
	out.Beside = shots.Resize(out.Beside, len(w.source.Neighbours))
	for k, neighbour := range w.source.Neighbours {
		out.Beside[k] = shots.Resize(out.Beside[k], r.Count)
		neighbour.Streams[r.Stream].Labels(out.Beside[k], r.First, 0)
	}
	if w.fingerprint {
		out.fingerprints = shots.Resize(out.fingerprints, r.Count)
	}
	size := block.Format.Bytes()
	for first := 0; first < r.Count; first += simd.Lanes {
		end := min(r.Count, first+simd.Lanes)
		for q := range w.qubits {
			w.intakes[q].Take(block.Data[first*size : end*size])
			w.judgeTile(q, r, first, end, &out.Qubits[q])
		}
		copy(out.Low[first:end], w.intakes[0].Extremes.Low[:])
		copy(out.High[first:end], w.intakes[0].Extremes.High[:])
		if w.fingerprint {
			copy(out.fingerprints[first:end], w.intakes[0].Fingerprints[:])
		}
	}
	for q, qubit := range w.qubits {
		out.Qubits[q].Rates = w.judges[q].TakeRates()
		if qubit.HeldOut != nil {
			replace(out.Qubits[q].Verdicts, r.First, qubit.HeldOut[r.Stream])
		}
	}
}

func (w *worker) judgeTile(q int, r shots.Range, first, end int, out *Judged) {
	intake, judge, qubit := w.intakes[q], w.judges[q], &w.qubits[q]
	for lane := 0; lane < end-first && qubit.Correction != nil; lane++ {
		intake.Correct(qubit.Correction, lane, w.source.Streams[r.Stream].Position(r.First+first+lane))
	}
	judge.Judge(out.Verdicts[first:end], intake.Features)
	copy(out.Status[first:end], intake.Status[:])
	for lane := range end - first {
		out.Points[first+lane] = judge.Point(lane)
	}
	if !qubit.Rates {
		return
	}
	var usable [simd.Lanes]shots.Label
	for lane, label := range out.Labels[first:end] {
		if usable[lane] = label; intake.Status[lane] != features.Good {
			usable[lane] = shots.Skip
		}
	}
	judge.AddRates(usable[:end-first])
}

// replace leaves the mark of leakage as it is: a fold may hold too few leaked shots to find their blob.
func replace(verdicts []detector.Verdict, first int, held []crossfit.HeldOut) {
	for i := sort.Search(len(held), func(i int) bool { return held[i].Row >= first }); i < len(held) && held[i].Row < first+len(verdicts); i++ {
		v := &verdicts[held[i].Row-first]
		leaked := v.Leaked
		*v = held[i].Verdict
		v.Leaked = leaked
	}
}
