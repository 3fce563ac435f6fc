package main

import (
	"cmp"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"qreplay/cmd/qreplay/internal/batch"
	"qreplay/internal/summary"
	"qreplay/report"
)

const summaryFile = "summary.json"

func reportCommand() *cli.Command {
	return &cli.Command{
		Name:      "report",
		Usage:     "compare or merge earlier outputs, without the raw data",
		ArgsUsage: "DIR...",
		Description: describe(`Several outputs are compared with the first, with each difference and its significance.
The shards of one run are merged instead, and any that are missing are named.
One output gets its report again, from its summary.json.`,
			"qreplay report cooldown1 cooldown2 -o compared",
			"qreplay report shards/* -o out"),
		Flags:  []cli.Flag{outputFlag("write to the folder `DIR`"), quietFlag()},
		Action: runReport,
	}
}

func runReport(c *cli.Context) error {
	if !c.Args().Present() {
		return usageErrorf("report needs the output folder of an earlier analyze or classify")
	}
	parts, err := readParts(c.Args().Slice())
	if err != nil {
		return err
	}
	var summaries []string
	for _, part := range parts {
		summaries = append(summaries, filepath.Join(part.Dir, summaryFile))
	}
	output := c.String("output")
	if err := batch.Protect(summaries).Refuse(filepath.Join(output, summaryFile)); err != nil {
		return usageError{err}
	}
	folder, err := batch.Open(c.Context, output, c.Command.Name, summaries)
	if err != nil {
		return err
	}
	defer folder.Close()
	if slices.ContainsFunc(parts, isShard) {
		return mergeShards(c, folder, parts)
	}
	for _, part := range parts {
		part.LinkFrom(output)
	}
	if len(parts) == 1 {
		return writeReport(c, folder, parts[0].Summary, report.Write)
	}
	return compareParts(c, folder, parts)
}

func isShard(part batch.Part) bool { return part.Shard != nil }

// readParts passes over a shard that left no output, which the merge then names.
func readParts(args []string) ([]batch.Part, error) {
	var parts []batch.Part
	var absent error
	for _, dir := range args {
		if dir = filepath.Clean(dir); isFile(dir) && filepath.Base(dir) == summaryFile {
			dir = filepath.Dir(dir)
		}
		switch s, err := report.Read(dir); {
		case errors.Is(err, fs.ErrNotExist):
			absent = cmp.Or(absent, err)
		case err != nil:
			return nil, err
		default:
			parts = append(parts, batch.Part{Dir: dir, Summary: s})
		}
	}
	if slices.ContainsFunc(parts, isShard) {
		return parts, nil
	}
	return parts, absent
}

func mergeShards(c *cli.Context, folder *batch.Folder, parts []batch.Part) error {
	merged, err := folder.Merge(parts)
	if err != nil {
		return err
	}
	if err := writeReport(c, folder, merged, overviewWriter(c.String("output"))); err != nil {
		return err
	}
	return incompleteness(c, merged)
}

func writeReport(c *cli.Context, folder *batch.Folder, s *summary.Summary, write func(string, *summary.Summary) error) error {
	if err := folder.Write(func(dir string) error { return write(dir, s) }); err != nil {
		return err
	}
	if err := present(c, s); err != nil {
		return err
	}
	noteOutput(c, 0)
	return nil
}

func compareParts(c *cli.Context, folder *batch.Folder, parts []batch.Part) error {
	names, runs := make([]string, len(parts)), make([]*summary.Summary, len(parts))
	for i, part := range parts {
		names[i], runs[i] = part.Dir, part.Summary
	}
	if err := folder.Write(func(dir string) error { return report.WriteComparison(dir, names, runs) }); err != nil || c.Bool("quiet") {
		return err
	}
	if err := report.PrintComparison(c.App.Writer, names, runs); err != nil {
		return err
	}
	noteOutput(c, 0)
	return nil
}
