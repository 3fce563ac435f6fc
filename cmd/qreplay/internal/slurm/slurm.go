// Package slurm submits a sharded run as a job array, and a job that merges the shards once all have ended.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"qreplay/internal/text"
)

// Plan is a run to be shared among the nodes of a cluster, which must all see the same files.
type Plan struct {
	Program string   // absolute
	Dir     string   // absolute: where Args and Output are relative to
	Args    []string // the command, then its paths and flags less -o and --shard
	Output  string
	Shards  int
	CPUs    int      // for each shard
	Options []string // for sbatch, on both jobs
}

// Job is one call of sbatch.
type Job struct {
	Options []string
	Script  string
}

// String is the job as a shell command.
func (j Job) String() string {
	end := "END"
	for strings.Contains(j.Script, end) {
		end += "_"
	}
	return fmt.Sprintf("sbatch %s <<'%s'\n%s%[2]s", text.ShellCommand(j.Options), end, j.Script)
}

// Script is what Submit does, as a shell script.
func (p Plan) Script() string {
	const id = "ARRAY_ID"
	merge := strings.Replace(p.Merge(id).String(), "=afterany:"+id+" --parsable", `=afterany:"${array%%;*}" --parsable`, 1)
	return fmt.Sprintf("mkdir -p -- %s\nrm -f -- %s/*/summary.json\narray=$(%s\n) &&\n%s\n",
		text.Shell(p.Logs()), text.Shell(p.shardsFolder()), p.Array(), merge)
}

// Logs is the folder of the jobs' output.
func (p Plan) Logs() string { return filepath.Join(p.Output, "logs") }

func (p Plan) shardsFolder() string { return filepath.Join(p.Output, "shards") }

func (p Plan) shardFolders() []string {
	folders := make([]string, p.Shards)
	for i := range folders {
		folders[i] = filepath.Join(p.shardsFolder(), strconv.Itoa(i+1))
	}
	return folders
}

// Array is the job with a task for each shard.
func (p Plan) Array() Job {
	const task = `"$SLURM_ARRAY_TASK_ID"`
	command := fmt.Sprintf("%s --shard=%s/%d --output=%s/%[2]s %[5]s", text.ShellCommand([]string{p.Program, p.Args[0]}),
		task, p.Shards, text.Shell(p.shardsFolder()), text.ShellCommand(p.Args[1:]))
	return p.job("qreplay", "shard-%a.log", command, fmt.Sprintf("--array=1-%d", p.Shards), fmt.Sprintf("--cpus-per-task=%d", p.CPUs))
}

// Merge is the job that follows the array, however its tasks end: a bad file or a lost node must not cost the overview.
func (p Plan) Merge(arrayID string) Job {
	command := append([]string{p.Program, "report", "--output=" + p.Output, "--"}, p.shardFolders()...)
	return p.job("qreplay-merge", "merge.log", text.ShellCommand(command), "--dependency=afterany:"+arrayID)
}

func (p Plan) job(name, log, command string, options ...string) Job {
	return Job{
		Options: slices.Concat([]string{"--job-name=" + name}, p.logOptions(log), p.Options, options, []string{"--parsable"}),
		Script:  fmt.Sprintf("#!/bin/sh\ncd %s &&\nexec %s\n", text.Shell(p.Dir), command),
	}
}

// logOptions keeps the folder's name from being read as a pattern. A backslash turns all patterns off, so there the
// tasks share one log.
func (p Plan) logOptions(pattern string) []string {
	logs := p.Logs()
	if !filepath.IsAbs(logs) {
		logs = filepath.Join(p.Dir, logs)
	}
	if strings.Contains(logs, `\`) {
		return []string{"--output=" + strings.ReplaceAll(logs, `\`, `\\`) + "/" + strings.ReplaceAll(pattern, "%a", "all"), "--open-mode=append"}
	}
	return []string{"--output=" + strings.ReplaceAll(logs, "%", "%%") + "/" + pattern}
}

// Submit queues both jobs, and tells of each on w. With wait it returns once the merge has ended.
func (p Plan) Submit(ctx context.Context, w io.Writer, wait bool) error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch is not on the PATH; submit from a Slurm login node, or use analyze on this machine")
	}
	if err := p.prepare(); err != nil {
		return err
	}
	arrayID, err := p.Array().submit(ctx)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "Submitted job array %s, of %d shards.\n", arrayID, p.Shards)
	merge := p.Merge(arrayID)
	if wait {
		merge.Options = append(merge.Options, "--wait")
	}
	mergeID, err := merge.submit(ctx)
	switch {
	case mergeID == "":
		return fmt.Errorf("%w\nOnce the array has ended, merge with: qreplay report %s/* -o %s",
			err, text.Shell(p.shardsFolder()), text.Shell(p.Output))
	case err != nil:
		return fmt.Errorf("an input or a shard failed; see %s", filepath.Join(p.Logs(), "merge.log"))
	case wait:
		fmt.Fprintf(w, "Merge job %s has ended.\n", mergeID)
	default:
		fmt.Fprintf(w, "Submitted merge job %s.\n", mergeID)
	}
	return nil
}

// prepare removes the shards' earlier summaries, which would stand in for a shard that is lost this time.
func (p Plan) prepare() error {
	for _, folder := range p.shardFolders() {
		if err := os.Remove(filepath.Join(folder, "summary.json")); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	return errors.Join(os.MkdirAll(p.Logs(), 0o777), os.MkdirAll(p.shardsFolder(), 0o777))
}

// submit returns the job's id if it was queued, even when sbatch, told to wait, then reports that it failed.
func (j Job) submit(ctx context.Context) (id string, err error) {
	var stderr strings.Builder
	sbatch := exec.CommandContext(ctx, "sbatch", j.Options...)
	sbatch.Stdin, sbatch.Stderr = strings.NewReader(j.Script), &stderr
	stdout, err := sbatch.Output()
	for line := range strings.Lines(string(stdout)) { // Sites add banners, and ";cluster" may follow the id.
		number, _, _ := strings.Cut(strings.TrimSpace(line), ";")
		if _, notNumber := strconv.ParseUint(number, 10, 64); notNumber == nil {
			id = number
		}
	}
	if id == "" {
		return "", fmt.Errorf("sbatch queued no job: %s", strings.TrimSpace(stderr.String()+string(stdout)))
	}
	return id, err
}
