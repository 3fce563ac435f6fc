package shots

import (
	"errors"
	"fmt"

	"qreplay/internal/summary"
)

// memoryBlockBytes is the size of the blocks in which shots in memory are handed out. They fit the processor's cache.
const memoryBlockBytes = 1 << 18

// InMemory makes a source of one block for each prepared state.
func InMemory(blocks []Block) Source {
	source := Source{Format: blocks[0].Format, Qubits: 1}
	for state, block := range blocks {
		source.Streams = append(source.Streams, memoryStream(block, Label(state)))
	}
	return source
}

func memoryStream(block Block, label Label) Stream {
	size := block.Format.Bytes()
	read := func(first, count int) (Block, error) {
		return Block{Format: block.Format, First: first, Data: block.Data[first*size : (first+count)*size]}, nil
	}
	return Stream{
		Name:       label.String(),
		Shots:      block.Len(),
		BlockShots: max(1, memoryBlockBytes/size),
		Labels: func(dst []Label, _, _ int) {
			for i := range dst {
				dst[i] = label
			}
		},
		NewReader: func() Reader { return read },
	}
}

// Arrays is an Input of one qubit's shots in memory. Each array holds whole shots one after another.
type Arrays[T Value] struct {
	Samples, Channels int
	Dt                float64
	Values            [][]T
	Labels            []Label // one for each array
}

// Shots checks the arrays' lengths.
func (a Arrays[T]) Shots() (*Run, error) {
	if a.Samples < 1 || a.Channels < 1 || a.Channels > 2 || !(a.Dt >= 0) || len(a.Values) == 0 {
		return nil, errors.New("shots in memory need at least one sample, one or two channels, a sample period that is not negative, and an array")
	}
	format := Format{Type: TypeOf[T](), Samples: a.Samples, Channels: a.Channels}
	readout := &Readout{Qubits: []string{DefaultQubit}, Sweep: summary.Sweep{}, Format: format, Units: StoredUnits(), Dt: a.Dt}
	for i, values := range a.Values {
		if len(values)%format.Values() != 0 {
			return nil, fmt.Errorf("the %d values of the %s shots are no whole number of shots of %d", len(values), a.Labels[i], format.Values())
		}
		readout.Streams = append(readout.Streams, memoryStream(Block{Format: format, Data: Raw(values)}, a.Labels[i]))
	}
	return &Run{Layout: "arrays in memory", Readouts: []*Readout{readout}}, nil
}

// TypeOf is the stored type that matches a Go type.
func TypeOf[T Value]() Type {
	switch any(*new(T)).(type) {
	case int8:
		return Int8
	case uint8:
		return Uint8
	case int16:
		return Int16
	case uint16:
		return Uint16
	case float32:
		return Float32
	}
	return Float64
}
