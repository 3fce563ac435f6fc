package ingest

import (
	"archive/zip"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"qreplay/calibrate"
	"qreplay/internal/hdf5"
	"qreplay/internal/shots"
)

// A table is a matrix of a run, by rows. The writers below follow each format's specification, and share no code with the readers.
type table struct {
	name          string
	rows, columns int
	values        []float64
}

func (m table) byColumns() []float64 {
	values := make([]float64, len(m.values))
	for k, value := range m.values {
		values[k%m.columns*m.rows+k/m.columns] = value
	}
	return values
}

// packed is the bytes of a slice of numbers.
func packed[T uint16 | uint32 | uint64 | float64](order binary.ByteOrder, values ...T) []byte {
	return must(binary.Append(nil, order, values))
}

func randomOrder(random *rand.Rand) (order binary.ByteOrder, mark string) {
	if random.IntN(2) == 0 {
		return binary.BigEndian, ">"
	}
	return binary.LittleEndian, "<"
}

func encodeNPZ(run []table, random *rand.Rand) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	byColumns := random.IntN(2) == 0
	for _, m := range run {
		order, mark := randomOrder(random)
		values, fortran := m.values, "False"
		if byColumns {
			values = m.byColumns()
			fortran = "True"
		}
		header := fmt.Sprintf("{'descr': '%sf8', 'fortran_order': %s, 'shape': (%d, %d), }\n", mark, fortran, m.rows, m.columns)
		entry := must(archive.CreateHeader(&zip.FileHeader{Name: m.name + ".npy", Method: []uint16{zip.Store, zip.Deflate}[random.IntN(2)]}))
		must(entry.Write(slices.Concat([]byte("\x93NUMPY\x01\x00"), packed(binary.LittleEndian, uint16(len(header))), []byte(header), packed(order, values...))))
	}
	must(0, archive.Close())
	return file.Bytes()
}

// encodeNPY writes one structured array, with a field for each table.
func encodeNPY(run []table, random *rand.Rand) []byte {
	order, mark := randomOrder(random)
	var fields string
	for _, m := range run {
		fields += fmt.Sprintf("('%s', '%sf8', (%d,)), ", m.name, mark, m.columns)
	}
	header := fmt.Sprintf("{'descr': [%s], 'fortran_order': False, 'shape': (%d,)}\n", fields, run[0].rows)
	file := slices.Concat([]byte("\x93NUMPY\x02\x00"), packed(binary.LittleEndian, uint32(len(header))), []byte(header))
	return append(file, interleaved(run, order)...)
}

// interleaved is the first row of each table, then the second of each, and so on.
func interleaved(run []table, order binary.ByteOrder) []byte {
	var data []byte
	for row := range run[0].rows {
		for _, m := range run {
			data = append(data, packed(order, m.values[row*m.columns:][:m.columns]...)...)
		}
	}
	return data
}

func encodeMAT(run []table, random *rand.Rand) []byte {
	order, _ := randomOrder(random)
	element := func(kind uint32, parts ...[]byte) []byte {
		data := slices.Concat(parts...)
		return slices.Concat(packed(order, kind, uint32(len(data))), data, make([]byte, -len(data)&7))
	}
	file := append(fmt.Appendf(nil, "%-124s", "MATLAB 5.0 MAT-file"), packed[uint16](order, 0x100, 'M'<<8|'I')...)
	for _, m := range run {
		matrix := element(14, element(6, packed[uint32](order, 6, 0)), element(5, packed(order, uint32(m.rows), uint32(m.columns))),
			element(1, []byte(m.name)), element(9, packed(order, m.byColumns()...)))
		if random.IntN(2) == 0 {
			var stream bytes.Buffer
			deflate := zlib.NewWriter(&stream)
			must(deflate.Write(matrix))
			must(0, deflate.Close())
			matrix = append(packed(order, 15, uint32(stream.Len())), stream.Bytes()...)
		}
		file = append(file, matrix...)
	}
	return file
}

