package slurm

import (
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
		Output: "out " + awkward, Shards: 2, CPUs: 4, Options: []string{"--time=10"},
	}
}

func TestWordsReachTheProgramUnchanged(t *testing.T) {
	plan := newPlan(t, "exec sh")
	t.Setenv("SLURM_ARRAY_TASK_ID", "2")
	shards := plan.Output + "/shards/"
	for command, want := range map[string][]string{
		plan.Array().String():    {plan.Dir, "analyze", "--shard=2/2", "--output=" + shards + "2", awkward, "--dt=8 ns", ""},
		plan.Merge("7").String(): {plan.Dir, "report", "--output=" + plan.Output, "--", shards + "1", shards + "2", ""},
	} {
		output, err := exec.Command("sh", "-c", command).Output()
		if got := strings.Split(string(output), "\x00"); err != nil || !slices.Equal(got, want) {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestMergeDependsOnTheArray(t *testing.T) {
	plan := newPlan(t, `printf '%s\n' "$@" >> calls; printf 'Welcome\n41;cluster\n'`)
	stale := filepath.Join(plan.shardFolders()[0], "summary.json")
	if err := os.MkdirAll(stale, 0o777); err != nil {
		t.Fatal(err)
	}
	var told strings.Builder
	if err := plan.Submit(t.Context(), &told, false); err != nil {
		t.Fatal(err)
	}
	calls, _ := os.ReadFile("calls")
	for _, want := range []string{"--time=10\n--array=1-2\n--cpus-per-task=4\n", "--time=10\n--dependency=afterany:41\n"} {
		if !strings.Contains(string(calls), want) {
			t.Errorf("sbatch got %q, without %q", calls, want)
		}
	}
	if _, err := os.Stat(stale); err == nil {
		t.Error("an earlier shard's summary is still there")
	}
}

func TestRefusalIsPassedOn(t *testing.T) {
	plan := newPlan(t, "echo 'invalid partition' >&2; exit 1")
	if err := plan.Submit(t.Context(), new(strings.Builder), false); err == nil || !strings.Contains(err.Error(), "invalid partition") {
		t.Errorf("got %v", err)
	}
}

func TestScriptPassesTheArrayToTheMerge(t *testing.T) {
	plan := newPlan(t, `printf '%s\n' "$@" >> calls; echo '41;cluster'`)
	output, err := exec.Command("sh", "-c", plan.Script()).CombinedOutput()
	if calls, _ := os.ReadFile("calls"); err != nil || !strings.Contains(string(calls), "--dependency=afterany:41\n") {
		t.Errorf("sbatch got %q (%v)\n%s", calls, err, output)
	}
}
