package main

import (
	"strconv"

	"github.com/urfave/cli/v2"

	"qreplay/ingest"
	"qreplay/internal/units"
)

// selectionFlags say where the shots are. Each is detected when it is left out.
func selectionFlags() []cli.Flag {
	text := func(name, usage string) cli.Flag {
		return &cli.StringFlag{Name: name, Usage: usage, Category: selectionCategory}
	}
	return []cli.Flag{
		text("ground", "the ground state's `SHOTS`: DATASET, I_DATASET,Q_DATASET, FILE or FILE:DATASET"),
		text("excited", "the excited state's `SHOTS`, in the same forms"),
		text("second", "the second excited state's `SHOTS`, in the same forms"),
		text("traces", "all `SHOTS`, in the same forms"),
		text("labels", "the `DATASET` of each shot's prepared state; (shot, qubit) when multiplexed"),
		text("sequence", "the repeating `ORDER` of shots, such as g,e: g, e, f, h (herald) or x (skip); 500g repeats, and g...,e... is halves"),
		text("axes", "the `ROLES` of the axes, such as shot,time,iq: shot, time, iq, state, qubit or sweep"),
		text("record-length", "`N` samples in a shot, where shots are joined end to end"),
		text("dt", "the sample `PERIOD`, such as 8ns"),
		&cli.BoolFlag{Name: "follow-external", Usage: "follow HDF5 links and storage that lead out of the file's folder", Category: selectionCategory},
	}
}

const selectionCategory = "Where the shots are (detected by default):"

// selectionFrom reads the selection's flags. Its errors are usage errors.
func selectionFrom(c *cli.Context) (ingest.Selection, error) {
	s := ingest.Selection{
		Ground: c.String("ground"), Excited: c.String("excited"), Second: c.String("second"),
		Traces: c.String("traces"), Labels: c.String("labels"), FollowExternal: c.Bool("follow-external"),
		Unlabelled: c.Command.Name == "classify",
	}
	var err error
	if c.IsSet("sequence") {
		if s.Sequence, err = ingest.ParseSequence(c.String("sequence")); err != nil {
			return s, usageErrorf("--sequence: %w", err)
		}
	}
	if c.IsSet("axes") {
		if s.Axes, err = ingest.ParseAxes(c.String("axes")); err != nil {
			return s, usageErrorf("--axes: %w", err)
		}
	}
	if text := c.String("record-length"); c.IsSet("record-length") {
		if s.RecordLength, err = strconv.Atoi(text); err != nil || s.RecordLength < 1 {
			return s, usageErrorf("--record-length: %q is not a count of samples: write it like 250", text)
		}
	}
	if c.IsSet("dt") {
		if s.Dt, err = units.Duration(c.String("dt")); err != nil {
			return s, usageErrorf("--dt: %w", err)
		} else if s.Dt == 0 {
			return s, usageErrorf("--dt must be above zero, such as 8ns")
		}
	}
	if err := s.Validate(); err != nil {
		return s, usageError{err}
	}
	return s, nil
}
