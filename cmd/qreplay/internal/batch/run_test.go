package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"qreplay/internal/summary"
)

func readSummary(dir string) (*summary.Summary, error) {
	data, err := os.ReadFile(filepath.Join(dir, summaryName))
	if err != nil {
		return nil, err
	}
	var s summary.Summary
	return &s, json.Unmarshal(data, &s)
}

func writeSummary(dir string, s *summary.Summary) error {
	data, err := json.Marshal(s)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, summaryName), data, 0o666)
}

// fake is a job whose result is its input's text, and which acts on some texts.
type fake struct {
	mu   sync.Mutex
	ran  []string
	full bool
}

func (j *fake) job(_ context.Context, task Task) ([]string, error) {
	j.mu.Lock()
	j.ran = append(j.ran, filepath.Base(task.Path))
	j.mu.Unlock()
	data, err := os.ReadFile(task.Path)
	text := string(data)
	err = errors.Join(err, os.WriteFile(filepath.Join(task.Dir, "about "+text), nil, 0o666))
	switch {
	case err != nil:
		return nil, err
	case text == "bad":
		return nil, errors.New("bad file")
	case text == "large" && j.full:
		return nil, &fs.PathError{Op: "write", Path: filepath.Join(task.Dir, "report.html"), Err: syscall.ENOSPC}
	}
	read := []string{task.Path}
	if text == "linking" {
		read = append(read, "linked")
	}
	return read, writeSummary(task.Dir, &summary.Summary{Results: []summary.Result{{File: task.Path, Qubit: text, Figures: &summary.Figures{}}}})
}

func (j *fake) work() Work { return Work{Job: j.job, Key: []string{"v1"}, Workers: 1} }

// wantRan checks which inputs were worked on since the last check.
func (j *fake) wantRan(t *testing.T, want ...string) {
	t.Helper()
	if slices.Sort(j.ran); !slices.Equal(j.ran, want) {
		t.Errorf("worked on %q, want %q", j.ran, want)
	}
	j.ran = nil
}

func runNight(t *testing.T, w Work, out string, shard *summary.Shard) (*summary.Summary, error) {
	t.Helper()
	inputs := find(t, "night")
	if shard != nil {
		inputs = Share(inputs, *shard)
	}
	folder, err := Open(t.Context(), out, "analyze", nil)
	must(t, err)
	defer folder.Close()
	outcomes, err := folder.Each(t.Context(), w, inputs)
	if err != nil {
		return nil, err
	}
	head := summary.Summary{Command: []string{"qreplay", "analyze", "night"}, Shard: shard}
	return folder.Summarise(w, outcomes, Overview{head, readSummary, writeSummary})
}

func night(t *testing.T, texts ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for i, text := range texts {
		put(t, fmt.Sprintf("night/%d.h5", i+1), text)
	}
}

// tree is the content of every file below dir, less the manifests and the lock.
func tree(t *testing.T, dir string) map[string]string {
	t.Helper()
	files, err := listOutputs(dir)
	must(t, err)
	contents := map[string]string{}
	for _, file := range files {
		if data, _ := os.ReadFile(filepath.Join(dir, file.Name)); !strings.HasPrefix(filepath.Base(file.Name), ".qreplay.") {
			contents[file.Name] = string(data)
		}
	}
	return contents
}

func TestFailureSparesTheRest(t *testing.T) {
	night(t, "a", "bad", "c")
	w := new(fake).work()
	var done, total int64
	w.Workers, w.Progress = 2, func(d, t int64) { done, total = d, t }
	s, err := runNight(t, w, "out", nil)
	must(t, err)
	if len(s.Results) != 2 || s.Results[1].Report != "files/3" || s.Results[1].Figures != nil ||
		!slices.Equal(s.Failed, []summary.Failure{{File: "night/2.h5", Error: "bad file"}}) {
		t.Errorf("got %+v", s)
	}
	if files := tree(t, "."); len(files) != 3+5 || done != 5 || total != 5 {
		t.Errorf("left %v after %d of %d bytes", slices.Sorted(maps.Keys(files)), done, total)
	}
}

func TestResume(t *testing.T) {
	night(t, "a", "bad", "linking")
	put(t, "linked", "x")
	j := new(fake)
	w := j.work()
	rerun := func(want ...string) {
		t.Helper()
		_, err := runNight(t, w, "out", nil)
		must(t, err)
		j.wantRan(t, want...)
		must(t, os.RemoveAll("fresh"))
		_, err = runNight(t, new(fake).work(), "fresh", nil)
		if must(t, err); !maps.Equal(tree(t, "out"), tree(t, "fresh")) {
			t.Errorf("resumed %v\nfresh %v", tree(t, "out"), tree(t, "fresh"))
		}
	}
	rerun("1.h5", "2.h5", "3.h5")
	rerun("2.h5")
	put(t, "night/2.h5", "b")
	rerun("2.h5")
	rerun()

	before, err := os.Stat("night/1.h5")
	must(t, err)
	put(t, "night/1.h5", "A")
	must(t, os.Chtimes("night/1.h5", before.ModTime(), before.ModTime()))
	rerun("1.h5")
	put(t, "linked", "y")
	rerun("3.h5")
	must(t, os.Remove("out/files/2/about b"))
	rerun("2.h5")
	w.Key = []string{"v2"}
	rerun("1.h5", "2.h5", "3.h5")
	w.Force = true
	rerun("1.h5", "2.h5", "3.h5")
}

