package main

import (
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"qreplay/calibrate"
	"qreplay/ingest"
	"qreplay/internal/summary"
	"qreplay/report"
)

const calibrationFile = "calibration.json"

func analyzeCommand() *cli.Command {
	return &cli.Command{
		Name:      "analyze",
		Aliases:   []string{"analyse"},
		Usage:     "calibrate, fit every filter, score them on held-out shots, and write a report",
		ArgsUsage: "PATH...",
		Description: describe(`Writes report.html, report.md, summary.json and calibration.json, and prints the comparison.
A folder or several files give an overview, with each file's own output in DIR/files. A bad file is
listed and the rest go on. A second run into the same folder skips the files that have not changed.
The layout is detected; inspect shows how a file would be read.`,
			"qreplay analyze run.h5 -o out",
			"qreplay analyze night/ -o out",
			"qreplay analyze run.h5 -o out --traces /data --sequence g,e --dt 2ns",
			"qreplay analyze --ground g.h5 --excited e.h5 -o out"),
		Flags:  slices.Concat([]cli.Flag{outputFlag("write to the folder `DIR`")}, selectionFlags(), fitFlags(), batchFlags(), processFlags()),
		Action: split(runBatch, analyzeOne),
	}
}

func analyzeOne(c *cli.Context) error {
	dir := c.String("output")
	s, err := saveCalibration(c, filepath.Join(dir, calibrationFile))
	if err != nil {
		return err
	}
	return report.Write(dir, s)
}

// saveCalibration analyses a child's input, and returns the summary that goes with the calibration.
func saveCalibration(c *cli.Context, path string) (*summary.Summary, error) {
	o, err := childOptions(c)
	if err != nil {
		return nil, err
	}
	var s *summary.Summary
	var calibration *calibrate.Calibration
	err = withInput(c, o.Selection, func(run *ingest.Run) (err error) {
		calibration, s, err = calibrate.Run(c.Context, run, o.Options)
		return err
	})
	if err != nil {
		return nil, asExperiment(c, err)
	}
	return newSummary(c, s.Results), calibration.Save(path)
}
