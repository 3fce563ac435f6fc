package ingest

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/catalog"
	"qreplay/internal/shots"
)

type (
	// Label says what preceded a shot: a prepared state, or one of the roles of shots that have none.
	Label = shots.Label
	// Format describes one shot: the type of its values, its samples and its channels.
	Format = shots.Format
	// Block is a run of consecutive shots, each in time order with the channels interleaved.
	Block = shots.Block
	// Units maps stored values to physical ones.
	Units = shots.Units
	// Setting is the value of a swept parameter.
	Setting = catalog.Setting
)

// The labels.
const (
	Ground     = shots.Ground
	Excited    = shots.Excited
	Second     = shots.Second
	Herald     = shots.Herald // read just before the next shot's preparation
	Unlabelled = shots.Unlabelled
	Skip       = shots.Skip
)

// The types of the values in a Block, as Format.Type gives them.
const (
	Int8    = shots.Int8
	Uint8   = shots.Uint8
	Int16   = shots.Int16
	Uint16  = shots.Uint16
	Float32 = shots.Float32
	Float64 = shots.Float64
)

// Run is an open input: one file, or several that make one experiment.
type Run struct {
	Name     string
	Files    []string  // every file that the shots lie in
	Layout   string    // whose way of saving was recognised
	Assumed  []string  // each choice that was made for the user
	Flags    []string  // the words of a command line that make the same choices
	Acquired time.Time // zero if the file does not say
	Readouts []*Readout

	open []io.Closer
}

// Readout is the shots of one qubit, or of one multiplexed line, at one sweep point.
type Readout struct {
	Qubits  []string // one for each column of labels
	Sweep   []Setting
	Format  Format
	Units   Units
	Dt      float64 // seconds; 0 without a time base, and for integrated shots
	Streams []*Stream

	reference shots.Reference
}

// Stream is one dataset's shots, in acquisition order.
type Stream struct {
	Name  string
	Shots int
	// BlockShots is the grain of the storage: reads that start at its multiples decode nothing twice.
	BlockShots int

	file      string
	view      *array.View
	labels    labeller
	reference *Stream // the records of a phase reference, if they lie apart
	heralds   *Stream // if they lie apart; this stream then gives a herald and a shot in turn
}

// A labeller fills dst with the labels of one qubit's shots from first on. It is safe for concurrent use.
type labeller func(dst []Label, first, qubit int)

// Labels fills dst with the labels of the shots from first on, for the qubit with that index in Readout.Qubits.
func (s *Stream) Labels(dst []Label, first, qubit int) { s.labels(dst, first, qubit) }

// Reader reads the shots of a stream. It is for one goroutine.
type Reader struct {
	stream  *Stream
	reader  *array.Reader
	heralds *Reader
	joined  *[]byte // a pointer, so that a Reader stays comparable
}

// NewReader returns a reader with buffers of its own.
func (s *Stream) NewReader() *Reader {
	if s.heralds != nil {
		return &Reader{stream: s, reader: s.view.NewReader(s.BlockShots / 2), heralds: s.heralds.NewReader(), joined: new([]byte)}
	}
	return &Reader{stream: s, reader: s.view.NewReader(s.BlockShots)}
}

// Read returns count shots from first on, as they are stored. The block is valid until the next call.
func (r *Reader) Read(first, count int) (Block, error) {
	s := r.stream
	if first < 0 || count < 0 || count > s.Shots-first {
		return Block{}, fmt.Errorf("%s: %s has %d shots, so %d cannot be read from shot %d", s.file, s.Name, s.Shots, count, first)
	}
	if r.heralds != nil {
		data, err := r.readWithHeralds(first, count)
		return Block{Format: s.view.Format(), First: first, Data: data}, err
	}
	data, err := r.reader.Read(first, count)
	if err != nil {
		return Block{}, fmt.Errorf("%s: %w", s.file, err)
	}
	return Block{Format: s.view.Format(), First: first, Data: data}, nil
}

// Close closes the files. No reader may be used afterwards.
func (r *Run) Close() error {
	var err error
	for _, closer := range slices.Backward(r.open) {
		err = errors.Join(err, closer.Close())
	}
	r.open = nil
	return err
}
