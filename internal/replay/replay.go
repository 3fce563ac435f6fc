// Package replay runs a detector over every shot of a readout line, once and in constant memory, and counts the outcomes.
// It lies below both calibrate and classify, since a calibration is scored on every shot before it is saved.
package replay

import (
	"context"

	"qreplay/internal/shots"
)

// Qubit says how one qubit's shots are judged.
type Qubit struct {
	Detector Detector
	Task     Task
	// HeldOut, for each stream, replaces the verdicts on the shots that the detector was fitted to.
	HeldOut [][]HeldOut
}

// Block is the outcome for a block of shots.
type Block struct {
	Qubits []Judged
	Beside [][]shots.Label // the labels of the source's neighbours
}

// Run judges every shot and returns each qubit's account. It also hands each block to consume, in file order.
func Run(ctx context.Context, source shots.Source, qubits []Qubit, workers int, consume func(shots.Range, *Block) error) ([]*Account, error) {
	engines := make([]Engine, len(qubits))
	accounts := make([]*Account, len(qubits))
	for q, qubit := range qubits {
		engines[q] = qubit.Detector.Prepare(qubit.Task)
		accounts[q] = newAccount(source, q, qubit)
	}
	newWorker := func() func(shots.Range, shots.Block, *Block) {
		w := &worker{source: source, qubits: qubits}
		for _, engine := range engines {
			w.judges = append(w.judges, engine.NewWorker(source.Format.Type))
		}
		return w.judge
	}
	repeats := NewRepeats(accounts[0].Info, source)
	err := shots.Ordered(ctx, source, source.Blocks, workers, newWorker, func(r shots.Range, b *Block) error {
		b.markRepeats(repeats)
		for q := range b.Qubits {
			b.Qubits[q].group()
		}
		for _, account := range accounts {
			account.add(r, b)
		}
		return consume(r, b)
	})
	return accounts, err
}

// markRepeats goes by the first qubit's fingerprints, since the qubits of a line share their shots.
func (b *Block) markRepeats(repeats *Repeats) {
	for i, fingerprint := range b.Qubits[0].Fingerprints {
		if !repeats.Seen(fingerprint) {
			continue
		}
		for q := range b.Qubits {
			if status := &b.Qubits[q].Status[i]; *status == Good {
				*status = Repeated
			}
		}
	}
}

type worker struct {
	source shots.Source
	qubits []Qubit
	judges []Worker
}

func (w *worker) judge(r shots.Range, block shots.Block, out *Block) {
	stream := w.source.Streams[r.Stream]
	out.Qubits = shots.Resize(out.Qubits, len(w.qubits))
	for q, qubit := range w.qubits {
		judged := &out.Qubits[q]
		judged.Labels = shots.Resize(judged.Labels, r.Count)
		stream.Labels(judged.Labels, r.First, q)
		w.judges[q].Judge(judged, block, stream)
		copy(judged.Low, block.Lows)
		copy(judged.High, block.Highs)
		judged.uniform = append(judged.uniform[:0], judged.Calls[0].Outcome...)
		if qubit.HeldOut != nil {
			judged.replace(r.First, qubit.HeldOut[r.Stream])
		}
	}
	out.Beside = shots.Resize(out.Beside, len(w.source.Neighbours))
	for k, neighbour := range w.source.Neighbours {
		out.Beside[k] = shots.Resize(out.Beside[k], r.Count)
		neighbour.Streams[r.Stream].Labels(out.Beside[k], r.First, 0)
	}
}
