package numpy

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	"qreplay/ingest/internal/formattest"
)

func TestTypesThatNumPyWrote(t *testing.T) {
	root := formattest.Root(t, Archive, formattest.Sample(t, "types.npz"))
	for name := range strings.SplitSeq("i1,u1,little i2,big u2,big i4,little u4,little i8,big u8,little f2,big f2,little f4,big f8,complex,group/fortran,D1/0", ",") {
		formattest.CheckRamp(t, root, name)
	}
	formattest.CheckTexts(t, root, "texts", "µs", "q10")
	formattest.WantError(t, root.Find("pickled").Problem, "pickled")
	_, err := formattest.Open(t, Single, formattest.Sample(t, "pickled.npy"))
	formattest.WantError(t, err, "np.savez")
}

// npy is a file in version 3 of the format.
func npy(descr, shape string, data ...byte) []byte {
	header := "{'descr': " + descr + ", 'fortran_order': False, 'shape': " + shape + ", }\n"
	return slices.Concat(binary.LittleEndian.AppendUint32([]byte(magic+"\x03\x00"), uint32(len(header))), []byte(header), data)
}

func TestHalves(t *testing.T) {
	root := formattest.Root(t, Single, npy("'>f2'", "(4L,)", 0x00, 0x01, 0x7b, 0xff, 0xfc, 0x00, 0xb5, 0x55))
	got, err := formattest.Floats(root.Find("data"), 0)
	if want := []float64{0x1p-24, 65504, math.Inf(-1), -0.333251953125}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v (%v), want %v", got, err, want)
	}
}

func TestArraysEndToEnd(t *testing.T) {
	file, err := formattest.Open(t, Single, slices.Concat(npy("'|u1'", "(1,)", 7), npy("[('a', [('µ', '|u1')])]", "(1,)", 9), []byte("rest")))
	if err != nil {
		t.Fatal(err)
	}
	value, err := file.Root.Find("batch_1").Value("a_µ")
	if !slices.Equal(value.Numbers, []float64{9}) || len(file.Notes) != 1 {
		t.Errorf("got %v (%v), with the notes %q", value, err, file.Notes)
	}
}

func TestRefusals(t *testing.T) {
	for want, content := range map[string][]byte{
		"truncated":        npy("'<f8'", "(4611686018427387904, 4611686018427387904)"),
		"not a NumPy type": npy("'<f3'", "(1,)"),
		"long doubles":     npy("'<f16'", "(1,)"),
		"pickled":          npy("[('a', '|O')]", "(1,)"),
		"limit of 32":      npy(strings.Repeat("[", 1000), "(1,)"),
		"limit of 256 MiB": npy("[('a', '<f8', (99999999999,))]", "(0,)"),
		"limit of 1 MiB":   []byte(magic + "\x02\x00\xff\xff\xff\xff"),
		"Python literal":   npy("__import__('os').getcwd()", "(1,)"),
	} {
		_, err := formattest.Open(t, Single, content)
		formattest.WantError(t, err, want)
	}
}

func TestZipBombIsRefusedUnread(t *testing.T) {
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for _, name := range []string{"a.npy", "b.npy"} { // each alone is within the limit
		if _, err := archive.CreateRaw(&zip.FileHeader{Name: name, Method: zip.Deflate, UncompressedSize64: 200 << 20}); err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	_, err := formattest.Open(t, Archive, content.Bytes())
	formattest.WantError(t, err, "limit of 200 times")
}

func TestChecksumsAreVerified(t *testing.T) {
	for name, path := range map[string]string{"run.npz": "ground", "run-fortran.npz": "traces"} {
		content := formattest.Sample(t, name)
		content[2000] ^= 1
		file, err := formattest.Open(t, Archive, content)
		if err == nil {
			_, err = file.Root.Find(path).Open()
		}
		formattest.WantError(t, err, "damaged")
	}
}

func FuzzSingle(f *testing.F) {
	f.Add(npy("[('a', '<c8'), ('', '|V2'), (('t', 'b'), '|S2'), ('c', '<i2', (2,))]", "(1,)", make([]byte, 16)...))
	f.Add(npy("'<U1'", "(2, 1)", make([]byte, 8)...))
	f.Add(npy("'<f2'", "()", 1, 2))
	formattest.Fuzz(f, Single, "pickled.npy")
}

func FuzzArchive(f *testing.F) { formattest.Fuzz(f, Archive, "types.npz", "run-records.npz") }