func TestFullDiskStopsTheRunAndKeepsResults(t *testing.T) {
	night(t, "a", "large", "c")
	j := &fake{full: true}
	if _, err := runNight(t, j.work(), "out", nil); !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), filepath.FromSlash(" out/files/2/report.html")) {
		t.Errorf("got %v", err)
	}
	j.wantRan(t, "1.h5", "2.h5")
	j.full = false
	_, err := runNight(t, j.work(), "out", nil)
	must(t, err)
	j.wantRan(t, "2.h5", "3.h5")
}

func TestFailedSingleInputLeavesNothing(t *testing.T) {
	night(t, "bad")
	folder, err := Open(t.Context(), "new/out", "analyze", nil)
	must(t, err)
	_, err = folder.One(t.Context(), new(fake).work(), "night/1.h5")
	folder.Close()
	if entries, _ := os.ReadDir("."); err == nil || len(entries) != 1 {
		t.Errorf("got %v and left %v", err, entries)
	}
}

func TestInputsAndOthersFilesSurvive(t *testing.T) {
	night(t)
	put(t, "out/shots.h5", "raw data")
	put(t, "out/figures/mine.svg", "mine")
	must(t, os.Link("out/shots.h5", "alias"))
	write := func(command, name string) error {
		folder, err := Open(t.Context(), "out", command, []string{"alias"})
		must(t, err)
		defer folder.Close()
		return folder.Write(func(dir string) error { put(t, filepath.Join(dir, name), command); return nil })
	}
	if err := write("classify", "shots.h5"); err == nil || !strings.Contains(err.Error(), "would replace the input alias") {
		t.Errorf("got %v", err)
	}
	must(t, write("analyze", "figures/old.svg"))
	must(t, write("analyze", "calibration.json"))
	must(t, write("classify", "shots.csv"))
	want := map[string]string{"shots.h5": "raw data", "figures/mine.svg": "mine", "calibration.json": "analyze", "shots.csv": "classify"}
	if got := tree(t, "out"); !maps.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestSecondRunIsKeptOut(t *testing.T) {
	dir := t.TempDir()
	first, err := Open(t.Context(), dir, "analyze", nil)
	must(t, err)
	defer first.Close()
	if _, err := Open(t.Context(), dir, "analyze", nil); err == nil || !strings.Contains(err.Error(), "another qreplay") {
		t.Errorf("got %v", err)
	}
}

func TestMergedShardsEqualTheWholeRun(t *testing.T) {
	night(t, strings.Fields("a b bad d e f g h bad j k l")...)
	j := new(fake)
	_, err := runNight(t, j.work(), "whole", nil)
	must(t, err)
	folder, err := Open(t.Context(), "merged", "report", nil)
	must(t, err)
	defer folder.Close()
	var parts []Part
	for _, index := range []int{3, 1, 2} {
		dir := fmt.Sprint("shard", index)
		s, err := runNight(t, j.work(), dir, &summary.Shard{Index: index, Count: 3})
		must(t, err)
		parts = append(parts, Part{dir, s})
	}
	merged, err := folder.Merge(parts)
	must(t, err)
	must(t, folder.Write(func(dir string) error { return writeSummary(dir, merged) }))
	if got, want := tree(t, "merged"), tree(t, "whole"); !maps.Equal(got, want) {
		t.Errorf("merged %v\nwhole %v", got, want)
	}

	if partial, err := folder.Merge(parts[:1]); err != nil || !slices.Equal(partial.MissingShards, []int{1, 2}) {
		t.Errorf("one shard of three gave %v, %v", partial, err)
	}
	for want, change := range map[string]func(*summary.Summary){
		"both shard 3/3":     func(*summary.Summary) {},
		"not a shard":        func(s *summary.Summary) { s.Shard = nil },
		"one of 4":           func(s *summary.Summary) { s.Shard = &summary.Shard{Index: 1, Count: 4} },
		"one version":        func(s *summary.Summary) { s.Version = "9" },
		"different commands": func(s *summary.Summary) { s.Command = nil },
	} {
		other := *parts[0].Summary
		change(&other)
		if _, err := folder.Merge([]Part{parts[0], {"other", &other}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNewFolderIsHeldOnceMade(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out")
	first, err := Open(t.Context(), out, "analyze", nil)
	must(t, err)
	defer first.Close()
	must(t, first.Write(func(dir string) error { return writeSummary(dir, &summary.Summary{}) }))
	if _, err := Open(t.Context(), out, "analyze", nil); err == nil || !strings.Contains(err.Error(), "another qreplay") {
		t.Errorf("got %v", err)
	}
}
