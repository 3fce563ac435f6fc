package shots

import (
	"context"
	"math"
	"slices"
)

// Shot is one sampled shot. Its slices are valid during the call that receives it.
type Shot struct {
	Stream, Row int
	Data        []byte
	Labels      []Label // one for each qubit
}

// Sample visits a share of the prepared shots, spread over the whole run, in file order.
// shares[q][s] is the share wanted of qubit q's shots of state s; a shot is visited if any qubit wants it.
// The choice depends on row numbers and the shot's length alone, not on how the file is stored.
func Sample(ctx context.Context, source Source, shares [][]float64, workers int, visit func(Shot)) error {
	p := picker{source: source, shares: shares, run: max(1, min(64, 1<<15/source.Format.Values()))}
	for _, ofQubit := range shares {
		for _, share := range ofQubit {
			p.most = max(p.most, share)
		}
	}
	size := source.Format.Bytes()
	newWorker := func() func(Range, Block, *picked) { return p.pick }
	return Ordered(ctx, source, p.ranges, workers, newWorker, func(r Range, got *picked) error {
		for i, row := range got.rows {
			visit(Shot{r.Stream, row, got.data[i*size : (i+1)*size], got.labels[i*source.Qubits : (i+1)*source.Qubits]})
		}
		return nil
	})
}

type picker struct {
	source Source
	shares [][]float64
	most   float64
	run    int // shots are taken in runs of this many, since a read of one shot costs as much
}

type picked struct {
	rows    []int
	data    []byte
	labels  []Label
	columns [][]Label
}

// rank spreads runs evenly over [0, 1). The golden ratio cannot fall into step with a periodic sequence of labels.
func (p *picker) rank(row int) float64 {
	_, fraction := math.Modf(float64(row/p.run) * math.Phi)
	return fraction
}

// ranges yields the part of each block that holds a chosen run.
func (p *picker) ranges(yield func(Range) bool) {
	for block := range p.source.Blocks {
		end := block.First + block.Count
		first, last := end, 0
		for row := block.First; row < end; row = (row/p.run + 1) * p.run {
			if p.rank(row) < p.most {
				first, last = min(first, row), min(end, (row/p.run+1)*p.run)
			}
		}
		if first < last && !yield(Range{block.Stream, first, last - first}) {
			return
		}
	}
}

func (p *picker) pick(r Range, block Block, out *picked) {
	expected := int(min(1, p.most) * float64(r.Count))
	out.rows = slices.Grow(out.rows[:0], expected)
	out.data = slices.Grow(out.data[:0], expected*p.source.Format.Bytes())
	out.labels = slices.Grow(out.labels[:0], expected*p.source.Qubits)
	out.columns = Resize(out.columns, p.source.Qubits)
	for q := range out.columns {
		out.columns[q] = Resize(out.columns[q], r.Count)
		p.source.Streams[r.Stream].Labels(out.columns[q], r.First, q)
	}
	var rank float64
	runEnd := 0
	for i := range r.Count {
		if row := r.First + i; row >= runEnd {
			rank = p.rank(row)
			runEnd = (row/p.run + 1) * p.run
		}
		wanted := false
		for q, column := range out.columns {
			wanted = wanted || int(column[i]) < len(p.shares[q]) && rank < p.shares[q][column[i]]
		}
		if !wanted {
			continue
		}
		out.rows, out.data = append(out.rows, r.First+i), append(out.data, block.Shot(i)...)
		for _, column := range out.columns {
			out.labels = append(out.labels, column[i])
		}
	}
}
