package registry

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"qreplay/ingest/internal/formattest"
)

func write(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestOpenSaysWhatAFileIs(t *testing.T) {
	for content, want := range map[string]string{
		"":                    "empty",
		"\x89HDF":             "truncated",
		"MATLAB 7.3 MAT-file": "truncated",
		"MATLAB 5.0 MAT-file": "truncated",
		"\x80\x04\x95":        "pickle",
		"PK\x03\x04":          "save the sheet as CSV",
		"\x00\x01\x02\x03":    "it reads HDF5, netCDF, NumPy, MATLAB",
		"version https://git-lfs.github.com/spec/v1\nsize 12\n": "git lfs pull",
	} {
		_, err := Open(write(t, "run.h5", content), false)
		formattest.WantError(t, err, want)
	}
}

func TestSearchTakesDataAndLeavesNotes(t *testing.T) {
	rows := strings.Repeat("0.5,1.5,1\n", 30)
	npy := string(formattest.Sample(t, "points.npy"))
	for _, c := range []struct {
		name, content string
		want          bool
	}{
		{"run.csv", "I,Q,state\n" + rows, true},
		{"run.CSV", "I,Q,state\n" + rows + "oops,1,1\n" + rows, true},
		{"ground.dat", rows, true},
		{"capture", npy, true},
		{"cut.npz", "", true},
		{"fridge.csv", "time,temperature,state\n" + rows, false},
		{"shots_fridge.csv", "time,temperature,flow\n" + rows, false},
		{"iv.dat", "I,V,T\n" + rows, false},
		{"numbers.txt", rows, false},
		{"notes.txt", "I and Q of the ground state\nlook fine at 5 GHz\n", false},
		{"run.log", "I,Q,state\n" + rows, false},
		{"shots.csv", "shot,state,log_odds\n" + rows, false},
		{"exported.csv", "i,q,threshold\n" + rows, false},
		{"sheet.xlsx", "PK\x03\x04", false},
	} {
		if got := IsData(write(t, c.name, c.content)); got != c.want {
			t.Errorf("IsData(%s) = %v", c.name, got)
		}
	}
}
