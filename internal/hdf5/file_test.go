package hdf5

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestOpenSaysWhatAFileIs(t *testing.T) {
	whole, withBlock := sample(t, "storage.h5"), sample(t, "userblock.h5")
	for _, c := range []struct {
		content []byte
		want    string
	}{
		{[]byte("I,Q\n1,2\n"), "not an HDF5 file"},
		{whole[:20], "truncated"},
		{whole[:len(whole)/2], "truncated"},
		{whole[:len(whole)-1], "truncated"},
		{withBlock[:len(withBlock)-1], "truncated"},
		{append([]byte(signature), bytes.Repeat([]byte{0xee}, 200)...), "damaged"},
	} {
		_, err := Open(temporary(t, c.content), false)
		wantError(t, err, c.want)
	}
}

func TestReadAfterCloseIsAnError(t *testing.T) {
	file, err := Open("testdata/storage.h5", false)
	must(t, err)
	object := file.Root.Find("gzip")
	must(t, readRamp(t, object))
	must(t, file.Close())
	must(t, file.Close())
	wantError(t, readRamp(t, object), "/gzip")
}

// A link holds its file's name as the writer typed it, which is often relative to the folder where the script ran.
func TestFindsAFileNamedFromTheWritersFolder(t *testing.T) {
	top := t.TempDir()
	folder := filepath.Join(top, "data", "run2")
	must(t, os.CopyFS(folder, os.DirFS("testdata/run")))
	must(t, os.WriteFile(filepath.Join(top, "outside.h5"), sample(t, "outside.h5"), 0o600))
	file := open(t, filepath.Join(folder, "links.h5"), false)
	for _, name := range []string{"data/run2/beside.h5", "./run2/beside.h5", `data\run2\beside.h5`, `D:\old\beside.h5`} {
		linked, err := file.linked(name)
		must(t, err)
		must(t, readRamp(t, linked.Root.Find("data")))
	}
	_, err := file.linked("data/run1/beside.h5")
	wantError(t, err, "run1")
	t.Chdir(top)
	_, err = file.linked("outside.h5")
	wantError(t, err, "outside this file")
}
