package main

import (
	"bytes"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"qreplay/cmd/qreplay/internal/child/childtest"
	"qreplay/internal/summary"
	"qreplay/report"
)

var kills = flag.Int("kills", 6, "how many times TestKillsLoseNothing kills a run")

// small is a file that takes little time to analyse.
const small = "--shots=300 --integrated"

// lab is a folder with a night of simulated files in it.
type lab struct {
	*testing.T
	dir string
}

// newLab simulates a file for each list of flags.
func newLab(t *testing.T, files ...string) lab {
	t.Parallel()
	l := lab{t, t.TempDir()}
	l.must(os.Mkdir(l.path("night"), 0o777))
	for i, flags := range files {
		args := []string{"simulate", "-o", l.path(fmt.Sprintf("night/run%d.h5", i+1)), "--samples=125", fmt.Sprint("--seed=", i+1)}
		mustRun(t, append(args, strings.Fields(flags)...)...)
	}
	return l
}

func (l lab) path(name string) string { return filepath.Join(l.dir, name) }

func (l lab) must(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

// analyze is a process that leads a group of its own, as a shell's job does.
func (l lab) analyze(output string) *exec.Cmd {
	cmd := exec.Command("qreplay", "analyze", "night", "-o", output, "--workers=2")
	cmd.Dir = l.dir
	childtest.LeadGroup(cmd)
	return cmd
}

func (l lab) finish(output string, wantStatus int) (printed string) {
	l.Helper()
	text, err := l.analyze(output).CombinedOutput()
	if got := exitStatus(err); got != wantStatus {
		l.Fatalf("exit status %d, want %d\n%s", got, wantStatus, text)
	}
	return string(text)
}

// tree holds every file below a folder, hidden ones too.
func (l lab) tree(name string) map[string][]byte {
	files, root := map[string][]byte{}, os.DirFS(l.path(name))
	_ = fs.WalkDir(root, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[path], _ = fs.ReadFile(root, path)
		}
		return nil
	})
	return files
}

func TestNightWithATruncatedAndADriftingFile(t *testing.T) {
	const steady = "--shots=3000"
	l := newLab(t, steady, steady, steady, steady+" --phase-drift=0.6", steady, steady)
	l.must(os.Truncate(l.path("night/run2.h5"), 100_000))
	l.finish("out", exitFailed)
	s, err := report.Read(l.path("out"))
	l.must(err)
	if len(s.Results) != 5 || len(s.Failed) != 1 || s.Failed[0].File != "night/run2.h5" || !strings.Contains(s.Failed[0].Error, "truncated") {
		t.Fatalf("%d results, and the failures %v", len(s.Results), s.Failed)
	}
	for _, r := range s.Results {
		drifts := slices.ContainsFunc(r.Warnings, func(w summary.Warning) bool { return w.Code == summary.Drifted })
		if drifts != (r.File == "night/run4.h5") || !isFile(filepath.Join(l.path("out"), r.Report, "report.html")) {
			t.Errorf("%s has the warnings %v and the report %q", r.File, r.Warnings, r.Report)
		}
	}
	first := l.tree("out")
	if printed := l.finish("out", exitFailed); !strings.Contains(printed, "Skipped 5 files") || !maps.EqualFunc(l.tree("out"), first, bytes.Equal) {
		t.Errorf("the second run did not keep the first one's results:\n%s", printed)
	}
}

func TestCrashEndsOneFile(t *testing.T) {
	l := newLab(t, small, small, small)
	l.must(os.Rename(l.path("night/run1.h5"), l.path("night/"+crashingFile)))
	printed := l.finish("out", exitFailed)
	if !strings.Contains(printed, crashingFile+": libhdf5 crashed") || !strings.Contains(printed, "2 files with results") || strings.Contains(printed, "goroutine") {
		t.Errorf("got\n%s", printed)
	}
}

// TestDamagedFilesEndAlone has simulated files with a few bytes changed. libhdf5 1.10.8 crashes on one and spins on
// the other; a later one may refuse them.
func TestDamagedFilesEndAlone(t *testing.T) {
	l := newLab(t, small)
	l.must(os.CopyFS(l.path("night"), os.DirFS("testdata/damaged")))
	printed := l.finish("out", exitFailed)
	s, err := report.Read(l.path("out"))
	l.must(err)
	if len(s.Results) == 0 || len(s.Results)+len(s.Failed) != 3 || strings.Contains(printed, "goroutine") || strings.Contains(printed, "HDF5-DIAG") {
		t.Errorf("got\n%s", printed)
	}
}

func TestKillsLoseNothing(t *testing.T) {
	l := newLab(t, small, small, small)
	start := time.Now()
	l.finish("undisturbed", exitDone)
	whole, want, random := time.Since(start), l.tree("undisturbed"), rand.New(rand.NewPCG(1, 2))
	for kill := range *kills {
		output := fmt.Sprint("out", kill)
		cmd := l.analyze(output)
		l.must(cmd.Start())
		time.Sleep(time.Duration(random.Float64() * float64(whole)))
		if kill%2 == 0 {
			_ = cmd.Process.Kill()
		} else {
			childtest.KillGroup(cmd)
		}
		_ = cmd.Wait()
		for name, data := range l.tree(output) {
			if !strings.Contains(name, ".qreplay") && !bytes.Equal(data, want[name]) {
				t.Errorf("kill %d left %s half written", kill, name)
			}
		}
		finished, _ := filepath.Glob(l.path(output + "/files/*/summary.json"))
		if printed := l.finish(output, exitDone); len(finished) > 0 && !strings.Contains(printed, fmt.Sprintf("Skipped %d file", len(finished))) {
			t.Errorf("after kill %d, %d finished results were not all kept:\n%s", kill, len(finished), printed)
		}
		if !maps.EqualFunc(l.tree(output), want, bytes.Equal) {
			t.Errorf("after kill %d and a rerun, the output differs from an undisturbed run's", kill)
		}
	}
	if left, _ := filepath.Glob(l.path(".qreplay-*")); left != nil {
		t.Errorf("the reruns left %q", left)
	}
}
