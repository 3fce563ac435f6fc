package array

import (
	"math/rand/v2"
	"slices"

	"qreplay/internal/hdf5"
	"qreplay/internal/shots"
)

// The axes of a random layout.
const (
	stateAxis = iota
	outerAxis
	shotAxis
	timeAxis
	pairAxis
)

// A layout stores the five axes in any order. Shots may be joined to their times, or states to their shots.
type layout struct {
	spec    hdf5.Spec
	axes    [5]Axis
	pairing string // where Q lies: "none", "axis", "field" or "dataset"
}

func randomLayout(random *rand.Rand) layout {
	l := layout{pairing: pick(random, "none", "axis", "axis", "field", "dataset")}
	lengths := [5]int{pick(random, 1, 2), pick(random, 1, 1, 3), 1 + random.IntN(70), pick(random, 1, 3, 8, 21, 40), 1}
	if l.pairing == "axis" {
		lengths[pairAxis] = 2
	}
	order := random.Perm(5)
	if random.IntN(3) == 0 {
		slices.Sort(order)
	}
	for i, role := range order {
		joins := i > 0 && order[i-1] < role && random.IntN(4) == 0
		if !joins {
			l.spec.Shape = append(l.spec.Shape, 1)
		}
		stored := len(l.spec.Shape) - 1
		for _, outer := range order[:i] {
			if l.axes[outer].Stored == stored {
				l.axes[outer].Step *= lengths[role]
			}
		}
		l.axes[role] = Axis{stored, 1, lengths[role]}
		l.spec.Shape[stored] *= lengths[role]
	}
	l.spec.Type = shots.Float64
	l.spec.Stored = hdf5.Number{Class: pick(random, hdf5.Signed, hdf5.Unsigned), Size: pick(random, 1, 2, 2, 4, 8), BigEndian: random.IntN(2) == 0}
	if l.spec.Stored.Size >= 4 && random.IntN(2) == 0 {
		l.spec.Stored.Class = hdf5.Float
	}
	if l.pairing == "field" {
		l.spec.Members = []string{"r", "i"}
	}
	if random.IntN(4) > 0 {
		for _, length := range l.spec.Shape {
			l.spec.Chunk = append(l.spec.Chunk, pick(random, length, length, 1+random.IntN(length), 1+length/8))
		}
		l.spec.Gzip, l.spec.Shuffle, l.spec.Checksum = pick(random, 0, 1, 4), random.IntN(2) == 0, random.IntN(4) == 0
	}
	return l
}

// value is what element k of a dataset holds. It uses every byte of the stored type that a float64 can.
func (l layout) value(name string, k int) float64 {
	n := l.spec.Stored
	hash := rand.NewPCG(uint64(k), uint64(name[0])).Uint64()
	switch bits := min(8*n.Size, 53); {
	case n.Class == hdf5.Unsigned:
		return float64(hash >> (64 - bits))
	case n.Class == hdf5.Signed:
		return float64(int64(hash) >> (64 - bits))
	case n.Size == 4:
		return float64(float32(int64(hash)))
	}
	return float64(int64(hash))
}

func (l layout) view(arrays []*Array, state int, reversed bool) *View {
	v := &View{Shots: []Axis{l.axes[outerAxis], l.axes[shotAxis]}, Time: l.axes[timeAxis]}
	for channel := range 2 {
		c := Channel{Array: arrays[0], Origin: make([]int, len(l.spec.Shape))}
		c.Origin[l.axes[stateAxis].Stored] += state * l.axes[stateAxis].Step
		switch l.pairing {
		case "axis":
			c.Origin[l.axes[pairAxis].Stored] += channel * l.axes[pairAxis].Step
		case "field":
			c.Field = channel
		case "dataset":
			c.Array = arrays[channel]
		}
		if channel == 0 || l.pairing != "none" {
			v.Channels = append(v.Channels, c)
		}
	}
	if reversed {
		slices.Reverse(v.Channels)
	}
	v.Type = v.NativeType()
	return v
}
