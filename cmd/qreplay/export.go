package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"qreplay/calibrate"
	"qreplay/cmd/qreplay/internal/export"
	"qreplay/internal/atomicfile"
	"qreplay/internal/units"
)

const targetNames = "json, csv, npy, opx, shfqa, qblox or qick"

func exportCommand() *cli.Command {
	return &cli.Command{
		Name:      "export",
		Usage:     "write integration weights and a threshold for a controller",
		ArgsUsage: "CAL.json",
		Description: describe(`json, csv and npy are on the recording's own samples and stored numbers. The others are JSON files on
the controller's grid and in its range. Their conventions were checked against the vendors' sources, not on
hardware. A threshold holds only for the signal chain that recorded the data.`,
			"qreplay export cal.json --to json -o weights.json",
			"qreplay export cal.json --to opx --filter boxcar --qubit q1 -o opx.json"),
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "to", Required: true, Usage: "the `TARGET`: " + targetNames},
			outputFlag("write to `FILE`"),
			&cli.StringFlag{Name: "filter", Usage: "the linear filter's `NAME` (default: optimal_linear, or threshold for integrated shots)"},
		}, entryFlags(), []cli.Flag{
			&cli.StringFlag{Name: "input-scale", Usage: "the `FACTOR` from the stored numbers to the controller's input, such as volts per code; negative if that is inverted"},
			&cli.StringFlag{Name: "window", Usage: "end the weights at this `TIME`; for integrated shots, the time over which each is a mean"},
			&cli.StringFlag{Name: "name", Usage: "opx: begin the weights' names with `NAME` (default: the qubit's)"},
			&cli.StringFlag{Name: "carrier", Usage: "shfqa: put this `FREQUENCY` in the weights, or 0 for none (default: the recording's)"},
			&cli.StringFlag{Name: "demodulation-gain", Usage: "qblox: the `GAIN` that the recording lacks (default: √2 for traces, 1 for integrated shots)"},
			&cli.IntFlag{Name: "max-weights", DefaultText: "16384, with a warning past 4096", Usage: "qick: the firmware holds `N` weights"},
			&cli.StringFlag{Name: "rate", Usage: "qick: the decimated sample `RATE` (default: the recording's)"},
		}),
		Action: runExport,
	}
}

func runExport(c *cli.Context) error {
	if c.NArg() != 1 {
		return usageErrorf("export takes one calibration file")
	}
	path := calibrationPath(c.Args().First())
	output := c.String("output")
	target := export.Target(strings.ToLower(c.String("to")))
	options, err := exportOptions(c, target)
	if err != nil {
		return err
	}
	if sameFile(path, output) {
		return usageErrorf("-o %s would replace the calibration: choose another name", output)
	}
	if err := keepData(output); err != nil {
		return err
	}
	entry, err := loadEntry(c, path)
	if err != nil {
		return err
	}
	source, err := exportSource(c, entry)
	if err != nil {
		return usageErrorf("%s: %w", path, err)
	}
	result, err := export.Build(source, target, options)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if err := atomicfile.Write(output, result.Data); err != nil {
		return err
	}
	if caveat := entry.ReferenceCaveat(); caveat != "" {
		result.Warnings = append(result.Warnings, caveat)
	}
	for _, warning := range result.Warnings {
		complain(c.App.ErrWriter, "warning: "+warning)
	}
	_, err = io.WriteString(c.App.Writer, result.Summary(source, output))
	return err
}

// checkExportFlags refuses a flag that the target would ignore.
func checkExportFlags(c *cli.Context, target export.Target) error {
	if !slices.Contains(export.Targets(), target) {
		return usageErrorf("--to %s: choose one of %s", target, targetNames)
	}
	if c.IsSet("input-scale") && !target.Controller() {
		return usageErrorf("--input-scale is only for a controller: --to %s is on the stored numbers", target)
	}
	for _, only := range []struct {
		flag   string
		target export.Target
	}{
		{"name", export.OPX}, {"carrier", export.SHFQA}, {"demodulation-gain", export.Qblox}, {"max-weights", export.QICK}, {"rate", export.QICK},
	} {
		if c.IsSet(only.flag) && target != only.target {
			return usageErrorf("--%s is only for --to %s", only.flag, only.target)
		}
	}
	return nil
}

func exportOptions(c *cli.Context, target export.Target) (o export.Options, err error) {
	if err := checkExportFlags(c, target); err != nil {
		return o, err
	}
	o.Name = c.String("name")
	o.MaxWeights = c.Int("max-weights")
	if c.IsSet("max-weights") && o.MaxWeights < 1 {
		return o, usageErrorf("--max-weights must be above zero")
	}
	if c.IsSet("input-scale") {
		if o.InputScale, err = parseRatio(c.String("input-scale")); err != nil || o.InputScale == 0 || math.IsNaN(o.InputScale) {
			return o, usageErrorf("--input-scale %s: give a number other than zero, such as 1e-5", c.String("input-scale"))
		}
	}
	if c.IsSet("carrier") {
		carrier, err := units.Frequency(c.String("carrier"))
		if err != nil {
			return o, usageErrorf("--carrier: %w", err)
		}
		o.Carrier = &carrier
	}
	if o.Rate, err = positiveFlag(c, "rate", units.Frequency); err != nil {
		return o, err
	}
	o.DemodulationGain, err = positiveFlag(c, "demodulation-gain", parseRatio)
	return o, err
}

func exportSource(c *cli.Context, entry *calibrate.Entry) (export.Source, error) {
	source, err := export.FromEntry(entry, filterNamed(c.String("filter")))
	if err != nil || !c.IsSet("window") {
		return source, err
	}
	window, err := positiveFlag(c, "window", units.Duration)
	if err != nil {
		return source, err
	}
	return source.Within(window)
}

// entryFlags choose one entry of a calibration, for loadEntry.
func entryFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "qubit", Usage: "the qubit's `NAME`, where the calibration holds several"},
		&cli.UintFlag{Name: "point", DefaultText: "the recommended one", Usage: "the sweep's `N`th point, counted from 0"},
	}
}

func loadEntry(c *cli.Context, path string) (*calibrate.Entry, error) {
	calibration, err := loadCalibration(path)
	if err != nil {
		return nil, err
	}
	entry, err := calibration.Recommended(c.String("qubit"))
	if err != nil {
		return nil, usageErrorf("%s: %w with --qubit", path, err)
	}
	if c.IsSet("point") {
		entry, err = calibration.Select(c.String("qubit"), int(min(c.Uint("point"), math.MaxInt32)))
		if err != nil {
			return nil, usageErrorf("%s: %w with --point", path, err)
		}
	} else if number, sweep := entry.Point(); len(sweep) > 0 {
		note(c, "Using the recommended sweep point: number %d%s. --point takes another.", number, sweepText(sweep))
	}
	return entry, nil
}
