//go:build release

// Package releasetest checks a released program against this machine's own build, on the same files.
// scripts/test-dist.sh and scripts/test-windows.sh run it.
package releasetest

import (
	"errors"
	"flag"
	"io"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"qreplay/internal/text"
)

var (
	nativePath   = flag.String("native", "", "this machine's own build")
	releasedPath = flag.String("released", "", "the program to check")
	emulator     = flag.String("emulator", "", "the script that runs the released program, if it needs one")
	hasHDF5v2    = flag.Bool("hdf5-2", false, "the released program must read what HDF5 2 writes")
	tolerance    = flag.Float64("tolerance", 0, "the relative difference that is allowed between numbers")
)

// The names hold spaces, brackets, and letters that no one code page has.
const (
	night     = "nuit µ [1]"
	firstFile = night + "/量子 é.h5"
)

// program is a build of qreplay and the folder in which it works.
type program struct {
	*testing.T
	words []string
	dir   string
}

func programsIn(t *testing.T, dir string) (native, released program) {
	native = program{t, []string{*nativePath}, dir}
	released = program{t, []string{*releasedPath}, dir}
	if *emulator != "" {
		released.words = []string{*emulator, *releasedPath}
	}
	return native, released
}

// programs returns both builds, in a folder with a night of simulated files.
func programs(t *testing.T) (native, released program) {
	native, released = programsIn(t, t.TempDir())
	native.must(os.Mkdir(native.path(night), 0o777))
	native.run("simulate", "-o", firstFile, "--shots=1000", "--samples=125")
	native.run("simulate", "-o", night+"/run2.h5", "--shots=1000", "--samples=125", "--seed=2", "--gzip")
	native.run("simulate", "-o", night+"/run3.h5", "--shots=1000", "--seed=3", "--integrated")
	return native, released
}

func (p program) must(err error) {
	p.Helper()
	if err != nil {
		p.Fatal(err)
	}
}

func (p program) path(name string) string { return filepath.Join(p.dir, name) }

func (p program) isWindows() bool { return strings.HasSuffix(p.words[len(p.words)-1], ".exe") }

