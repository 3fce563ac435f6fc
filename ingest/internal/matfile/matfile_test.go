package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"slices"
	"testing"

	"qreplay/ingest/internal/formattest"
	"qreplay/ingest/internal/store"
)

func TestTypesThatSciPyWrote(t *testing.T) {
	root := formattest.Root(t, Format, formattest.Sample(t, "types.mat"))
	for _, path := range []string{"double", "int16", "complex", "structs/0/x", "structs/1/x", "cells/0", "cells/1"} {
		formattest.CheckRamp(t, root, path)
	}
	formattest.CheckTexts(t, root, "texts", "µs", "q10")
	formattest.CheckTexts(t, root, "names", "µs", "q10")
}

// The files below are big-endian, as no library here writes them.

func words(values ...uint32) []byte {
	data, _ := binary.Append(nil, binary.BigEndian, values)
	return data
}

func tagged(kind uint32, parts ...[]byte) []byte {
	data := slices.Concat(parts...)
	return slices.Concat(words(kind, uint32(len(data))), data, make([]byte, -len(data)&7))
}

func matrix(flags, rows, columns uint32, parts ...[]byte) []byte {
	return tagged(matrixElement, tagged(6, words(flags, 0)), tagged(5, words(rows, columns)), tagged(1, []byte("x")), slices.Concat(parts...))
}

func compressed(data []byte) []byte {
	var packed bytes.Buffer
	stream := zlib.NewWriter(&packed)
	_, _ = stream.Write(data) // a buffer cannot fail
	_ = stream.Close()
	return append(words(compressedElement, uint32(packed.Len())), packed.Bytes()...)
}

func file(body []byte) []byte { return slices.Concat(make([]byte, 124), []byte("\x01\x00MI"), body) }

// MATLAB itself stores doubles that are whole numbers in the smallest type, and each part of a complex array in its own.
func TestCompactedDoubles(t *testing.T) {
	const double, uint8Element, int16Element = 6, 2, 3
	content := matrix(double|complexFlag, 1, 2, tagged(uint8Element, []byte{0, 255}), tagged(int16Element, []byte{0xff, 0xfe, 1, 0}))
	x := formattest.Root(t, Format, file(compressed(content))).Find("x")
	for field, want := range [][]float64{{0, 255}, {-2, 256}} {
		if got, err := formattest.Floats(x, field); !slices.Equal(got, want) || x.Type.Fields[field].Number != store.Float64 {
			t.Errorf("got %v of %s (%v), want the doubles %v", got, x.Type.Name, err, want)
		}
	}
}

func TestMatrixOfCells(t *testing.T) {
	var cells [][]byte
	for k := range byte(6) {
		cells = append(cells, matrix(9, 1, 1, tagged(2, []byte{k})))
	}
	// x{2, 2} of a 2×3 array is the fourth in MATLAB's order.
	value, err := formattest.Root(t, Format, file(matrix(cellClass, 2, 3, cells...))).Find("x/1/1").Value("")
	if !slices.Equal(value.Numbers, []float64{3}) {
		t.Errorf("got %v (%v)", value, err)
	}
}

func TestRefusals(t *testing.T) {
	nested := tagged(matrixElement)
	for range maxNesting + 2 {
		nested = matrix(cellClass, 1, 1, nested)
	}
	for want, body := range map[string][]byte{
		"limit of 32":        nested,
		"limit of 200000":    compressed(matrix(cellClass, maxArrays+1, 1, slices.Repeat(tagged(matrixElement), maxArrays+1))),
		"limit of 200 times": compressed(words(matrixElement, 1<<31)),
		"wrong length":       compressed(append(tagged(matrixElement), make([]byte, 1<<20)...)),
		"has 8 bytes":        matrix(6, 1<<30, 1<<30, tagged(9, make([]byte, 8))),
		"truncated":          nested[:len(nested)-8],
	} {
		_, err := formattest.Open(t, Format, file(body))
		formattest.WantError(t, err, want)
	}
	formattest.WantError(t, formattest.Root(t, Format, file(matrix(sparseClass, 1, 1))).Find("x").Problem, "full(x)")
}

func FuzzOpen(f *testing.F) {
	f.Add(file(compressed(matrix(6, 1, 1, tagged(2, []byte{1})))))
	formattest.Fuzz(f, Format, "types.mat")
}
