// The limits on time and memory are set by a Unix shell.

//go:build unix

package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"
)

var damagedFiles = flag.Int("damaged-files", 200, "how many damaged files to try")

// TestDamagedFiles cuts and corrupts sound files. Each must end in a result, or in one clear error that names the file.
func TestDamagedFiles(t *testing.T) {
	folder := t.TempDir()
	paths := []string{"../../internal/hdf5/testdata/shots.h5", filepath.Join(folder, "plain.h5"), filepath.Join(folder, "gzip.h5")}
	mustRun(t, "simulate", "--scene", "ideal", "--shots", "150", "--samples", "4", "-o", paths[1])
	mustRun(t, "simulate", "--scene", "ideal", "--shots", "150", "--samples", "4", "-o", paths[2], "--gzip")
	var sound [][]byte
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if message := analyzeCapped(t, content); message != "" {
			t.Fatalf("%s fails undamaged: %s", path, message)
		}
		sound = append(sound, content)
	}
	for seed := range *damagedFiles {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			original := sound[seed%len(sound)]
			content, how := damage(original, rand.New(rand.NewPCG(uint64(seed), 1)))
			t.Logf("%s, %s", filepath.Base(paths[seed%len(sound)]), how)
			message := analyzeCapped(t, content)
			t.Log("outcome:", message)
			if len(content) < len(original) && !strings.Contains(message, "truncated") && !strings.Contains(message, "empty") {
				t.Error("the file was not called truncated")
			}
		})
	}
}

// damage aims most flips at the first bytes, where the file's structure lies.
func damage(original []byte, random *rand.Rand) (content []byte, how string) {
	if random.IntN(5) == 0 {
		size := random.IntN(len(original) >> random.IntN(6))
		return original[:size], fmt.Sprintf("cut to %d bytes", size)
	}
	content, how = slices.Clone(original), "flipped"
	for range 1 << random.IntN(4) {
		at, bits := random.IntN(len(content)>>random.IntN(3)), byte(1+random.IntN(255))
		content[at] ^= bits
		how += fmt.Sprintf(" %#x at %d", bits, at)
	}
	return content, how
}

var unclear = regexp.MustCompile(`HDF5-DIAG|goroutine |panic|which is a bug|was killed|by a signal|%!`)

// analyzeCapped runs the program with 1 GiB of memory and 10 s of processor time, which a busy machine
// does not use up. It returns the error message, or nothing after a result.
func analyzeCapped(t *testing.T, content []byte) string {
	t.Helper()
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "damaged.h5"), content, 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	script := "ulimit -t 10 && exec qreplay analyze damaged.h5 -o out --quiet"
	if build, _ := debug.ReadBuildInfo(); !slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		script = "ulimit -d 1048576 && " + script // the race detector maps far more than it uses
	}
	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, "sh", "-c", script)
	cmd.Dir, cmd.Stderr = folder, &stderr
	status, message := exitStatus(cmd.Run()), stderr.String()
	summary, err := os.ReadFile(filepath.Join(folder, "out", "summary.json"))
	switch {
	case status == exitDone && json.Valid(summary):
		return ""
	case status != exitFailed && status != exitUsage:
		t.Errorf("exit status %d, with the summary %.20q: %s", status, summary, message)
	case !strings.Contains(message, "damaged.h5") || unclear.MatchString(message):
		t.Errorf("unclear error: %s", message)
	case err == nil:
		t.Errorf("a summary was left after the error %s", message)
	}
	return message
}