// encodeCDF writes a version of netCDF classic, in which the shots may be the records.
func encodeCDF(version byte) func([]table, *rand.Rand) []byte {
	word := func(n int, wide bool) []byte {
		if wide {
			return packed(binary.BigEndian, uint64(n))
		}
		return packed(binary.BigEndian, uint32(n))
	}
	count := func(n int) []byte { return word(n, version == 5) }
	name := func(text string) []byte {
		return slices.Concat(count(len(text)), []byte(text), make([]byte, -len(text)&3))
	}
	absent := slices.Concat(word(0, false), count(0))
	return func(run []table, random *rand.Rand) []byte {
		records := random.IntN(2) * run[0].rows
		data := interleaved(run, binary.BigEndian)
		if records == 0 {
			data = nil
			for _, m := range run {
				data = append(data, packed(binary.BigEndian, m.values...)...)
			}
		}
		header := func(begin int) []byte {
			h := slices.Concat([]byte{'C', 'D', 'F', version}, count(records), word(10, false), count(3),
				name("dim_0"), count(run[0].rows-records), name("dim_1"), count(run[0].columns), name("dim_2"), count(1), absent, word(11, false), count(len(run)))
			for _, m := range run {
				size := 8 * len(m.values) / max(1, records)
				second := 1
				if m.columns == 1 {
					second = 2
				}
				h = slices.Concat(h, name(m.name), count(2), count(0), count(second), absent, word(6, false), count(size), word(begin, version > 1))
				begin += size
			}
			return h
		}
		return append(header(len(header(0))), data...)
	}
}

func encodeText(run []table, random *rand.Rand) []byte {
	lines := make([][]string, 1+run[0].rows)
	for _, m := range run {
		for k := range m.columns {
			lines[0] = append(lines[0], fmt.Sprint(m.name, "_", k))
		}
		if m.columns == 1 {
			lines[0][len(lines[0])-1] = m.name
		}
		for k, value := range m.values {
			lines[1+k/m.columns] = append(lines[1+k/m.columns], fmt.Sprint(value))
		}
	}
	separator := string(",;\t "[random.IntN(4)])
	text := ""
	for _, cells := range lines {
		text += strings.Join(cells, separator) + "\n"
	}
	if separator != "," && random.IntN(2) == 0 {
		text = strings.ReplaceAll(text, ".", ",")
	}
	return []byte(text)
}

func saveHDF5(path string, run []table) error {
	file := must(hdf5.Create(path))
	var err error
	for _, m := range run {
		dataset := must(file.CreateDataset(m.name, hdf5.Spec{Type: shots.Float64, Shape: []int{m.rows, m.columns}}))
		err = errors.Join(err, dataset.WriteRows(0, shots.Raw(m.values)))
	}
	return errors.Join(err, file.Close())
}

// randomRun has I, Q and labels, of integrated shots or of traces.
func randomRun(random *rand.Rand, integrated bool) []table {
	count, samples := 120+random.IntN(80), 12+random.IntN(8)
	if integrated {
		samples = 1
	}
	run := []table{{"I", count, samples, nil}, {"Q", count, samples, nil}, {"prepared", count, 1, nil}}
	for range count {
		state := float64(random.IntN(2))
		run[2].values = append(run[2].values, state)
		noise := 0.0 // has a memory, which shows that the axis is time
		for range samples {
			noise = 0.7*noise + random.NormFloat64()
			run[0].values = append(run[0].values, 2*state+noise)
			run[1].values = append(run[1].values, random.NormFloat64()-state)
		}
	}
	return run
}

// TestOneRunInEveryFormat wants the same shots from every format, and for some runs the same analysis to the last digit.
func TestOneRunInEveryFormat(t *testing.T) {
	const runs, analysed = 12, 2
	encoders := []func([]table, *rand.Rand) []byte{encodeNPZ, encodeNPY, encodeMAT, encodeCDF(1), encodeCDF(2), encodeCDF(5), encodeText}
	analyse := func(path string) string {
		run := must(Open(path, Selection{}))
		defer run.Close()
		_, summary, err := calibrate.Run(t.Context(), run, calibrate.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return string(must(json.Marshal(summary.Results[0].Filters))) + string(must(json.Marshal(summary.Results[0].SNR)))
	}
	for seed := range runs {
		random := rand.New(rand.NewPCG(uint64(seed), 14))
		run := randomRun(random, seed%2 == 0)
		path := filepath.Join(t.TempDir(), "run")
		must(0, saveHDF5(path, run))
		want, _ := labelledShots(t, path)
		if first := want[Label(run[2].values[0])][0]; first[0] != run[0].values[0] || first[1] != run[1].values[0] {
			t.Fatalf("seed %d: the first shot is %v", seed, first)
		}
		result := ""
		if seed < analysed {
			result = analyse(path)
		}
		for i, encode := range encoders {
			must(0, os.WriteFile(path, encode(run, random), 0o600))
			t.Log("seed", seed, "format", i)
			if got, _ := labelledShots(t, path); !reflect.DeepEqual(got, want) {
				t.Errorf("seed %d, format %d: the shots differ from HDF5's", seed, i)
			}
			if seed < analysed && analyse(path) != result {
				t.Errorf("seed %d, format %d: the result differs from HDF5's", seed, i)
			}
		}
	}
}
