package system

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func touch(t *testing.T, paths ...string) {
	t.Helper()
	for _, path := range paths {
		must(t, os.MkdirAll(filepath.Dir(path), 0o777))
		must(t, os.WriteFile(path, []byte(path), 0o666))
	}
}

func TestExpand(t *testing.T) {
	root := t.TempDir()
	t.Chdir(root)
	touch(t, "day [1]/a.h5", "day [1]/µ b.h5", "day [1]/.c.h5", "day2/a.h5", "day2/D.H5", "day3")
	cases := map[string][]string{
		"day [1]/*.h5":     {"day [1]/a.h5", "day [1]/µ b.h5"},
		"day [1]/? b.h5":   {"day [1]/µ b.h5"},
		"day [1]/.*":       {"day [1]/.c.h5"},
		"day*/a.h5":        {"day [1]/a.h5", "day2/a.h5"},
		"day?/":            {"day2/"},
		"./day?":           {"./day2", "./day3"},
		"day3":             {"day3"},
		"night*":           nil,
		"missing.h5":       nil,
		"day2/*.h5":        {"day2/a.h5"},
		root + "/d*2/a.h?": {filepath.ToSlash(root) + "/day2/a.h5"},
	}
	if runtime.GOOS == "windows" {
		cases["day2/*.h5"] = []string{"day2/D.H5", "day2/a.h5"}
		cases[`day?\a*`] = []string{"day2/a.h5"}
	}
	for pattern, want := range cases {
		if got := Expand(pattern); !slices.Equal(got, want) {
			t.Errorf("%s gives %q, want %q", pattern, got, want)
		}
	}
}

func TestFileHasOneIDUnderEveryName(t *testing.T) {
	t.Chdir(t.TempDir())
	touch(t, "a", "b")
	must(t, os.Link("a", "alias"))
	a, _ := Identify("a")
	b, _ := Identify("b")
	alias, found := Identify("alias")
	if !found || a != alias || a == b {
		t.Errorf("a is %v, its alias %v, and b %v", a, alias, b)
	}
	if _, found := Identify("missing"); found {
		t.Error("a missing file has an ID")
	}
}

func TestLockFolder(t *testing.T) {
	dir := t.TempDir()
	first, err := LockFolder(dir)
	must(t, err)
	if _, err := LockFolder(dir); !errors.Is(err, ErrLocked) {
		t.Errorf("a second lock gave %v", err)
	}
	must(t, first.Close())
	second, err := LockFolder(dir)
	must(t, err)
	must(t, second.Close())
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("the lock left %v", left)
	}
}

func TestTemporaryFileLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	t.Setenv(TemporaryVariable, dir)
	file, err := TemporaryFile()
	must(t, err)
	_, err = file.WriteAt([]byte("abc"), 5)
	must(t, err)
	read := make([]byte, 2)
	if _, err := file.ReadAt(read, 6); err != nil || string(read) != "bc" {
		t.Errorf("read %q, %v", read, err)
	}
	if free, err := FreeBytes(file); err != nil || free <= 0 {
		t.Errorf("%d bytes are free, %v", free, err)
	}
	must(t, file.Close())
	if left, _ := os.ReadDir(dir); len(left) > 0 || filepath.Dir(file.Name()) != dir {
		t.Errorf("%s left %v in %s", file.Name(), left, dir)
	}
}

func TestIsRunning(t *testing.T) {
	ended := exec.Command(os.Args[0], "-test.run=^$")
	must(t, ended.Start())
	mark := MarkOf(ended.Process.Pid)
	must(t, ended.Wait())
	if own := MarkOf(os.Getpid()); !own.IsRunning() || mark.IsRunning() {
		t.Errorf("this process runs: %v; an ended one runs: %v", own.IsRunning(), mark.IsRunning())
	}
}

func TestFullDiskInCIsRecognised(t *testing.T) {
	const noSpace, noEntry = 28, 2 // the same in every C library
	if !IsDiskFull(fmt.Errorf("cannot write: %w", FromErrno(noSpace))) || IsDiskFull(FromErrno(noEntry)) {
		t.Errorf("got %q and %q", FromErrno(noSpace), FromErrno(noEntry))
	}
}

func TestFreeSparesGoMemory(t *testing.T) {
	const size = 1 << 20
	outside, inside := Allocate(size), make([]byte, size)
	outside[size-1] = 1
	Free(outside)
	Free(inside)
	if inside[0]++; inside[0] != 1 {
		t.Error("Free changed memory that was not its own")
	}
}
