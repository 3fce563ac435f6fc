package netcdf

import (
	"slices"
	"strings"
	"testing"

	"qreplay/ingest/internal/formattest"
)

func TestTypesThatLibnetcdfWrote(t *testing.T) {
	written := formattest.Sample(t, "types.nc")
	streamed := slices.Concat(written[:4], slices.Repeat([]byte{0xff}, 8), written[12:]) // without the number of records
	for _, content := range [][]byte{written, streamed} {
		root := formattest.Root(t, Format, content)
		for name := range strings.FieldsSeq("i1 u1 i2 u2 i4 u4 i8 u8 f4 f8") {
			formattest.CheckRamp(t, root, name)
		}
		formattest.CheckTexts(t, root, "texts", "µs", "q10")
		padded := root.Find("padded")
		if value, err := padded.Value(""); !slices.Equal(value.Numbers, []float64{1, 2, 3, 4, 5, 6}) || !slices.Equal(padded.Dimensions, []string{"record", "a"}) {
			t.Errorf("got %v along %v (%v)", value, padded.Dimensions, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	const start = "CDF\x01\x00\x00\x00\x00\x00\x00\x00\x0a"
	records := formattest.Sample(t, "run-cdf2-records.h5")
	for want, content := range map[string]string{
		"truncated":       string(records[:len(records)-1]),
		"limit of 100000": start + "\x7f\xff\xff\xff",
		"limit of 32 MiB": start + "\x00\x00\x00\x01\x7f\xff\xff\xff",
	} {
		_, err := formattest.Open(t, Format, []byte(content))
		formattest.WantError(t, err, want)
	}
}

func FuzzOpen(f *testing.F) { formattest.Fuzz(f, Format, "types.nc", "run-cdf2-records.h5") }