// absolute is a file's whole path as the program's own system spells it. Wine shows the root as the drive Z.
func (p program) absolute(name string) string {
	if p.isWindows() {
		return "Z:" + strings.ReplaceAll(p.path(name), "/", `\`)
	}
	return p.path(name)
}

func (p program) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(p.Context(), p.words[0], p.words[1:]...)
	cmd.Args = append(cmd.Args, args...)
	cmd.Dir = p.dir
	return cmd
}

// run returns what the program printed.
func (p program) run(args ...string) string {
	p.Helper()
	printed, err := p.command(args...).CombinedOutput()
	if err != nil {
		p.Fatalf("%q %q: %v\n%s", p.words, args, err, printed)
	}
	return string(printed)
}

func (p program) read(name string) string {
	p.Helper()
	data, err := os.ReadFile(p.path(name))
	p.must(err)
	return string(data)
}

var (
	number = regexp.MustCompile(`-?\d+(\.\d+)?([eE][-+]?\d+)?`)
	// build matches what tells of the build and not of the data.
	build = regexp.MustCompile(`"(version|qreplay)": ?"[^"]*"`)
)

// wantSame compares two texts: the words exactly, and the numbers within the tolerance.
func wantSame(t *testing.T, name, got, want string) {
	t.Helper()
	got = build.ReplaceAllString(got, "")
	want = build.ReplaceAllString(want, "")
	gotLines := strings.Split(got, "\n")
	wantLines := strings.Split(want, "\n")
	if len(gotLines) != len(wantLines) {
		t.Fatalf("%s has %d lines, want %d", name, len(gotLines), len(wantLines))
	}
	largest := 0.0
	for i, line := range gotLines {
		difference := lineDifference(line, wantLines[i])
		if difference > *tolerance {
			t.Fatalf("%s, line %d, differs by %g:\ngot  %.300s\nwant %.300s", name, i+1, difference, line, wantLines[i])
		}
		largest = max(largest, difference)
	}
	t.Logf("%s: the largest relative difference in %d lines is %.2g", name, len(gotLines), largest)
}

// lineDifference is the largest relative difference between two lines' numbers, or infinite if their words differ.
func lineDifference(a, b string) float64 {
	if number.ReplaceAllString(a, "#") != number.ReplaceAllString(b, "#") {
		return math.Inf(1)
	}
	others := number.FindAllString(b, -1)
	largest := 0.0
	for i, text := range number.FindAllString(a, -1) {
		x, _ := strconv.ParseFloat(text, 64)
		y, _ := strconv.ParseFloat(others[i], 64)
		if x != y {
			largest = max(largest, math.Abs(x-y)/max(math.Abs(x), math.Abs(y)))
		}
	}
	return largest
}

// wantSameOutput runs a command with both programs, and compares the files named in their outputs.
func wantSameOutput(native, released program, args []string, output string, files ...string) {
	native.Helper()
	native.run(append(args, "-o", "native-"+output)...)
	released.run(append(args, "-o", "µ-"+output)...)
	for _, file := range files {
		name := filepath.Join(output, file)
		wantSame(native.T, name, released.read("µ-"+name), native.read("native-"+name))
	}
}

func TestCommandsGiveTheSameValues(t *testing.T) {
	native, released := programs(t)
	const calibration = "native-analyzed/files/run2/calibration.json"
	wantSameOutput(native, released, []string{"analyze", night}, "analyzed", "summary.json")
	wantSameOutput(native, released, []string{"classify", firstFile, night + "/run2.h5", "--calibration", calibration, "--csv"},
		"classified", "summary.json", "shots.csv")
	for _, target := range []string{"json", "opx"} {
		wantSameOutput(native, released, []string{"export", calibration, "--to", target}, target+".json", "")
	}
}

// startLongRun starts a run over the night, and returns when it has finished the first file but not the last.
func startLongRun(native program, cmd *exec.Cmd) {
	native.run("simulate", "-o", night+"/run4.h5", "--shots=20000", "--samples=125", "--seed=4")
	native.must(cmd.Start())
	for deadline := time.Now().Add(5 * time.Minute); time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
		if _, err := os.Stat(native.path("out/files/run2/summary.json")); err == nil {
			return
		}
	}
	native.Fatal("the run gave no result")
}

func TestKilledRunResumes(t *testing.T) {
	native, released := programs(t)
	cmd := released.command("analyze", night, "-o", "out", "--workers=1")
	startLongRun(native, cmd)
	released.must(cmd.Process.Kill())
	_ = cmd.Wait()
	if _, err := os.Stat(released.path("out/summary.json")); err == nil {
		t.Fatal("the run had ended before the kill")
	}
	if printed := released.run("analyze", night, "-o", "out"); !strings.Contains(printed, "Skipped") {
		t.Errorf("the finished file was redone:\n%s", printed)
	}
	native.run("analyze", night, "-o", "whole")
	wantSame(t, "summary.json", released.read("out/summary.json"), native.read("whole/summary.json"))
	wantNoTemporaries(released)
}

// inTerminal is a command that runs in a terminal, of which Wine makes a Windows console.
func (p program) inTerminal(args ...string) (cmd *exec.Cmd, keyboard io.Writer, screen *strings.Builder) {
	line := "stty cols 200 rows 50; exec " + text.ShellCommand(slices.Concat(p.words, args))
	cmd = exec.CommandContext(p.Context(), "script", "--quiet", "--return", "--command", line, os.DevNull)
	cmd.Dir = p.dir
	screen = new(strings.Builder)
	cmd.Stdout = screen
	keyboard, err := cmd.StdinPipe()
	p.must(err)
	return cmd, keyboard, screen
}

