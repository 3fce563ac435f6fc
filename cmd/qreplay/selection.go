package main

import (
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"qreplay/ingest"
	"qreplay/internal/units"
)

// selectionFlags say where the shots are. Each is detected when it is left out.
func selectionFlags() []cli.Flag {
	text := func(name, usage string) cli.Flag {
		return &cli.StringFlag{Name: name, Usage: usage, Category: selectionCategory}
	}
	parts := func(name, usage string) cli.Flag {
		return &cli.StringSliceFlag{Name: name, Usage: usage, KeepSpace: true, Category: selectionCategory}
	}
	return []cli.Flag{
		parts("ground", "the ground state's `SHOTS`: DATASET, I_DATASET,Q_DATASET, FILE or FILE:DATASET. Repeat it, name a folder or use * to join parts"),
		parts("excited", "the excited state's `SHOTS`, in the same forms"),
		parts("second", "the second excited state's `SHOTS`, in the same forms"),
		parts("traces", "all `SHOTS`, in the same forms"),
		parts("labels", "the `DATASET` of each shot's prepared state; (shot, qubit) when multiplexed"),
		parts("herald", "the `SHOTS` that herald those of --traces, where they lie apart"),
		parts("herald-ground", "the `SHOTS` that herald the ground state's"),
		parts("herald-excited", "the `SHOTS` that herald the excited state's"),
		parts("reference", "the phase reference: `SHOTS` in the same forms, the number of its channel (0 or 1), or none"),
		text("sequence", "the repeating `ORDER` of shots, such as g,e: g, e, f, h (herald), x (skip) or u (unlabelled); 500g repeats, and g...,e... is halves"),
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
		Ground: selectorFrom(c, "ground"), Excited: selectorFrom(c, "excited"), Second: selectorFrom(c, "second"),
		Traces: selectorFrom(c, "traces"), Labels: selectorFrom(c, "labels"),
		Herald: selectorFrom(c, "herald"), HeraldGround: selectorFrom(c, "herald-ground"), HeraldExcited: selectorFrom(c, "herald-excited"),
		Reference:      ingest.Reference(selectorFrom(c, "reference")),
		FollowExternal: c.Bool("follow-external"), Unlabelled: c.Command.Name == "classify",
	}
	for _, flag := range selectionFlags() {
		if name := flag.Names()[0]; isRepeatable(flag) && slices.Contains(c.StringSlice(name), "") {
			return s, usageErrorf("--%s is empty: name a dataset or a file", name)
		}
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

// selectorFrom joins the parts that a repeated flag names. Without a path, a folder cannot be a group, and a slash says so.
func selectorFrom(c *cli.Context, name string) string {
	parts := slices.Clone(c.StringSlice(name))
	for i, part := range parts {
		if info, err := os.Stat(part); err == nil && info.IsDir() && !c.Args().Present() && !strings.HasSuffix(part, "/") && name != "labels" {
			parts[i] += "/"
		}
	}
	return ingest.Join(parts...)
}

// joinsFiles reports whether files that are the pieces of one run are to be read as one. Classify labels each by itself,
// and flags that name the shots are about each file.
func joinsFiles(c *cli.Context, command string) bool {
	return command != "classify" && !c.IsSet("ground") && !c.IsSet("traces")
}
