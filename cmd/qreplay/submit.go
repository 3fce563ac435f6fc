package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"qreplay/cmd/qreplay/internal/batch"
	"qreplay/cmd/qreplay/internal/slurm"
	"qreplay/internal/text"
)

const (
	defaultShards    = 8
	defaultShardCPUs = 2
)

func submitCommand() *cli.Command {
	return &cli.Command{
		Name:      "submit",
		Usage:     "run analyze or classify as a Slurm job array, with a job that merges the shards",
		ArgsUsage: "PATH...",
		Description: describe(`Runs analyze, or classify if --calibration is given, with that command's flags. DIR ends up as from
a local run, with the jobs' output in DIR/logs. Every node must see this program, the files and DIR
under the same paths. Submitting again redoes only what is missing or has changed.`,
			"qreplay submit night/ -o out --shards 16 --sbatch=--partition=short --sbatch=--time=30",
			"qreplay submit night/ -o labels --calibration cal.json --dry-run"),
		Flags:  slices.Concat(schedulerFlags(), []cli.Flag{forceFlag()}, selectionFlags(), fitFlags(), classifyFlags()),
		Action: runSubmit,
	}
}

// schedulerFlags are submit's own. The rest go to the command that it runs.
func schedulerFlags() []cli.Flag {
	return []cli.Flag{
		outputFlag("write to the folder `DIR`"),
		&cli.IntFlag{Name: "shards", DefaultText: fmt.Sprint(defaultShards, ", or one for each file if fewer"), Usage: "share the files among `N` tasks"},
		&cli.IntFlag{Name: "workers", Value: defaultShardCPUs, Usage: "ask for `N` cores for each task"},
		&cli.StringSliceFlag{Name: "sbatch", KeepSpace: true, Usage: "pass `OPTION` to sbatch for both jobs; may be repeated. --array=%N runs N tasks at a time"},
		&cli.BoolFlag{Name: "wait", Usage: "return once the merge has ended, and fail if it did"},
		&cli.BoolFlag{Name: "dry-run", Usage: "print the jobs as a shell script, and submit nothing"},
	}
}

func runSubmit(c *cli.Context) error {
	plan, err := planJobs(c)
	if err != nil {
		return err
	}
	if c.Bool("dry-run") {
		_, err := fmt.Fprint(c.App.Writer, text.Lines(plan.Script()))
		return err
	}
	if err := plan.Submit(c.Context, c.App.Writer, c.Bool("wait")); err != nil {
		return err
	}
	note(c, "Logs: %s", plan.Logs())
	note(c, "Report, from the merge job: %s", filepath.Join(plan.Output, "report.html"))
	return nil
}

// planJobs finds now whatever would fail every task after its wait in the queue.
func planJobs(c *cli.Context) (p slurm.Plan, err error) {
	if !c.Args().Present() {
		return p, usageErrorf("submit needs the files to share out, or their folder")
	}
	task, err := taskInvocation(c)
	if err != nil {
		return p, err
	}
	if p, err = sizeJobs(c); err != nil {
		return p, err
	}
	p.Args = task.with("workers", strconv.Itoa(p.CPUs)).recorded()[1:]
	p.Output = filepath.Clean(c.String("output"))
	if err := checkTask(c); err != nil {
		return p, err
	}
	inputs, _, err := batch.Find(c.Args().Slice(), p.Output, joinsFiles(c, task.command.Name))
	if err != nil {
		return p, err
	}
	if p.Shards == 0 {
		p.Shards = min(defaultShards, len(inputs))
	}
	if p.Program, err = os.Executable(); err != nil {
		return p, err
	}
	p.Dir, err = os.Getwd()
	return p, err
}

// sizeJobs takes the numbers of shards and cores from the flags, or from the options for sbatch that say the same.
// Shards is 0 where neither gives it.
func sizeJobs(c *cli.Context) (p slurm.Plan, err error) {
	if p.Options, err = slurm.ParseOptions(c.StringSlice("sbatch")); err != nil {
		return p, usageErrorf("--sbatch: %w", err)
	}
	p.Shards = cmp.Or(p.Options.Tasks, c.Int("shards"))
	p.CPUs = cmp.Or(p.Options.CPUs, c.Int("workers"))
	switch {
	case c.IsSet("shards") && p.Shards != c.Int("shards"):
		return p, usageErrorf("--shards is %d, but the array in --sbatch has %d tasks: leave one out", c.Int("shards"), p.Shards)
	case c.IsSet("workers") && p.CPUs != c.Int("workers"):
		return p, usageErrorf("--workers is %d, but --sbatch asks for %d cores a task: leave one out", c.Int("workers"), p.CPUs)
	case c.IsSet("shards") && p.Shards < 1 || p.Shards > batch.MaxShards:
		return p, usageErrorf("--shards must be from 1 to %d", batch.MaxShards)
	}
	return p, nil
}

func checkTask(c *cli.Context) error {
	if _, err := optionsFrom(c); err != nil {
		return err
	}
	if err := needInput(c); err != nil {
		return err
	}
	if _, err := filterFrom(c); err != nil {
		return err
	}
	for _, path := range c.Args().Slice() {
		if _, err := os.Stat(path); err != nil {
			return fmt.Errorf("%s: no such file or folder", path)
		}
	}
	if !c.IsSet("calibration") && !c.IsSet("cal-points") {
		return nil
	}
	return checkClassifyFlags(c)
}

// taskInvocation is what each task runs. A config's settings are written out, as that command would read them.
func taskInvocation(c *cli.Context) (invocation, error) {
	submitted := invocationOf(c)
	for _, flag := range schedulerFlags() {
		submitted = submitted.without(flag.Names()[0])
	}
	task := invocation{command: c.App.Command("analyze"), paths: submitted.paths}
	if c.IsSet("calibration") || c.IsSet("cal-points") {
		task.command = c.App.Command("classify")
	}
	for _, s := range submitted.settings {
		switch known := findFlag(task.command, s.name) != nil; {
		case s.fromConfig:
		case known:
			task.settings = append(task.settings, s)
		default:
			return task, usageErrorf("this would run %s, which has no flag --%s; --calibration chooses classify", task.command.Name, s.name)
		}
	}
	for _, path := range submitted.configs {
		task.settings = append(task.settings, setting{name: "config", value: path})
	}
	if err := task.applyConfigs(c.App); err != nil {
		return task, err
	}
	for _, s := range submitted.settings {
		if findFlag(task.command, s.name) != nil && !task.has(s.name) {
			task.settings = append(task.settings, s)
		}
	}
	return task.without("output", "shard"), nil
}
