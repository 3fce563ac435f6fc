package array

import (
	"slices"

	"qreplay/ingest/internal/store"
	"qreplay/internal/shots"
)

// Axis is a way to step through an array: index k lies at k·Step along the stored axis.
// Several may share a stored axis, as when shots are joined end to end.
type Axis struct{ Stored, Step, Length int }

// Channel is where the values of I, Q or a real signal lie.
type Channel struct {
	Array  *Array
	Field  int   // of the array's type
	Origin []int // the index of the first sample of the first shot
}

// Polar says that the two channels hold a magnitude and a phase.
type Polar struct {
	Radians  float64 // in one unit of phase; 0 if the channels are not polar
	Decibels bool    // the magnitude is 20·log₁₀ of an amplitude
}

// View presents arrays as a list of shots.
type View struct {
	Channels []Channel
	Shots    []Axis // outermost first
	Time     Axis   // of length 1 for integrated shots

	Type  shots.Type   // of the blocks: NativeType, or Float64
	Scale *shots.Units // applied to the values if not nil; needs Float64
	Polar Polar        // turned into I and Q after scaling; needs Float64
}

// NativeType is the narrowest type that carries the stored numbers.
func (v *View) NativeType() shots.Type {
	t := blockType(v.Channels[0].number())
	if blockType(v.Channels[len(v.Channels)-1].number()) != t {
		return shots.Float64
	}
	return t
}

func (c Channel) number() store.Number { return c.Array.Type.Fields[c.Field].Number }

// Format describes the shots in the view's blocks.
func (v *View) Format() shots.Format {
	return shots.Format{Type: v.Type, Samples: v.Time.Length, Channels: len(v.Channels)}
}

// Len is the number of shots.
func (v *View) Len() int { return lengthOf(v.Shots) }

// Cost is the number of bytes that must be decoded to read the first shots of one channel.
func (v *View) Cost(shots int) int {
	return v.Channels[0].Array.Cost(v.storedBox(v.Channels[:1], v.shotBox(0, shots)))
}

func lengthOf(axes []Axis) int {
	lengths := make([]int, len(axes))
	for i, axis := range axes {
		lengths[i] = axis.Length
	}
	return store.Elements(lengths)
}

// shotBox is the largest box of the shot axes that starts at shot first and holds at most count consecutive shots.
func (v *View) shotBox(first, count int) Box {
	box := Whole(make([]int, len(v.Shots)))
	whole := true // the inner axes are all covered
	for i, axis := range slices.Backward(v.Shots) {
		box.Start[i] = first % axis.Length
		box.Count[i] = 1
		if whole {
			box.Count[i] = max(1, min(count, axis.Length-box.Start[i]))
		}
		whole = whole && box.Count[i] == axis.Length
		first = first / axis.Length
		count = count / axis.Length
	}
	return box
}

// storedBox is the least box of the array that holds the given shots.
func (v *View) storedBox(channels []Channel, shots Box) Box {
	first := channels[0].Origin
	last := channels[len(channels)-1].Origin
	box := Whole(first)
	for i := range first {
		box.Start[i] = min(first[i], last[i])
		box.Count[i] = max(first[i], last[i]) - box.Start[i] + 1
	}
	for i, axis := range v.Shots {
		box.Start[axis.Stored] += shots.Start[i] * axis.Step
		box.Count[axis.Stored] += (shots.Count[i] - 1) * axis.Step
	}
	box.Count[v.Time.Stored] += (v.Time.Length - 1) * v.Time.Step
	return box
}
