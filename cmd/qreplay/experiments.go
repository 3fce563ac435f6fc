package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"qreplay/cmd/qreplay/internal/batch"
	"qreplay/ingest"
	"qreplay/internal/summary"
	"qreplay/internal/text"
)

// asExperiment turns the refusal of a file whose shots have no preparations into the way to its populations.
func asExperiment(c *cli.Context, err error) error {
	if doubt, ok := errors.AsType[*ingest.Doubt](err); !ok || !doubt.Experiment() {
		return err
	}
	file := text.Shell(c.Args().First())
	return batch.Experiment{Err: fmt.Errorf(`%w
If it is an experiment, such as a Rabi sweep, classify gives its populations:
  qreplay classify %s --calibration CAL.json -o DIR
  qreplay classify %[2]s --cal-points g,g,e,e -o DIR    (if its last points are these preparations)`, err, file)}
}

// noteExperiments gives the command that follows the analysis of a folder with experiments in it.
func noteExperiments(c *cli.Context, s *summary.Summary) {
	if len(s.Experiments) > 0 && len(s.Results) > 0 && s.Shard == nil && c.Command.Name == "analyze" {
		command := slices.Concat([]string{"qreplay", "classify"}, c.Args().Slice(), []string{"--calibration", c.String("output"), "-o", "populations"})
		note(c, "For the populations of %s: %s", text.Counted(len(s.Experiments), "experiment"), text.ShellCommand(command))
	}
}
