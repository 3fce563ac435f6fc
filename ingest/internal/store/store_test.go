package store

import (
	"encoding/binary"
	"slices"
	"testing"
)

func TestNumbersDecodeAsEncodingBinaryWritesThem(t *testing.T) {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		check := func(class Class, data []byte, want float64) {
			n := Number{class, len(data), order == binary.BigEndian}
			if got := n.Decode(data); got != want {
				t.Errorf("%s gives %g, want %g", n, got, want)
			}
		}
		check(Signed, encoded(order, int8(-3)), -3)
		check(Signed, encoded(order, int16(-300)), -300)
		check(Signed, encoded(order, int64(-1<<40)), -1<<40)
		check(Unsigned, encoded(order, uint32(1<<31)), 1<<31)
		check(Float, encoded(order, float32(-1.5)), -1.5)
		check(Float, encoded(order, 0.1), 0.1)
	}
}

func encoded[T any](order binary.ByteOrder, value T) []byte {
	data, _ := binary.Append(nil, order, value)
	return data
}

func TestNamesSortByTheirNumbers(t *testing.T) {
	want := []string{"a", "q2", "q02", "q2b", "q10", "q10_1", "q10_11", "r"}
	got := slices.Clone(want)
	slices.Reverse(got)
	if slices.SortFunc(got, CompareNames); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
