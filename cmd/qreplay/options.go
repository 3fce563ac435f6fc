package main

import (
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"qreplay/calibrate"
	"qreplay/ingest"
	"qreplay/internal/units"
)

// mostWorkers bounds the memory that a mistyped --workers can ask for.
const mostWorkers = 1024

// deviceFlags say what is known of the device from elsewhere.
func deviceFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "if", DefaultText: "detected", Usage: "the intermediate `FREQUENCY`, or 0 for none; a list when multiplexed"},
		&cli.StringFlag{Name: "t1", DefaultText: "fitted", Usage: "the qubit's lifetime under the readout drive, a `TIME`"},
		&cli.StringFlag{Name: "qubit-frequency", Usage: "the `FREQUENCY` that turns the thermal population into a temperature"},
	}
}

// fitFlags steer a calibration.
func fitFlags() []cli.Flag {
	return append(append(deviceFlags(), filterFlags()...),
		&cli.StringFlag{Name: "prior", DefaultText: "0.5", Usage: "set thresholds for this `PROBABILITY` of the excited state"},
		&cli.BoolFlag{Name: "unbiased", Usage: "set thresholds so that P(0|1) = P(1|0)"},
		&cli.BoolFlag{Name: "track-drift", Usage: "take the drift in phase, gain and offset out before scoring"},
		&cli.BoolFlag{Name: "realign", Usage: "move the labels where the shots have slipped against them, as after a lost trigger"},
		&cli.BoolFlag{Name: "keep-crosstalk", Usage: "leave the neighbours' signals in integrated shots, as a controller sees them"},
	)
}

// processFlags change no result.
func processFlags() []cli.Flag {
	return []cli.Flag{
		&cli.IntFlag{Name: "workers", DefaultText: "every core", Usage: "use `N` cores; the results are the same for any N"},
		quietFlag(),
	}
}

func quietFlag() cli.Flag {
	return &cli.BoolFlag{Name: "quiet", Aliases: []string{"q"}, Usage: "print only warnings and errors"}
}

// options is what the flags say, in the terms of the library.
type options struct {
	calibrate.Options
	Selection ingest.Selection
}

// optionsFrom reads whichever of the selection, fit and process flags the command has.
func optionsFrom(c *cli.Context) (o options, err error) {
	if o.Selection, err = selectionFrom(c); err != nil {
		return o, err
	}
	if c.IsSet("if") {
		if o.Tones, err = parseEach(units.Frequency)(c.String("if")); err != nil {
			return o, usageErrorf("--if: %w", err)
		}
		if len(slices.Compact(slices.Sorted(slices.Values(o.Tones)))) < len(o.Tones) {
			return o, usageErrorf("--if %s lists a tone twice", c.String("if"))
		}
	}
	if o.T1, err = positiveFlag(c, "t1", units.Duration); err != nil {
		return o, err
	}
	if o.QubitFrequency, err = positiveFlag(c, "qubit-frequency", units.Frequency); err != nil {
		return o, err
	}
	if o.Prior, err = positiveFlag(c, "prior", parseRatio); err != nil {
		return o, err
	}
	o.Unbiased = c.Bool("unbiased")
	o.TrackDrift = c.Bool("track-drift")
	o.Workers = runtime.GOMAXPROCS(0)
	o.Realign = c.Bool("realign")
	o.KeepCrosstalk = c.Bool("keep-crosstalk")
	if c.IsSet("workers") {
		o.Workers = c.Int("workers")
	}
	if err := checkOptions(c, o); err != nil {
		return o, err
	}
	return o, readFilterFlags(c, &o.Options)
}

// checkOptions also catches a quantity that lacks its unit, which would otherwise give a wrong number.
func checkOptions(c *cli.Context, o options) error {
	const lowestQubitHz = 1e3
	switch {
	case o.Prior >= 1:
		return usageErrorf("--prior must lie between 0 and 1")
	case o.Unbiased && o.Prior != 0:
		return usageErrorf("--prior and --unbiased each set the thresholds: give one of them")
	case o.Workers < 1 || o.Workers > mostWorkers:
		return usageErrorf("--workers must be from 1 to %d", mostWorkers)
	case o.QubitFrequency > 0 && o.QubitFrequency < lowestQubitHz:
		return usageErrorf("--qubit-frequency %s is read as hertz: give its unit, as in 5.1GHz", c.String("qubit-frequency"))
	}
	return nil
}

// namedFiles lists the files that flags name, as in --ground FILE:DATASET.
func namedFiles(c *cli.Context, o options) []string {
	files := append(o.Selection.Files(), weightFiles(c)...)
	if c.IsSet("calibration") {
		files = append(files, calibrationFiles(c.String("calibration"))...)
	}
	return files
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// needInput refuses a command line that says nowhere to find shots.
func needInput(c *cli.Context) error {
	if slices.Contains(c.Args().Slice(), "") {
		return usageErrorf("a path is empty")
	}
	if !c.Args().Present() && !c.IsSet("ground") && !c.IsSet("excited") && !c.IsSet("traces") {
		return usageErrorf("%s needs the path of a data file", c.Command.Name)
	}
	return checkPathsAreRead(c)
}

// checkPathsAreRead refuses paths beside selectors that all name files: the results would bear the wrong file's name.
func checkPathsAreRead(c *cli.Context) error {
	var named []string
	for _, flag := range []string{"ground", "excited", "second", "traces"} {
		files := ingest.Selection{Traces: selectorFrom(c, flag)}.Files()
		if c.IsSet(flag) && len(files) == 0 {
			return nil
		}
		named = append(named, files...)
	}
	for _, path := range c.Args().Slice() {
		if named != nil && (c.NArg() > 1 || !slices.ContainsFunc(named, func(file string) bool { return sameFile(file, path) })) {
			return usageErrorf("the flags take all shots from %s: leave out the paths, or give the flags datasets alone; "+
				"to join several files, repeat the flag or quote the pattern, as in --ground 'ground*.h5'", strings.Join(slices.Compact(named), " and "))
		}
	}
	return nil
}