func TestCtrlC(t *testing.T) {
	native, released := programs(t)
	cmd, keyboard, screen := released.inTerminal("analyze", night, "-o", "out", "--workers=1")
	startLongRun(native, cmd)
	_, err := io.WriteString(keyboard, "\x03")
	released.must(err)
	var exit *exec.ExitError
	if err := cmd.Wait(); !errors.As(err, &exit) || exit.ExitCode() != 130 || !strings.Contains(screen.String(), "interrupted") {
		t.Errorf("got %v and %q", err, screen)
	}
	wantNoTemporaries(released)
}

func TestConsoleShowsGreekLetters(t *testing.T) {
	_, released := programs(t)
	cmd, _, screen := released.inTerminal("analyze", night+"/run3.h5", "-o", "out")
	if err := cmd.Run(); err != nil || !strings.Contains(screen.String(), "µ") || !strings.Contains(screen.String(), "σ") {
		t.Errorf("got %v and %q", err, screen)
	}
}

func wantNoTemporaries(p program) {
	p.Helper()
	for _, pattern := range []string{".qreplay-*", "out/.qreplay-*", "out/.qreplay.lock"} {
		if left, _ := filepath.Glob(p.path(pattern)); left != nil {
			p.Errorf("the run left %q", left)
		}
	}
}

// fidelities is the part of a summary that does not hang on how the file was named.
func fidelities(p program, output string) string {
	p.Helper()
	found := regexp.MustCompile(`(?s)"fidelity": ?\{.*?\}`).FindAllString(p.read(output+"/summary.json"), -1)
	if len(found) == 0 {
		p.Fatalf("%s has no fidelity", output)
	}
	return strings.Join(found, "\n")
}

func TestWildcardsAndDriveLetters(t *testing.T) {
	native, released := programs(t)
	native.run("analyze", night+"/run2.h5", night+"/run3.h5", "-o", "listed")
	released.run("analyze", released.absolute(night+"/run?.h5"), "-o", released.absolute("matched"))
	wantSame(t, "a wildcard", fidelities(released, "matched"), fidelities(native, "listed"))

	file := released.absolute(firstFile)
	native.run("analyze", firstFile, "-o", "whole")
	released.run("analyze", "--ground", file+":/ground", "--excited", file+":excited", "-o", "parts")
	wantSame(t, "FILE:DATASET", fidelities(released, "parts"), fidelities(native, "whole"))
}

func TestInputIsNotReplaced(t *testing.T) {
	native, released := programs(t)
	native.run("calibrate", firstFile, "-o", "cal.json")
	native.must(os.Mkdir(native.path("out"), 0o777))
	native.must(os.Link(native.path(firstFile), native.path("out/shots.h5")))
	before := native.read(firstFile)
	printed, err := released.command("classify", firstFile, "--calibration", "cal.json", "-o", released.absolute("out")).CombinedOutput()
	if err == nil || !strings.Contains(string(printed), "would replace the input") || native.read("out/shots.h5") != before {
		t.Errorf("got %v\n%s", err, printed)
	}
}

// TestCompressedAndNewerFiles reads files that h5py and HDF5 2 wrote. Each holds the shots of run.npz.
func TestCompressedAndNewerFiles(t *testing.T) {
	dir := t.TempDir()
	native, released := programsIn(t, dir)
	native.must(os.CopyFS(dir, os.DirFS("../../ingest/testdata/formats")))
	native.run("analyze", "run.npz", "-o", "plain")
	for _, pattern := range []string{"filter-*.h5", "newer-*.h5"} {
		paths, _ := fs.Glob(os.DirFS(dir), pattern)
		if len(paths) < 3 {
			t.Fatalf("%s matches only %q", pattern, paths)
		}
		for _, path := range paths {
			printed, err := released.command("analyze", path, "-o", "out").CombinedOutput()
			switch {
			case err == nil:
				wantSame(t, path, fidelities(released, "out"), fidelities(native, "plain"))
			case *hasHDF5v2 || strings.HasPrefix(path, "filter-"):
				t.Errorf("%v\n%s", err, printed)
			case !strings.Contains(string(printed), "too new") || strings.Contains(string(printed), "damaged"):
				t.Errorf("%s is not called too new:\n%s", path, printed)
			}
		}
	}
}
