package main

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const layoutSamples = "../../ingest/testdata"

// Each damaged copy must end in a reading, or in a message that names the file and shows no stack.
func TestInspectSurvivesDamage(t *testing.T) {
	stack := regexp.MustCompile(`goroutine |panic|HDF5-DIAG|runtime error`)
	random, path := rand.New(rand.NewPCG(4, 200)), filepath.Join(t.TempDir(), "damaged.h5")
	for _, name := range []string{"plain.h5", "labels.h5", "matlab.mat", "qkit.h5"} {
		whole, err := os.ReadFile(filepath.Join(layoutSamples, name))
		if err != nil {
			t.Fatal(err)
		}
		for trial := range 50 {
			damaged := slices.Clone(whole)
			if trial%5 == 0 {
				damaged = damaged[:random.IntN(len(damaged))]
			} else {
				damaged[random.IntN(2048)] ^= 1 << random.IntN(8) // where the file describes itself
			}
			if err := os.WriteFile(path, damaged, 0o666); err != nil {
				t.Fatal(err)
			}
			var stdout, stderr strings.Builder
			status := run(t.Context(), []string{"inspect", path}, &stdout, &stderr)
			if message := stderr.String(); status != exitDone && !strings.Contains(message, filepath.ToSlash(path)) || stack.MatchString(message) {
				t.Errorf("%s, trial %d: exit status %d\n%s", name, trial, status, message)
			}
		}
	}
}

func TestInspectPrintsALineThatAnalyzeTakes(t *testing.T) {
	for _, name := range []string{"split.h5", "labber-records.hdf5", "pycqed.hdf5"} {
		lines := strings.Split(strings.TrimSpace(mustRun(t, "inspect", filepath.Join(layoutSamples, name))), "\n")
		var args []string
		for _, word := range regexp.MustCompile(`'[^']*'|"[^"]*"|\S+`).FindAllString(lines[len(lines)-1], -1) {
			args = append(args, strings.Trim(word, `'"`))
		}
		args[len(args)-1] = t.TempDir()
		mustRun(t, args[1:]...)
		if _, err := os.Stat(filepath.Join(args[len(args)-1], "summary.json")); err != nil {
			t.Errorf("%q: %v", args, err)
		}
	}
}
