package main

import (
	"cmp"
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
		Usage:     "apply a calibration to shots, and estimate an experiment's populations",
		ArgsUsage: "PATH...",
		Description: describe(`Writes each shot's state and log-odds to shots.h5, and each sweep point's populations to populations.csv,
with summary.json and a report. Labelled shots also get a fidelity. Shots that no longer fit the calibration
raise stale_calibration, and a record of another shape or time base is refused. Folders and second runs
work as for analyze.`,
			"qreplay classify rabi.h5 --cal-points g,g,e,e -o rabi",
			"qreplay classify night/ --calibration out -o populations",
			"qreplay classify experiment.h5 --calibration out/calibration.json -o labels",
			"qreplay classify night/ --calibration cal.json --filter bayes --csv -o labels"),
		Flags: slices.Concat([]cli.Flag{outputFlag("write to the folder `DIR`")}, classifyFlags(),
			selectionFlags(), hidden(deviceFlags()), batchFlags(), processFlags()),
		Action: split(runClassify, classifyOne),
	}
}

func classifyFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "calibration", TakesFile: true, Usage: "classify with `CAL.json`, from analyze or calibrate, or its folder; of several, each file takes the nearest in time that fits"},
		&cli.StringFlag{Name: "cal-points", Usage: "calibrate on the sweep's own `POINTS`: g,g,e,e for its last, start:g,e for its first, or 20=g,8=e by number"},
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
	switch kind, _ := filter.Kind(); {
	case filter == "" || filter == "best":
		return "", nil
	case !slices.Contains(calibrate.Filters(), kind):
		return "", usageErrorf("--filter %s: choose one of %s", c.String("filter"), filterNames())
	}
	return filter, nil
}

// checkClassifyFlags refuses a command line that gives no calibration, or two.
func checkClassifyFlags(c *cli.Context) error {
	if _, err := filterFrom(c); err != nil {
		return err
	}
	switch {
	case c.IsSet("calibration") && c.IsSet("cal-points"):
		return usageErrorf("--calibration and --cal-points each give the calibration: leave one out")
	case c.IsSet("cal-points"):
		if _, err := classify.ParseCalibrationPoints(c.String("cal-points")); err != nil {
			return usageErrorf("--cal-points: %w", err)
		}
		return nil
	case c.String("calibration") == "":
		return usageErrorf("classify needs --calibration CAL.json, or --cal-points if the sweep has its own preparations")
	case sameFile(c.String("calibration"), c.String("output")) && savedCalibrations(c.String("calibration")) != nil:
		return usageErrorf("-o would replace the overview that lists the calibrations: choose another folder")
	}
	return checkCalibration(c.String("calibration"))
}

func runClassify(c *cli.Context) error {
	if err := checkClassifyFlags(c); err != nil {
		return err
	}
	for _, s := range invocationOf(c).settings {
		if !s.fromConfig && !slices.Contains(flagNames(c.Command), s.name) && !c.IsSet("cal-points") {
			complain(c.App.ErrWriter, "warning: --"+s.name+" has no effect here: the calibration fixes it")
		}
	}
	return runBatch(c)
}

// classifyRun classifies with the calibration that the flags give: the run's own points, the nearest of several, or one.
func classifyRun(c *cli.Context, run *ingest.Run, fit calibrate.Options, options classify.Options) (*summary.Summary, error) {
	if c.IsSet("cal-points") {
		points, err := classify.ParseCalibrationPoints(c.String("cal-points"))
		if err != nil {
			return nil, err
		}
		fit.Progress = nil // The bar follows the longer pass, over all points.
		return classify.RunOwnPoints(c.Context, run, points, fit, options)
	}
	path := c.String("calibration")
	if candidates := savedCalibrations(path); candidates != nil {
		return classify.RunNearest(c.Context, run, candidates, options)
	}
	calibration, err := loadCalibration(path)
	if err != nil {
		return nil, err
	}
	s, err := classify.Run(c.Context, run, calibration, options)
	if err != nil {
		return nil, err
	}
	for _, result := range s.Results {
		result.Fit.Calibration = calibrationPath(path)
	}
	return s, nil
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
	dir := c.String("output")
	shots, err := shotfile.Create(filepath.Join(dir, shotsFile))
	if err != nil {
		return err
	}
	var s *summary.Summary
	options.Selection.Unlabelled = true
	err = withInput(c, options.Selection, func(run *ingest.Run) (err error) {
		sink := newShotSink(shots)
		s, err = classifyRun(c, run, options.Options, classify.Options{Filter: filter, Each: sink.write, Workers: options.Workers, Progress: options.Progress})
		return cmp.Or(err, sink.close())
	})
	if err := cmp.Or(err, shots.Close()); err != nil {
		return err
	}
	s = newSummary(c, s.Results)
	if c.Bool("csv") {
		if err := writeShotsAsText(dir); err != nil {
			return err
		}
	}
	return report.Write(dir, s)
}
