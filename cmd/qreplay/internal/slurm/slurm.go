// Package slurm submits a sharded run as a job array, and a job that merges the shards once all have ended.
package slurm

import (
	"fmt"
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
	CPUs    int // for each shard
	Options Options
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
	// The merge's options come from sbatch's reply, so they are put in after the quoting.
	merge := strings.Replace(p.Merge(ID{Number: "ARRAY_ID"}).String(), "=afterany:ARRAY_ID --parsable", `=afterany:"${array%%;*}" "$@" --parsable`, 1)
	return fmt.Sprintf(`mkdir -p -- %[1]s
for file in %[2]s/*/%[3]s; do [ ! -f "$file" ] || mv -- "$file" "$file%[4]s"; done
array=$(%[5]s
) || {
  for file in %[2]s/*/%[3]s%[4]s; do [ ! -f "$file" ] || mv -- "$file" "${file%%%[4]s}"; done
  exit 1
}
rm -f -- %[2]s/*/%[3]s%[4]s
case $array in *\;*) set -- --clusters="${array#*;}" ;; *) set -- ;; esac
%[6]s
`, text.Shell(p.Logs()), text.Shell(p.shardsFolder()), summaryName, asideSuffix, p.Array(), merge)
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
	tasks := fmt.Sprintf("--array=1-%d", p.Shards)
	if p.Options.Throttle > 0 {
		tasks += fmt.Sprint("%", p.Options.Throttle)
	}
	return p.job("qreplay", "shard-%a.log", command, tasks, fmt.Sprintf("--cpus-per-task=%d", p.CPUs))
}

// Merge is the job that follows the array, however its tasks end: a bad file or a lost node must not cost the overview.
func (p Plan) Merge(array ID) Job {
	command := append([]string{p.Program, "report", "--output=" + p.Output, "--"}, p.shardFolders()...)
	options := []string{"--dependency=afterany:" + array.Number}
	if array.Cluster != "" { // A job's number means nothing on another cluster.
		options = append(options, "--clusters="+array.Cluster)
	}
	return p.job("qreplay-merge", "merge.log", text.ShellCommand(command), options...)
}

// job puts the user's options after those that they may override, and before those that they may not.
func (p Plan) job(name, log, command string, options ...string) Job {
	return Job{
		Options: slices.Concat([]string{"--job-name=" + name}, p.logOptions(log), p.Options.Passed, options, []string{"--parsable"}),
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
