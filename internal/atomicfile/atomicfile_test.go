package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"qreplay/internal/system"
)

// waitArgument makes the test binary a process that runs until its input closes.
const waitArgument = "wait"

func TestMain(m *testing.M) {
	if os.Args[len(os.Args)-1] == waitArgument {
		_, _ = io.ReadAll(os.Stdin)
		return
	}
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantText(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
	}
}

func wantEntries(t *testing.T, dir string, want int) {
	t.Helper()
	if entries, err := os.ReadDir(dir); err != nil || len(entries) != want {
		t.Errorf("%s holds %v (%v), want %d entries", dir, entries, err, want)
	}
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, strings.Repeat("n", 255))
	must(t, Write(path, []byte("old")))
	err := Create(path, func(temporary string) error {
		must(t, os.WriteFile(temporary, []byte("ha"), 0o666))
		return &os.PathError{Op: "write", Path: temporary, Err: syscall.ENOSPC}
	})
	if !errors.Is(err, syscall.ENOSPC) || strings.Contains(err.Error(), suffix) {
		t.Errorf("got %v", err)
	}
	wantText(t, path, "old")
	wantEntries(t, dir, 1)
}

func TestStageRemovesOnlyTheDeadsTemporaries(t *testing.T) {
	dir := t.TempDir()
	out := filepath.Join(dir, "a", "out")
	stage, err := Stage(out)
	must(t, err)
	ended := exec.Command(os.Args[0], "-test.run=^$")
	must(t, ended.Run())
	running := exec.Command(os.Args[0], waitArgument)
	input, err := running.StdinPipe()
	must(t, err)
	must(t, running.Start())
	defer func() { must(t, errors.Join(input.Close(), running.Wait())) }()
	of := func(pid int) string {
		return strings.TrimSuffix(stage, fmt.Sprint(system.MarkOf(os.Getpid()), suffix)) + fmt.Sprint(system.MarkOf(pid), suffix)
	}
	must(t, os.Rename(stage, of(ended.Process.Pid)))
	must(t, os.Mkdir(of(running.Process.Pid), 0o777))

	_, err = Stage(out)
	must(t, err)
	_, err = os.Stat(of(running.Process.Pid))
	must(t, err)
	wantEntries(t, dir, 2)
}

func TestStageRemovesOneFromBeforeTheFolderExisted(t *testing.T) {
	dir := t.TempDir()
	out := filepath.Join(dir, "a", "out")
	_, err := Stage(out)
	must(t, err)
	must(t, os.MkdirAll(out, 0o777))
	_, err = Stage(out)
	must(t, err)
	wantEntries(t, dir, 1)
}
