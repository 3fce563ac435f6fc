package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"qreplay/calibrate"
	"qreplay/classify"
	"qreplay/cmd/qreplay/internal/shotfile"
	"qreplay/ingest"
	"qreplay/internal/summary"
	"qreplay/report"
)

func classifyCommand() *cli.Command {
	return &cli.Command{
		Name:      "classify",
		Usage:     "apply a saved calibration to labelled or unlabelled shots",
		ArgsUsage: "PATH...",
		Description: describe(`Writes each shot's state and log-odds to shots.h5, with summary.json and a report. Labelled shots
also get a fidelity. Shots that no longer fit the calibration raise stale_calibration, and a record of
another shape or time base is refused. Folders and second runs work as for analyze.`,
			"qreplay classify experiment.h5 --calibration out/calibration.json -o labels",
			"qreplay classify night/ --calibration cal.json --filter bayes --csv -o labels"),
		Flags: slices.Concat([]cli.Flag{outputFlag("write to the folder `DIR`")}, classifyFlags(true),
			selectionFlags(), hidden(deviceFlags()), batchFlags(), processFlags()),
		Action: split(runClassify, classifyOne),
	}
}

func classifyFlags(required bool) []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "calibration", Required: required, TakesFile: true, Usage: "classify with `CAL.json`, from analyze or calibrate, or the folder that holds it"},
		&cli.StringFlag{Name: "filter", DefaultText: "the calibration's best", Usage: "the filter's `NAME`: " + filterNames()},
		&cli.BoolFlag{Name: "csv", Usage: "also write the shots as text, to shots.csv"},
	}
}

// hidden lets classify take the flags that the same files were analysed with.
func hidden(flags []cli.Flag) []cli.Flag {
	for _, flag := range flags {
		flag.(*cli.StringFlag).Hidden = true
	}
	return flags
}

func filterNames() string {
	var names []string
	for _, filter := range calibrate.Filters() {
		names = append(names, string(filter))
	}
	return strings.Join(names, ", ")
}

func filterNamed(text string) summary.Filter {
	return summary.Filter(strings.ReplaceAll(strings.ToLower(text), "-", "_"))
}

// filterFrom is empty for the calibration's best.
func filterFrom(c *cli.Context) (summary.Filter, error) {
	filter := filterNamed(c.String("filter"))
	switch {
	case filter == "" || filter == "best":
		return "", nil
	case !slices.Contains(calibrate.Filters(), filter):
		return "", usageErrorf("--filter %s: choose one of %s", c.String("filter"), filterNames())
	}
	return filter, nil
}

// calibrationPath takes an output folder of analyze for the calibration in it.
func calibrationPath(path string) string {
	if inside := filepath.Join(path, calibrationFile); isFile(inside) {
		return inside
	}
	return path
}

func loadCalibration(path string) (*calibrate.Calibration, error) {
	path = calibrationPath(path)
	if dir := strings.TrimSuffix(path, calibrationFile); !isFile(path) && isFile(filepath.Join(dir, summaryFile)) {
		if s, err := report.Read(dir); err == nil && len(s.Results) > 0 {
			if own := filepath.Join(dir, s.Results[len(s.Results)-1].Report, calibrationFile); isFile(own) {
				return nil, fmt.Errorf("%s is an overview, where each file has its own calibration: pass one, such as %s", filepath.Clean(dir), own)
			}
		}
	}
	return calibrate.Load(path)
}

func runClassify(c *cli.Context) error {
	if _, err := filterFrom(c); err != nil {
		return err
	}
	if !isSingle(c) { // One message then does for all the files.
		if _, err := loadCalibration(c.String("calibration")); err != nil {
			return err
		}
	}
	for _, s := range invocationOf(c).settings {
		if !s.fromConfig && !slices.Contains(flagNames(c.Command), s.name) {
			complain(c.App.ErrWriter, "warning: --"+s.name+" has no effect here: the calibration fixes it")
		}
	}
	return runBatch(c)
}

func classifyOne(c *cli.Context) error {
	options, err := childOptions(c)
	if err != nil {
		return err
	}
	filter, err := filterFrom(c)
	if err != nil {
		return err
	}
	calibration, err := loadCalibration(c.String("calibration"))
	if err != nil {
		return err
	}
	dir := c.String("output")
	shots, err := shotfile.Create(filepath.Join(dir, shotsFile))
	if err != nil {
		return err
	}
	var s *summary.Summary
	options.Selection.Unlabelled = true
	err = withInput(c, options.Selection, func(run *ingest.Run) (err error) {
		sink := newShotSink(shots)
		s, err = classify.Run(c.Context, run, calibration, classify.Options{Filter: filter, Each: sink.write, Workers: options.Workers, Progress: options.Progress})
		return cmp.Or(err, sink.close())
	})
	if err := cmp.Or(err, shots.Close()); err != nil {
		return err
	}
	for _, result := range s.Results {
		result.Fit.Calibration = calibrationPath(c.String("calibration"))
	}
	s = newSummary(c, s.Results)
	if c.Bool("csv") {
		if err := writeShotsAsText(dir); err != nil {
			return err
		}
	}
	return report.Write(dir, s)
}
