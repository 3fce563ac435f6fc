package main

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report"
)

// mostComplaints is how many warnings, and how many failures, are printed. The report holds all.
const mostComplaints = 12

// present prints the table, and then the warnings, where they are seen.
func present(c *cli.Context, s *summary.Summary) error {
	if !c.Bool("quiet") {
		if err := report.Print(c.App.Writer, s); err != nil {
			return err
		}
	}
	warnings := report.Warnings(s)
	for i := range warnings {
		warnings[i] = "warning: " + warnings[i]
	}
	complainOfEach(c, warnings, "warning")
	noteExperiments(c, s)
	return nil
}

// sweepText puts a comma before each setting.
func sweepText(sweep summary.Sweep) (text string) {
	for _, name := range slices.Sorted(maps.Keys(sweep)) {
		text += fmt.Sprintf(", %s = %.7g", name, sweep[name])
	}
	return text
}

func complainOfEach(c *cli.Context, lines []string, noun string) {
	if len(lines) > mostComplaints+1 {
		lines = append(lines[:mostComplaints], "and "+text.Counted(len(lines)-mostComplaints, "more "+noun))
	}
	for _, line := range lines {
		complain(c.App.ErrWriter, line)
	}
}

// note tells of what was done, unless the user asked for quiet.
func note(c *cli.Context, format string, args ...any) {
	if !c.Bool("quiet") {
		fmt.Fprintln(c.App.ErrWriter, text.Terminal(fmt.Sprintf(format, args...)))
	}
}

func noteOutput(c *cli.Context, skipped int) {
	if skipped > 0 {
		note(c, "Skipped %s with results up to date; --force redoes them.", text.Counted(skipped, "file"))
	}
	if c.Command.Name == "classify" {
		note(c, "Shots: %s", filepath.Join(c.String("output"), shotsFile))
	}
	if populations := filepath.Join(c.String("output"), "populations.csv"); c.Command.Name == "classify" && isFile(populations) {
		note(c, "Populations: %s", populations)
	}
	note(c, "Report: %s", filepath.Join(c.String("output"), "report.html"))
}

// incompleteness prints why each failed input failed, and is an error if a run lacks any result.
func incompleteness(c *cli.Context, s *summary.Summary) error {
	var causes, lacks []string
	for _, failure := range s.Failed {
		cause := failure.Error
		if !strings.Contains(cause, failure.File) {
			cause = failure.File + ": " + cause
		}
		causes = append(causes, cause)
	}
	complainOfEach(c, causes, "failure")
	if len(s.Failed) > 0 {
		lacks = append(lacks, text.Counted(len(s.Failed), "file")+" failed; see the report")
	}
	if len(s.Experiments) > 0 && len(s.Results) == 0 && s.Shard == nil {
		lacks = append(lacks, "no file has labelled preparations to calibrate on; inspect one to see why, or give experiments to classify")
	}
	if len(s.MissingShards) > 0 {
		numbers := make([]string, len(s.MissingShards))
		for i, shard := range s.MissingShards {
			numbers[i] = strconv.Itoa(shard)
		}
		lacks = append(lacks, "missing shards: "+strings.Join(numbers, ", ")+"; run them and merge again")
	}
	if len(lacks) == 0 {
		return nil
	}
	return errors.New(strings.Join(lacks, "\n"))
}
