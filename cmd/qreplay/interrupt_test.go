// Windows sends Ctrl-C only through a console. scripts/releasetest tries that.

//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestInterruptStopsCleanly(t *testing.T) {
	l := newLab(t, small, small)
	l.must(os.Rename(l.path("night/run2.h5"), l.path("night/"+endlessFile)))
	var stderr strings.Builder
	cmd := l.analyze("out")
	cmd.Stderr = &stderr
	l.must(cmd.Start())
	for deadline := time.Now().Add(time.Minute); !isFile(l.path("out/files/run1/summary.json")) && time.Now().Before(deadline); {
		time.Sleep(5 * time.Millisecond)
	}
	l.must(syscall.Kill(-cmd.Process.Pid, syscall.SIGINT))
	if status := exitStatus(cmd.Wait()); status != exitInterrupted || stderr.String() != "qreplay: interrupted\n" {
		t.Errorf("exit status %d\n%s", status, &stderr)
	}
	left, _ := filepath.Glob(l.path("out/*"))
	temporary, _ := filepath.Glob(l.path(".qreplay-*"))
	if len(left) != 1 || temporary != nil || !isFile(l.path("out/files/run1/report.html")) {
		t.Errorf("left %q and %q", left, temporary)
	}
}
