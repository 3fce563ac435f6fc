//go:build unix

package slurm

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const awkward = "it's \"a\" $(touch x) `b` 100%j\\\nEND"

func writeScript(t *testing.T, path, body string) {
	t.Helper()
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+body), 0o777); err != nil {
		t.Fatal(err)
	}
}

// newPlan runs a program that prints its folder and arguments, and finds an sbatch with the given body.
func newPlan(t *testing.T, sbatch string) Plan {
	t.Helper()
	dir := filepath.Join(t.TempDir(), awkward)
	if err := os.Mkdir(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	writeScript(t, "sbatch", sbatch)
	writeScript(t, "program", `printf '%s\0' "$PWD" "$@"`)
	return Plan{
		Program: filepath.Join(dir, "program"), Dir: dir, Args: []string{"analyze", awkward, "--dt=8 ns"},
		Output: "out " + awkward, Shards: 2, CPUs: 4, Options: Options{Passed: []string{"--time=10"}},
	}
}

func TestWordsReachTheProgramUnchanged(t *testing.T) {
	plan := newPlan(t, "exec sh")
	t.Setenv("SLURM_ARRAY_TASK_ID", "2")
	shards := plan.Output + "/shards/"
	for command, want := range map[string][]string{
		plan.Array().String():                {plan.Dir, "analyze", "--shard=2/2", "--output=" + shards + "2", awkward, "--dt=8 ns", ""},
		plan.Merge(ID{Number: "7"}).String(): {plan.Dir, "report", "--output=" + plan.Output, "--", shards + "1", shards + "2", ""},
	} {
		output, err := exec.Command("sh", "-c", command).Output()
		if got := strings.Split(string(output), "\x00"); err != nil || !slices.Equal(got, want) {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

// ways lists the two ways to queue a plan, which must agree. Each returns what it printed.
var ways = map[string]func(*testing.T, Plan) (string, error){
	"submit": func(t *testing.T, plan Plan) (string, error) {
		var told strings.Builder
		err := plan.Submit(t.Context(), &told, false)
		return told.String(), err
	},
	"script": func(_ *testing.T, plan Plan) (string, error) {
		output, err := exec.Command("sh", "-c", plan.Script()).CombinedOutput()
		return string(output), err
	},
}

// earlierRun leaves a summary in the first shard's folder, and returns a function that lists that folder.
func earlierRun(t *testing.T, plan Plan) (list func() string) {
	folder := plan.shardFolders()[0]
	if err := errors.Join(os.MkdirAll(folder, 0o777), os.WriteFile(filepath.Join(folder, "summary.json"), nil, 0o666)); err != nil {
		t.Fatal(err)
	}
	return func() (names string) {
		entries, _ := os.ReadDir(folder)
		for _, entry := range entries {
			names += entry.Name()
		}
		return names
	}
}

func TestMergeFollowsTheArrayToItsCluster(t *testing.T) {
	for name, queue := range ways {
		t.Run(name, func(t *testing.T) {
			plan := newPlan(t, `printf '%s\n' "$@" >> calls; echo '41;west'`)
			plan.Options.Throttle = 3
			list := earlierRun(t, plan)
			told, err := queue(t, plan)
			if err != nil || !strings.Contains(told, "west") {
				t.Errorf("got %q, %v", told, err)
			}
			calls, _ := os.ReadFile("calls")
			for _, want := range []string{"--time=10\n--array=1-2%3\n--cpus-per-task=4\n", "--time=10\n--dependency=afterany:41\n--clusters=west\n"} {
				if !strings.Contains(string(calls), want) {
					t.Errorf("sbatch got %q, without %q", calls, want)
				}
			}
			if left := list(); left != "" {
				t.Errorf("the earlier shard's %s is still there", left)
			}
		})
	}
}

func TestRefusalIsPassedOnAndKeepsEarlierSummaries(t *testing.T) {
	for name, queue := range ways {
		t.Run(name, func(t *testing.T) {
			plan := newPlan(t, "echo 'invalid partition' >&2; exit 1")
			list := earlierRun(t, plan)
			told, err := queue(t, plan)
			if err == nil || !strings.Contains(told+err.Error(), "invalid partition") || list() != "summary.json" {
				t.Errorf("got %q, %v; the shard's folder holds %q", told, err, list())
			}
		})
	}
}

func TestReplies(t *testing.T) {
	for sbatch, want := range map[string]string{
		`printf 'Welcome\n41\n'`: "job array 41, of 2 shards",
		"true":                   "may be in the queue",
	} {
		if told, err := ways["submit"](t, newPlan(t, sbatch)); !strings.Contains(fmt.Sprint(told, err), want) {
			t.Errorf("%s: got %q, %v; want %q", sbatch, told, err, want)
		}
	}
}
