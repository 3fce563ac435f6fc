package main

import (
	"bytes"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"qreplay/cmd/qreplay/internal/batch"
	"qreplay/cmd/qreplay/internal/child"
)

func calibrateCommand() *cli.Command {
	return &cli.Command{
		Name:      "calibrate",
		Usage:     "fit the model and the filters, and write the calibration alone",
		ArgsUsage: "FILE",
		Description: describe(`The calibration is the one that analyze writes. It holds every qubit and sweep point of the file,
and serves classify, export and plan.`,
			"qreplay calibrate run.h5 -o cal.json",
			"qreplay calibrate --ground g.h5 --excited e.h5 --t1 40us -o cal.json"),
		Flags:  slices.Concat([]cli.Flag{outputFlag("write the calibration to `CAL.json`")}, selectionFlags(), fitFlags(), processFlags()),
		Action: split(runCalibrate, calibrateOne),
	}
}

func runCalibrate(c *cli.Context) error {
	options, err := optionsFrom(c)
	if err != nil {
		return err
	}
	if err := needInput(c); err != nil {
		return err
	}
	if !batch.IsSingle(c.Args().Slice()) && !isOneRun(c) {
		return usageErrorf("calibrate takes one file: use analyze for several, or --ground FILE --excited FILE for a file per state")
	}
	output, files := c.String("output"), append(options.Selection.Files(), c.Args().Slice()...)
	if err := batch.Protect(slices.Concat(files, invocationOf(c).configs)).Refuse(output); err != nil {
		return usageError{err}
	}
	if err := keepData(output); err != nil {
		return err
	}
	warnOfBareNumbers(c)
	var printed, warnings bytes.Buffer // held back until the bar has gone
	bar, total := newProgressBar(c), batch.TotalBytes(files)
	child := child.Call{
		Args: invocationOf(c).normalised(), Stdout: &printed, Stderr: &warnings,
		Progress: func(share float64) { bar.show(int64(share*float64(total)), total) },
	}
	_, err = child.Run(c.Context)
	bar.clear()
	if err != nil {
		return fromChild(err, files)
	}
	if _, err := printed.WriteTo(c.App.Writer); err != nil {
		return err
	}
	_, _ = warnings.WriteTo(c.App.ErrWriter)
	note(c, "Calibration: %s", output)
	return nil
}

func calibrateOne(c *cli.Context) error {
	output := c.String("output")
	s, err := saveCalibration(c, output)
	if err != nil {
		return err
	}
	if sameFile(output, os.Stdout.Name()) {
		c.App.Writer = os.Stderr
	}
	return present(c, s)
}
