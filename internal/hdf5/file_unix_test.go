//go:build unix

package hdf5

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"
)

func TestOpenRefusesWhatIsNoFile(t *testing.T) {
	folder := t.TempDir()
	if _, err := Open(filepath.Join(folder, "gone.h5"), false); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
	_, err := Open(folder, false)
	wantError(t, err, "folder")
	pipe := filepath.Join(folder, "pipe")
	must(t, unix.Mkfifo(pipe, 0o600))
	_, err = Open(pipe, false)
	wantError(t, err, "pipe")
}

// libhdf5 locks with flock, which tells descriptors apart even within a process.
func lock(t *testing.T, path string) error {
	holder, err := os.Open(path)
	must(t, err)
	t.Cleanup(func() { _ = holder.Close() })
	return unix.Flock(int(holder.Fd()), unix.LOCK_EX|unix.LOCK_NB)
}

func TestReadsAFileThatAWriterHolds(t *testing.T) {
	for name, marked := range map[string]bool{"userblock.h5": false, "run/open.h5": true, "run/swmr.h5": true} {
		t.Run(name, func(t *testing.T) {
			before := sample(t, name)
			path := temporary(t, before)
			must(t, lock(t, path))
			for range 2 { // a file may be named twice on a command line
				file := open(t, path, false)
				if file.Unfinished != marked {
					t.Errorf("Unfinished = %v", file.Unfinished)
				}
				names, err := file.Root.Names()
				must(t, err)
				for _, name := range names {
					must(t, readRamp(t, file.Root.Find(name)))
				}
			}
			if after, err := os.ReadFile(path); err != nil || !bytes.Equal(before, after) {
				t.Errorf("the file changed (%v)", err)
			}
		})
	}
}

func TestNeverBlocksAWriter(t *testing.T) {
	folder := t.TempDir()
	must(t, os.CopyFS(folder, os.DirFS("testdata/run")))
	file := open(t, filepath.Join(folder, "links.h5"), false)
	must(t, readRamp(t, file.Root.Find("virtual beside")))
	must(t, lock(t, file.Path))
	must(t, lock(t, filepath.Join(folder, "beside.h5")))
}
