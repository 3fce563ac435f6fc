package ingest

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"qreplay/internal/hdf5"
)

// labelledShots opens a run of one qubit with no selection.
func labelledShots(t *testing.T, path string) (byLabel map[Label][]shot, readout *Readout) {
	t.Helper()
	run, err := Open(path, Selection{})
	if err != nil {
		t.Fatal(err)
	}
	defer run.Close()
	if len(run.Readouts) != 1 {
		t.Fatalf("%s has %d readouts", path, len(run.Readouts))
	}
	byLabel, _ = readAll(t, run.Readouts[0], 0)
	return byLabel, run.Readouts[0]
}

// TestSamplesOfEveryFormat reads one run as NumPy, SciPy, xarray, pandas and h5py wrote it.
func TestSamplesOfEveryFormat(t *testing.T) {
	traces, _ := labelledShots(t, "testdata/formats/run.npz")
	// NumPy's RandomState(1) starts with 1.624 and −0.612, which write_formats.py scales by 20 and rounds.
	if len(traces[0]) != 100 || len(traces[1]) != 100 || !slices.Equal(traces[0][0][:2], shot{32, -12}) {
		t.Fatalf("run.npz has %d and %d shots, and starts with %v", len(traces[0]), len(traces[1]), traces[0][0])
	}
	points := map[Label][]shot{}
	for label, all := range traces {
		for _, trace := range all {
			points[label] = append(points[label], trace[:2])
		}
	}
	for _, path := range must(filepath.Glob("testdata/formats/*")) {
		name := filepath.Base(path)
		if name == "write_formats.py" || strings.HasPrefix(name, "types") || strings.HasPrefix(name, "pickled") {
			continue
		}
		t.Run(name, func(t *testing.T) {
			if strings.HasPrefix(name, "newer") && strings.HasPrefix(hdf5.Version(), "1.") {
				if _, err := Open(path, Selection{}); err == nil || !strings.Contains(err.Error(), "too new") {
					t.Errorf("libhdf5 %s gave %v", hdf5.Version(), err)
				}
				return
			}
			want, dt := traces, 8e-9
			if strings.HasPrefix(name, "points") {
				want = points
				dt = 0
			}
			got, readout := labelledShots(t, path)
			if !reflect.DeepEqual(got, want) || readout.Dt != dt {
				t.Errorf("got %d and %d shots every %v s, of which some differ", len(got[0]), len(got[1]), readout.Dt)
			}
			if fromXarray := strings.Contains(name, "cdf") || name == "run-characters.nc"; fromXarray && fmt.Sprint(readout.Qubits) != "[qA1]" {
				t.Errorf("the qubits are %v", readout.Qubits)
			}
		})
	}
}

// TestDamagedFilesOfEveryFormat wants shots or an error that names the file. A binary file that is cut short must say so, and a
// compressed one must never give other shots. The command's own test damages HDF5 files, which can crash libhdf5.
func TestDamagedFilesOfEveryFormat(t *testing.T) {
	const tries = 200
	folder := t.TempDir()
	for _, name := range []string{"points.npy", "run-records.npz", "run-cdf2-records.h5", "run.mat", "run-struct.mat", "points.csv"} {
		sound := must(os.ReadFile("testdata/formats/" + name))
		want := must(checksum("testdata/formats/" + name))
		random := rand.New(rand.NewPCG(1, uint64(len(sound))))
		for try := range tries {
			content := slices.Clone(sound)
			cut := try%5 == 0
			if cut {
				content = content[:8+random.IntN(len(content)-8)]
			} else {
				content[random.IntN(len(content)>>random.IntN(6))] ^= byte(1 + random.IntN(255))
			}
			path := filepath.Join(folder, fmt.Sprint(try, name))
			if err := os.WriteFile(path, content, 0o600); err != nil {
				t.Fatal(err)
			}
			got, err := checksum(path)
			switch verified := name == "run-records.npz" || name == "run-struct.mat"; {
			case err != nil && (!strings.Contains(err.Error(), path) || strings.Contains(err.Error(), "%!") || strings.HasSuffix(err.Error(), "EOF")):
				t.Errorf("%s, try %d: unclear error: %v", name, try, err)
			case cut && name != "points.csv" && got != want && (err == nil || !strings.Contains(err.Error(), "truncated") && len(content) > 64):
				t.Errorf("%s cut to %d bytes gave %v", name, len(content), err)
			case verified && err == nil && got != want:
				t.Errorf("%s, try %d: the shots changed", name, try)
			}
		}
	}
}

// checksum reads every shot of a file.
func checksum(path string) (sum uint64, err error) {
	run, err := Open(path, Selection{})
	if err != nil {
		return 0, err
	}
	defer run.Close()
	for _, readout := range run.Readouts {
		for _, stream := range readout.Streams {
			block, err := stream.NewReader().Read(0, stream.Shots)
			if err != nil {
				return 0, fmt.Errorf("%s: %w", path, err)
			}
			for _, b := range block.Data {
				sum = 31*sum + uint64(b)
			}
		}
	}
	return sum, nil
}

func TestReadArrays(t *testing.T) {
	ramp := make([]float64, 0, 48)
	for k := range 24 {
		ramp = append(ramp, float64(k+1), -float64(k+1))
	}
	for _, spec := range []string{"types.npz:complex", "types.mat:/complex"} {
		got, err := ReadArrays("testdata/formats/" + spec)
		if want := []Array{{Name: "complex", Shape: []int{2, 3, 4, 2}, Values: ramp, Complex: true}}; !reflect.DeepEqual(got, want) {
			t.Errorf("%s gave %v (%v)", spec, got, err)
		}
	}
	var listed []string
	for _, a := range must(ReadArrays("testdata/formats/run-records.npz")) {
		listed = append(listed, fmt.Sprint(a.Name, a.Shape, a.Values[0]))
	}
	if want := []string{"dt[] 8e-09", "I[200 12] 32", "Q[200 12] -12"}; !slices.Equal(listed, want) {
		t.Errorf("got %q, want %q", listed, want)
	}
	if _, err := ReadArrays("testdata/formats/run.npz:gone"); err == nil || !strings.Contains(err.Error(), `no array "gone"`) {
		t.Errorf("a missing array gave %v", err)
	}
}
