package weights

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
)

func written(t *testing.T, name, contents string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(contents), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// The files in testdata are NumPy's, from write_weights.py. All hold the weights 1 − 2i, 3, 2 + i and 5 + 4i, or their real parts.
func TestEachFormGivesTheSameWeights(t *testing.T) {
	for _, c := range []struct {
		spec                 string
		oneColumn            bool
		dt, start, threshold float64
	}{
		{spec: "testdata/complex.npy"},
		{spec: "testdata/several.npz:rows"},
		{spec: "testdata/several.npz:column", oneColumn: true},
		{spec: "testdata/stated.npz", dt: 4e-9, threshold: 7},
		{spec: "testdata/record.npy", dt: 4e-9, threshold: 7},
		{spec: written(t, "bare.csv", "1,-2\n3,0\n2,1\n5,4\n")},
		{spec: written(t, "pandas.csv", ",w_imag,w_real\n0,-2,1\n1,0,3\n2,1,2\n3,4,5\n")},
		{spec: written(t, "sheet.csv", "time (ns);I;Q\n8;1;-2\n12;3;0\n16;2;1\n20;5;4\n"), dt: 4e-9, start: 8e-9},
		{spec: written(t, "timed.dat", "0 1\n2e-9 3\n4e-9 2\n6e-9 5\n"), oneColumn: true, dt: 2e-9},
		{spec: written(t, "export.csv", "time_s,i,q,threshold\n0,1,-2,7\n4e-09,3,0,7\n8e-09,2,1,7\n1.2e-08,5,4,7\n"), dt: 4e-9, threshold: 7},
		{spec: written(t, "own.json", "\uFEFF {\"i\": [1, 3, 2, 5], \"q\": [-2, 0, 1, 4], \"threshold\": 7}"), threshold: 7},
	} {
		w, err := Read(c.spec, Grid{})
		if err != nil {
			t.Error(err)
			continue
		}
		wantQ := []float64{-2, 0, 1, 4}
		if c.oneColumn {
			wantQ = nil
		}
		sameGrid := scalar.EqualWithinAbs(w.Dt, c.dt, 1e-18) && scalar.EqualWithinAbs(w.Start, c.start, 1e-18)
		sameThreshold := w.Threshold == nil && c.threshold == 0 || w.Threshold != nil && *w.Threshold == c.threshold
		if !slices.Equal(w.I, []float64{1, 3, 2, 5}) || !slices.Equal(w.Q, wantQ) || !sameGrid || !sameThreshold {
			t.Errorf("%s gives %+v", c.spec, w)
		}
	}
}

func TestWhatIsStatedReplacesTheFiles(t *testing.T) {
	w, err := Read("testdata/stated.npz", Grid{Dt: 1e-9, Start: new(2e-9), Threshold: new(0.0)})
	if err != nil || w.Dt != 1e-9 || w.Start != 2e-9 || *w.Threshold != 0 || w.Name != "stated.npz" {
		t.Errorf("got %+v and the error %v", w, err)
	}
}

func TestDoubtfulFilesAreRefused(t *testing.T) {
	for spec, want := range map[string]string{
		"testdata/none.npy":                                   "no such file",
		"testdata/several.npz":                                "choose one as in FILE:",
		"testdata/several.npz:square":                         "not one set of weights",
		"testdata/several.npz:other":                          `no array "other"`,
		written(t, "a.csv", "t,i\n0,1\n4,3\n8,2\n12,5\n"):     "--weights-dt",
		written(t, "b.csv", "t_ns,i\n0,1\n4,3\n9,2\n12,5\n"):  "equal steps",
		written(t, "c.csv", "i,threshold\n1,2\n3,4\n2,4\n"):   "must be one number",
		written(t, "d.csv", "i,q\n1,2\n3,nan\n2,4\n"):         "not a finite number",
		written(t, "e.csv", "1,5,2\n7,3,2\n2,4,6\n3,3,3\n"):   "3 columns",
		written(t, "f.json", `{"i": [1, 2], "q": [1, 2, 3]}`): "as many of each",
	} {
		if _, err := Read(spec, Grid{}); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), File(spec)) {
			t.Errorf("%s: got %v, want an error that names the file and says %q", spec, err, want)
		}
	}
}
