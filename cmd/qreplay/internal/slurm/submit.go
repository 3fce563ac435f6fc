package slurm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"qreplay/internal/text"
)

// A shard's earlier summary would stand in for a task that is lost this time, so it must go before any task starts.
// It is only renamed until sbatch has accepted the array.
const (
	summaryName = "summary.json"
	asideSuffix = ".earlier"
)

// ID names a queued job.
type ID struct {
	Number  string // empty if no job is known to be queued
	Cluster string // empty for the local one
}

func (id ID) String() string {
	if id.Cluster == "" {
		return id.Number
	}
	return id.Number + " on " + text.Terminal(id.Cluster)
}

// Submit queues both jobs, and tells of each on w. With wait it returns once the merge has ended.
func (p Plan) Submit(ctx context.Context, w io.Writer, wait bool) error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch is not on the PATH; submit from a Slurm login node, or use analyze on this machine")
	}
	array, err := p.submitArray(ctx)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "Submitted job array %s, of %d shards.\n", array, p.Shards)
	job := p.Merge(array)
	if wait {
		job.Options = append(job.Options, "--wait")
	}
	merge, err := job.submit(ctx)
	switch {
	case merge.Number == "":
		return fmt.Errorf("%w\nOnce the array has ended, merge with: qreplay report %s/* -o %s",
			err, text.Shell(p.shardsFolder()), text.Shell(p.Output))
	case err != nil:
		return fmt.Errorf("an input or a shard failed; see %s", filepath.Join(p.Logs(), "merge.log"))
	case wait:
		fmt.Fprintf(w, "Merge job %s has ended.\n", merge)
	default:
		fmt.Fprintf(w, "Submitted merge job %s.\n", merge)
	}
	return nil
}

// submitArray leaves the shards' earlier summaries in place unless the array is queued.
func (p Plan) submitArray(ctx context.Context) (ID, error) {
	if err := errors.Join(os.MkdirAll(p.Logs(), 0o777), os.MkdirAll(p.shardsFolder(), 0o777)); err != nil {
		return ID{}, err
	}
	var array ID
	err := p.renameInShards(summaryName, summaryName+asideSuffix)
	if err == nil {
		array, err = p.Array().submit(ctx)
	}
	if array.Number == "" {
		return ID{}, errors.Join(err, p.renameInShards(summaryName+asideSuffix, summaryName))
	}
	for _, folder := range p.shardFolders() {
		_ = os.Remove(filepath.Join(folder, summaryName+asideSuffix)) // Nothing reads one that stays.
	}
	return array, nil
}

func (p Plan) renameInShards(from, to string) error {
	for _, folder := range p.shardFolders() {
		if err := os.Rename(filepath.Join(folder, from), filepath.Join(folder, to)); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	return nil
}

// submit returns the job's ID if it was queued, even when sbatch, told to wait, then reports that it failed.
func (j Job) submit(ctx context.Context) (ID, error) {
	var stderr strings.Builder
	sbatch := exec.CommandContext(ctx, "sbatch", j.Options...)
	sbatch.Stdin = strings.NewReader(j.Script)
	sbatch.Stderr = &stderr
	stdout, err := sbatch.Output()
	id := parseReply(string(stdout))
	printed := strings.TrimSpace(stderr.String() + string(stdout))
	switch {
	case id.Number != "":
		return id, err
	case err == nil:
		return id, fmt.Errorf("sbatch succeeded but gave no job number, so the job may be in the queue: check with squeue. It printed: %q", printed)
	}
	return id, fmt.Errorf("sbatch queued no job: %s", printed)
}

// parseReply finds the last line of the form NUMBER or NUMBER;CLUSTER. Sites add banners around it.
func parseReply(reply string) (id ID) {
	for line := range strings.Lines(reply) {
		number, cluster, _ := strings.Cut(strings.TrimSpace(line), ";")
		if _, err := strconv.ParseUint(number, 10, 64); err == nil {
			id = ID{Number: number, Cluster: cluster}
		}
	}
	return id
}
