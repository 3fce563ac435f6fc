//go:build unix

package atomicfile

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestLinkIsFollowed(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	must(t, Write(target, []byte("old")))
	must(t, os.Symlink("target", link))
	must(t, Write(link, []byte("new")))
	wantText(t, target, "new")
}

func TestPipeIsWrittenTo(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(pipe, 0o666))
	written := make(chan error)
	go func() { written <- Write(pipe, []byte("text")) }()
	wantText(t, pipe, "text")
	must(t, <-written)
	if info, err := os.Stat(pipe); err != nil || info.Mode().IsRegular() {
		t.Errorf("the pipe was replaced (%v)", err)
	}
}
