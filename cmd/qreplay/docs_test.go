// The examples are for a Unix shell.

//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"qreplay/internal/text"
)

// TestDocs runs the examples of the README and of every page in docs, each page in a folder of its own.
//
//   - In a console block, a line that starts with "$ " is a shell command; a backslash continues it. The lines
//     after it must appear in its output, in order, where "..." stands for anything and spacing is free.
//   - A command must succeed, unless the next is "echo $?".
//   - A block whose language is followed by a name, such as "toml lab.toml", is written to that file.
//   - A comment "<!-- test: COMMAND -->" is a command that the reader does not see. $REPO is the checkout.
//   - A python3 command needs h5py, and can import the checkout's qreplay. $PYTHON is tried first.
func TestDocs(t *testing.T) {
	repo, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	for _, pattern := range []string{"README.md", "docs/*.md"} {
		pages, _ := filepath.Glob(filepath.Join("../..", pattern))
		for _, path := range pages {
			page, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			if steps := docSteps(string(page)); len(steps) > 0 {
				t.Run(filepath.Base(path), func(t *testing.T) {
					t.Parallel()
					runDocSteps(t, steps, repo)
				})
			}
		}
	}
}

// docStep is a command with the lines that it must print, or a file with its lines.
type docStep struct {
	command, file string
	lines         []string
}

var docBlock = regexp.MustCompile("(?ms)^```(\\w*) *(\\S*)\n(.*?)^```$|<!-- test: (.*?) -->")

func docSteps(page string) []docStep {
	var steps []docStep
	for _, match := range docBlock.FindAllStringSubmatch(page, -1) {
		language, file, body, hidden := match[1], match[2], match[3], match[4]
		switch {
		case hidden != "":
			steps = append(steps, docStep{command: hidden})
		case file != "":
			steps = append(steps, docStep{file: file, lines: strings.Split(body, "\n")})
		case language == "console":
			for _, entry := range strings.Split("\n"+strings.ReplaceAll(body, "\\\n", ""), "\n$ ")[1:] {
				lines := strings.Split(entry, "\n")
				steps = append(steps, docStep{command: lines[0], lines: lines[1:]})
			}
		}
	}
	return steps
}

func runDocSteps(t *testing.T, steps []docStep, repo string) {
	const showStatus = "echo $?"
	dir, status := t.TempDir(), 0
	for i, step := range steps {
		script := step.command
		switch arguments, isPython := strings.CutPrefix(script, "python3 "); {
		case step.file != "":
			if err := os.WriteFile(filepath.Join(dir, step.file), []byte(strings.Join(step.lines, "\n")), 0o666); err != nil {
				t.Fatal(err)
			}
			continue
		case isPython && pythonWithH5py() == "":
			t.Fatalf("$ %s\nNo Python here has h5py: run make test, which sets one up.", script)
		case isPython:
			script = `QREPLAY_PROGRAM=qreplay PYTHONPATH="$REPO/python/src" ` + text.Shell(pythonWithH5py()) + " -B " + arguments
		case script == showStatus:
			script = "echo " + strconv.Itoa(status)
		}
		shell := exec.CommandContext(t.Context(), "sh", "-c", script)
		shell.Dir, shell.Env = dir, append(os.Environ(), "REPO="+repo, "PWD="+dir)
		output, err := shell.CombinedOutput()
		if status = exitStatus(err); status != 0 && (i+1 == len(steps) || steps[i+1].command != showStatus) {
			t.Fatalf("$ %s\n%s%v", step.command, output, err)
		}
		if line, found := firstAbsent(step.lines, string(output)); found {
			t.Errorf("$ %s\n%sThe page also shows: %s", step.command, output, line)
		}
	}
}

// firstAbsent finds the first of the lines that does not follow the earlier ones in output.
func firstAbsent(lines []string, output string) (string, bool) {
	squeeze := func(s string) string { return strings.Join(strings.Fields(s), " ") }
	rest := squeeze(output)
	for _, line := range lines {
		for part := range strings.SplitSeq(line, "...") {
			var present bool
			if _, rest, present = strings.Cut(rest, squeeze(part)); !present {
				return line, true
			}
		}
	}
	return "", false
}

var pythonWithH5py = sync.OnceValue(func() string {
	for _, python := range []string{os.Getenv("PYTHON"), "python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import h5py").Run() == nil {
			return python
		}
	}
	return ""
})

func TestDocOutputIsCompared(t *testing.T) {
	steps := docSteps("```sh\n$ no\n```\n```console\n$ a \\\n b\nF = ... ± 1\nend\n```\n")
	if len(steps) != 1 || steps[0].command != "a  b" {
		t.Fatalf("got %q", steps)
	}
	for output, want := range map[string]string{"F =  0.9 ± 1\nmore\nend": "", "F = 0.9 ± 2\nend": "F = ... ± 1", "end\nF = 0.9 ± 1": "end"} {
		if got, _ := firstAbsent(steps[0].lines, output); got != want {
			t.Errorf("%q lacks %q, want %q", output, got, want)
		}
	}
}
