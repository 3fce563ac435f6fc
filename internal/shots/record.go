// Package shots describes raw shots as they pass from a file to the numerical stages, and reads them on all cores.
// Results are handed on in file order, so that no outcome depends on the number of workers.
package shots

import "strconv"

// Type is the stored type of a value, in the machine's byte order.
// A type that is not listed arrives as Float64.
type Type uint8

// The types that the vector kernels read directly.
const (
	Int8 Type = iota
	Uint8
	Int16
	Uint16
	Float32
	Float64
)

// Size is the number of bytes in one value.
func (t Type) Size() int { return [...]int{1, 1, 2, 2, 4, 8}[t] }

// Integer reports whether values are digitizer codes.
func (t Type) Integer() bool { return t < Float32 }

// Format describes one shot. Values run in time order with the channels interleaved: I0 Q0 I1 Q1 ...
type Format struct {
	Type     Type
	Samples  int // 1 for integrated shots
	Channels int // 1 for a real signal, 2 for I and Q
}

// Values is the number of values in one shot.
func (f Format) Values() int { return f.Samples * f.Channels }

// Bytes is the size of one shot.
func (f Format) Bytes() int { return f.Values() * f.Type.Size() }

// Block is a run of consecutive shots.
type Block struct {
	Format Format
	First  int // the first shot's row in its stream
	Data   []byte
	// Lows and Highs are each shot's extreme values as they were stored, where Data has been worked out from those.
	Lows, Highs []float32
}

// Len is the number of shots.
func (b Block) Len() int { return len(b.Data) / b.Format.Bytes() }

// Shot returns the bytes of shot i, counted from the start of the block.
func (b Block) Shot(i int) []byte {
	size := b.Format.Bytes()
	return b.Data[i*size : (i+1)*size]
}

// Label says what preceded a shot: a prepared state from 0 up, or one of the roles below.
type Label uint8

// The prepared states, and the roles of shots that have none.
const (
	Ground Label = iota
	Excited
	Second

	Herald     Label = 253 // read just before the next shot's preparation
	Unlabelled Label = 254
	Skip       Label = 255
)

// Prepared reports whether the label names a prepared state.
func (l Label) Prepared() bool { return l < Herald }

// String names the label.
func (l Label) String() string {
	switch l {
	case Ground:
		return "ground"
	case Excited:
		return "excited"
	case Second:
		return "second"
	case Herald:
		return "herald"
	case Unlabelled:
		return "unlabelled"
	case Skip:
		return "skipped"
	}
	return strconv.Itoa(int(l))
}

// Units maps a stored value v of channel c to Gain[c]·v + Offset[c] in the unit Name.
type Units struct {
	Name   string     `json:"name"`
	Gain   [2]float64 `json:"gain"`
	Offset [2]float64 `json:"offset"`
}

// StoredUnits leaves values as they are stored.
func StoredUnits() Units { return Units{Gain: [2]float64{1, 1}} }
