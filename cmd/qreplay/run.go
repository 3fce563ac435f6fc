package main

import (
	"context"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"qreplay/cmd/qreplay/internal/batch"
	"qreplay/cmd/qreplay/internal/child"
	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report"
)

// batchFlags are for the commands that take many files.
func batchFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "shard", Usage: "take only the share `I/N` of the files, such as 3/8; report merges the shares"},
		forceFlag(),
	}
}

func forceFlag() cli.Flag {
	return &cli.BoolFlag{Name: "force", Usage: "redo files whose results in the output folder are up to date"}
}

// essential is a command line less the flags that change no result.
func essential(v invocation) invocation {
	return v.without("output", "workers", "quiet", "force", "shard")
}

// newSummary starts the summary of a command.
func newSummary(c *cli.Context, results []summary.Result) *summary.Summary {
	return &summary.Summary{Format: summary.Format, Version: version(), Command: essential(invocationOf(c)).recorded(), Results: results}
}

// childOptions is optionsFrom for a child, which keeps its parent informed.
func childOptions(c *cli.Context) (options, error) {
	o, err := optionsFrom(c)
	o.Progress = parentOf(c).Progress
	return o, err
}

// batchRun is analyze or classify as the user's process sees it: a child for each input, then what they wrote.
type batchRun struct {
	c     *cli.Context
	call  invocation // what each child runs, less its path
	named []string   // the files that the selectors name
	work  batch.Work
	bar   *progressBar
	pool  child.Pool
}

func runBatch(c *cli.Context) error {
	options, err := optionsFrom(c)
	if err != nil {
		return err
	}
	if err := needInput(c); err != nil {
		return err
	}
	warnOfBareNumbers(c)
	r := &batchRun{c: c, call: essential(invocationOf(c)), bar: newProgressBar(c)}
	defer r.bar.clear()
	r.call.paths, r.named = nil, options.Selection.Files()
	r.work = batch.Work{Job: r.runChild, Shared: namedFiles(c, options), Force: c.Bool("force"), Workers: options.Workers, Progress: r.bar.show}
	each := r.many
	if isSingle(c) {
		each = r.single
	} else {
		r.call = r.call.without("csv") // The overview's text holds every file's shots.
	}
	r.work.Key = append(r.call.recorded(), buildIdentity())
	s, skipped, err := each()
	r.bar.clear()
	if err != nil {
		return err
	}
	if err := present(c, s); err != nil {
		return err
	}
	noteOutput(c, skipped)
	return incompleteness(c, s)
}

// isSingle tells a run whose report goes straight into the output folder from one that gets an overview.
func isSingle(c *cli.Context) bool {
	return !c.IsSet("shard") && (batch.IsSingle(c.Args().Slice()) || isOneRun(c))
}

// isOneRun reports a lone folder whose files are the pieces of one run.
func isOneRun(c *cli.Context) bool {
	if c.NArg() != 1 || !joinsFiles(c, c.Command.Name) {
		return false
	}
	inputs, _, err := batch.Find(c.Args().Slice(), c.String("output"), true)
	return err == nil && len(inputs) == 1 && inputs[0].Path == filepath.Clean(c.Args().First())
}

func (r *batchRun) runChild(ctx context.Context, task batch.Task) ([]string, error) {
	call := r.call.with("output", task.Dir).with("workers", strconv.Itoa(task.Workers))
	files := r.named
	if task.Path != "" {
		call.paths, files = []string{task.Path}, []string{task.Path}
	}
	read, err := r.pool.Run(ctx, child.Call{Args: call.normalised(), Threads: min(task.Workers, runtime.NumCPU()), Progress: task.Progress})
	return read, fromChild(err, files)
}

func (r *batchRun) open(paths []string) (*batch.Folder, error) {
	return batch.Open(r.c.Context, r.c.String("output"), r.c.Command.Name, slices.Concat(paths, r.work.Shared, invocationOf(r.c).configs))
}

func (r *batchRun) single() (s *summary.Summary, skipped int, err error) {
	folder, err := r.open(r.c.Args().Slice())
	if err != nil {
		return nil, 0, err
	}
	defer folder.Close()
	upToDate, err := folder.One(r.c.Context, r.work, r.c.Args().First())
	r.pool.Close() // which frees the children's memory before the results are read
	if err != nil {
		return nil, 0, err
	}
	if upToDate {
		skipped = 1
	}
	s, err = report.Read(r.c.String("output"))
	return s, skipped, err
}

func (r *batchRun) many() (s *summary.Summary, skipped int, err error) {
	head := newSummary(r.c, nil)
	if head.Shard, err = shardFrom(r.c); err != nil {
		return nil, 0, err
	}
	inputs, passedOver, err := batch.Find(r.c.Args().Slice(), r.c.String("output"), joinsFiles(r.c, r.c.Command.Name))
	if err != nil {
		return nil, 0, err
	}
	warnOfTables(r.c, passedOver)
	paths := make([]string, len(inputs))
	for i, input := range inputs {
		paths[i] = input.Path
	}
	if head.Shard != nil {
		inputs = batch.Share(inputs, *head.Shard)
	}
	folder, err := r.open(paths)
	if err != nil {
		return nil, 0, err
	}
	defer folder.Close()
	outcomes, err := folder.Each(r.c.Context, r.work, inputs)
	r.pool.Close()
	if err != nil {
		return nil, 0, err
	}
	for _, outcome := range outcomes {
		if outcome.Skipped {
			skipped++
		}
	}
	s, err = folder.Summarise(r.work, outcomes, batch.Overview{Head: *head, Read: report.ReadWithoutFigures, Write: overviewWriter(r.c.String("output"))})
	return s, skipped, err
}

// warnOfTables names the tables of numbers that a search passed over, in case they hold shots.
func warnOfTables(c *cli.Context, tables []string) {
	const mostNamed = 3
	if len(tables) == 0 {
		return
	}
	named := slices.Clone(tables[:min(len(tables), mostNamed)])
	if len(tables) > mostNamed {
		named = append(named, text.Count(len(tables)-mostNamed)+" more")
	}
	complain(c.App.ErrWriter, "warning: passed over "+text.Listed(named)+
		": a text table counts only if its header or name speaks of shots, so name any that holds them")
}

// shardFrom is nil for a whole run.
func shardFrom(c *cli.Context) (*summary.Shard, error) {
	if !c.IsSet("shard") {
		return nil, nil
	}
	if !c.Args().Present() {
		return nil, usageErrorf("--shard shares out files: name them, or their folder")
	}
	shard, err := batch.ParseShard(c.String("shard"))
	if err != nil {
		return nil, usageErrorf("--shard: %w", err)
	}
	return &shard, nil
}

// overviewWriter makes what stands beside the files' own folders, which are already in output.
func overviewWriter(output string) func(dir string, s *summary.Summary) error {
	return func(dir string, s *summary.Summary) error {
		if len(s.Command) > 1 && s.Command[1] == "classify" {
			if err := joinShots(output, dir, s); err != nil {
				return err
			}
		}
		return report.Write(dir, s)
	}
}
