//go:build unix

package array

import (
	"bytes"
	"io"
	"math/rand/v2"
	"syscall"
	"testing"

	"qreplay/internal/hdf5"
	"qreplay/internal/hdf5/codec"
	"qreplay/internal/shots"
)

// BenchmarkLayouts reads 64,000 shots of 250 I/Q samples of noise, stored in many ways. Its unit is
// processor time, which other work on the machine disturbs less than the clock's.
func BenchmarkLayouts(b *testing.B) {
	const count, samples = 64_000, 250
	values := noise(count * samples * 2)
	type spec = hdf5.Spec
	pair, doubles := []string{"r", "i"}, hdf5.NumberOf(shots.Float64)
	for _, c := range []struct {
		name, axes string // s, t and c for shot, time and channel; with no c, Q is a field or another dataset
		spec
	}{
		{"plain", "stc", spec{}},
		{"big-endian", "stc", spec{Stored: hdf5.Number{Class: hdf5.Signed, Size: 2, BigEndian: true}}},
		{"int32", "stc", spec{Stored: hdf5.Number{Class: hdf5.Signed, Size: 4}}},
		{"two-datasets", "st", spec{}},
		{"channel-middle", "sct", spec{}},
		{"time-first", "ts", spec{}},
		{"time-first-pairs", "tsc", spec{}},
		{"matlab-complex", "ts", spec{Stored: doubles, Members: pair}},
		{"labber", "tcs", spec{Stored: doubles}},
		{"chunks", "stc", spec{Chunk: []int{256, samples, 2}}},
		{"chunk-per-shot", "stc", spec{Chunk: []int{1, samples, 2}}},
		{"auto-chunks", "stc", spec{Chunk: []int{4000, 16, 1}}},
		{"gzip", "stc", spec{Chunk: []int{256, samples, 2}, Gzip: 4, Shuffle: true}},
		{"gzip-auto-chunks", "stc", spec{Chunk: []int{4000, 16, 1}, Gzip: 4, Shuffle: true}},
		{"gzip-long-chunks", "stc", spec{Chunk: []int{count, 4, 1}, Gzip: 4, Shuffle: true}},
		{"gzip-one-chunk", "stc", spec{Chunk: []int{count, samples, 2}, Gzip: 4, Shuffle: true}},
	} {
		b.Run(c.name, func(b *testing.B) {
			c.Type = shots.Int16
			stored := map[rune]int{}
			for i, axis := range c.axes {
				stored[axis] = i
				c.Shape = append(c.Shape, map[rune]int{'s': count, 't': samples, 'c': 2}[axis])
			}
			specs := map[string]spec{"I": c.spec}
			if len(c.axes) == 2 && c.Members == nil {
				specs["Q"] = c.spec
			}
			root := write(b, specs, func(string) []byte { return shots.Raw(values[:len(values)/len(specs)]) })
			start := processorSeconds(b)
			for b.Loop() {
				i := Channel{Array: newArray(b, root.Find("I")), Origin: make([]int, len(c.axes))}
				q := Channel{Array: i.Array, Origin: make([]int, len(c.axes)), Field: len(c.Members) / 2}
				if len(specs) == 2 {
					q.Array = newArray(b, root.Find("Q"))
				} else if len(c.axes) == 3 {
					q.Origin[stored['c']] = 1
				}
				scan(b, &View{Channels: []Channel{i, q}, Shots: []Axis{{stored['s'], 1, count}}, Time: Axis{stored['t'], 1, samples}})
			}
			b.ReportMetric((processorSeconds(b)-start)*1e9/float64(b.N*count), "cpu-ns/shot")
		})
	}
}

var touched byte

// scan reads every shot, and touches every cache line as a consumer would.
func scan(b *testing.B, v *View) {
	v.Type = v.NativeType()
	block := v.Plan()
	r := v.NewReader(block)
	for first := 0; first < v.Len(); first += block {
		data, err := r.Read(first, min(block, v.Len()-first))
		must(b, err)
		var sum byte
		for i := 0; i < len(data); i += 64 {
			sum += data[i]
		}
		touched += sum
	}
	for _, c := range v.Channels {
		must(b, c.Array.Close())
	}
}

func processorSeconds(b *testing.B) float64 {
	var usage syscall.Rusage
	must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}

// BenchmarkInflate compares our inflater with klauspost/compress, which Stream uses, on a chunk of shuffled noise from zlib.
func BenchmarkInflate(b *testing.B) {
	values := noise(128_000)
	spec := hdf5.Spec{Type: shots.Int16, Shape: []int{len(values)}, Chunk: []int{len(values)}, Gzip: 4, Shuffle: true}
	root := write(b, map[string]hdf5.Spec{"z": spec}, func(string) []byte { return shots.Raw(values) })
	raw, _, err := newArray(b, root.Find("z")).data.Chunks.Raw.Read(nil, []int{0})
	must(b, err)
	var decoder codec.Decoder
	gzip, dst := codec.Pipeline{Filters: []int{codec.Gzip}}, shots.Raw(values)
	for name, inflate := range map[string]func() error{
		"ours":    func() error { return decoder.Decode(dst, raw, gzip, 0) },
		"library": func() error { return gzip.Stream(io.Discard, bytes.NewReader(raw), len(dst), nil) },
	} {
		b.Run(name, func(b *testing.B) {
			start := processorSeconds(b)
			for b.Loop() {
				must(b, inflate())
			}
			b.ReportMetric(float64(b.N*len(dst))/1e6/(processorSeconds(b)-start), "MB/cpu-s")
		})
	}
}

func noise(count int) []int16 {
	random := rand.New(rand.NewPCG(1, 1))
	values := make([]int16, count)
	for i := range values {
		values[i] = int16(900 * random.NormFloat64())
	}
	return values
}
