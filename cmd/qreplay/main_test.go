package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"qreplay/cmd/qreplay/internal/child/childtest"
)

// TestMain puts this binary on the PATH as qreplay, and lets it stand in for the program's child processes.
func TestMain(m *testing.M) {
	// Under -race each of the hundreds of child processes would wait a second before it exits.
	_ = os.Setenv("GORACE", "atexit_sleep_ms=0")
	testscript.Main(m, map[string]func(){"qreplay": mainWithFaults})
}

// A child that is given one of these files does as libhdf5 may on a damaged one, whatever its version.
const (
	crashingFile = "test-crashes.h5"
	endlessFile  = "test-never-ends.h5"
)

func mainWithFaults() {
	start(func(ctx context.Context, args []string, stdout, stderr io.Writer) (int, error) {
		switch filepath.Base(args[len(args)-1]) {
		case crashingFile:
			childtest.CrashInC()
			fallthrough
		case endlessFile:
			time.Sleep(time.Hour)
		}
		return execute(ctx, args, stdout, stderr)
	})
}

// TestScripts runs testdata/script. Besides testscript's own commands there is "status N PROGRAM ARGS...",
// which is exec with an expected exit status.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				if got := exitStatus(ts.Exec(args[1], args[2:]...)); strconv.Itoa(got) != args[0] {
					ts.Fatalf("exit status %d, want %s\n%s", got, args[0], ts.ReadFile("stderr"))
				}
			},
		},
	})
}

// exitStatus is −1 for a program that did not start or was killed.
func exitStatus(err error) int {
	var exit *exec.ExitError
	switch {
	case err == nil:
		return 0
	case errors.As(err, &exit):
		return exit.ExitCode()
	}
	return -1
}

// oneRun keeps parallel tests apart, since the command-line library writes to its global help and version flags.
var oneRun sync.Mutex

// mustRun runs the program in this process, and returns its standard output.
func mustRun(t *testing.T, args ...string) string {
	t.Helper()
	oneRun.Lock()
	defer oneRun.Unlock()
	var stdout, stderr strings.Builder
	if status := run(t.Context(), args, &stdout, &stderr); status != exitDone {
		t.Fatalf("qreplay %q: exit status %d\n%s", args, status, stderr.String())
	}
	return stdout.String()
}
