package array

import (
	"bytes"
	"encoding/binary"
	"io"
	"os"
	"testing"

	"qreplay/ingest/internal/store"
)

// inStore presents an array in memory as a file's only member.
func inStore(t *testing.T, a *store.Array) *Array {
	empty, err := os.Open(os.DevNull)
	must(t, err)
	file, err := store.Open(store.Format{Open: func(store.Input) (store.Contents, error) {
		return store.Contents{Root: &store.Group{Members: map[string]store.Node{"z": a}}}, nil
	}}, store.Input{File: empty})
	must(t, err)
	t.Cleanup(func() { must(t, file.Close()) })
	return newArray(t, file.Root.Find("z"))
}

func fromMemory(data []byte) func() (io.ReaderAt, error) {
	return func() (io.ReaderAt, error) { return bytes.NewReader(data), nil }
}

func TestFieldsThatLieApart(t *testing.T) {
	const rows, samples = 37, 11
	short := store.Number{Class: store.Signed, Size: 2}
	var planes [2][]byte
	var table []byte
	for row := range rows {
		table = append(table, 0xff) // a column of one byte, which leaves the others unaligned
		for c := range planes {
			for k := range samples {
				value := uint16(2*(row*samples+k) + c)
				planes[c] = binary.LittleEndian.AppendUint16(planes[c], value)
				table = binary.LittleEndian.AppendUint16(table, value)
			}
		}
	}
	columns := []store.Field{{Name: "I", Offset: 1, Number: short, Shape: []int{samples}}, {Name: "Q", Offset: 1 + 2*samples, Number: short, Shape: []int{samples}}}
	atEachBudget(t, func(t *testing.T) {
		planar := inStore(t, &store.Array{Shape: []int{rows, samples}, Type: store.Complex(short), Bytes: fromMemory(planes[0]), Imaginary: fromMemory(planes[1])})
		records := inStore(t, &store.Array{Shape: []int{rows}, Type: store.Compound(1+4*samples, columns, nil), Bytes: fromMemory(table)})
		origin := []int{0, 0}
		for name, channels := range map[string][]Channel{
			"planes":        {planar.Channel(0, origin), planar.Channel(1, origin)},
			"joined planes": {{planar, 0, origin}, {planar, 1, origin}},
			"array columns": {records.Channel(0, origin), records.Channel(1, origin)},
		} {
			v := &View{Channels: channels, Shots: []Axis{{0, 1, rows}}, Time: Axis{1, 1, samples}}
			v.Type = v.NativeType()
			got, err := readAll(v)
			must(t, err)
			checkValues(t, name, got, func(k int) float64 { return float64(k) })
		}
	})
}
