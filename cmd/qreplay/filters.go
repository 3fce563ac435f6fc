package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"qreplay/calibrate"
	"qreplay/cmd/qreplay/internal/weights"
	"qreplay/internal/units"
)

// filterFlags choose the filters to compare.
func filterFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "filters", DefaultText: "all but neural, which joins when the model check fails", Usage: "compare the filters in `LIST`, or all"},
		&cli.StringSliceFlag{Name: "weights", Usage: "score the integration weights in `FILE` or FILE:NAME as the filter given; may be repeated"},
		&cli.StringFlag{Name: "weights-dt", DefaultText: "the file's, or the record's", Usage: "each of those weights holds for this `TIME`"},
		&cli.StringFlag{Name: "weights-start", DefaultText: "the file's, or 0", Usage: "the first of those weights begins this `TIME` into the record"},
		&cli.StringFlag{Name: "weights-threshold", DefaultText: "the file's, or fitted", Usage: "a sum with those weights above this `NUMBER` means excited"},
	}
}

// readFilterFlags reads the files of weights too, so that a bad one is refused before any shot is read.
func readFilterFlags(c *cli.Context, o *calibrate.Options) error {
	grid, err := statedGrid(c)
	if err != nil {
		return err
	}
	for _, spec := range c.StringSlice("weights") {
		w, err := weights.Read(spec, grid)
		if err != nil {
			return usageErrorf("--weights %w", err)
		}
		o.Weights = append(o.Weights, w)
	}
	if !c.IsSet("filters") {
		return nil
	}
	for item := range strings.SplitSeq(c.String("filters"), ",") {
		o.Filters = append(o.Filters, filterNamed(strings.TrimSpace(item)))
	}
	if err := o.Validate(); err != nil {
		return usageError{flagError{err}}
	}
	return nil
}

func statedGrid(c *cli.Context) (grid weights.Grid, err error) {
	details := []string{"weights-dt", "weights-start", "weights-threshold"}
	if i := slices.IndexFunc(details, c.IsSet); i >= 0 && !c.IsSet("weights") {
		return grid, usageErrorf("--%s describes the file of --weights: give that too", details[i])
	}
	optional := func(name string, parse func(string) (float64, error)) (*float64, error) {
		if !c.IsSet(name) {
			return nil, nil
		}
		value, err := parse(c.String(name))
		if err != nil {
			return nil, usageErrorf("--%s: %w", name, err)
		}
		return &value, nil
	}
	if grid.Dt, err = positiveFlag(c, "weights-dt", units.Duration); err != nil {
		return grid, err
	}
	if grid.Start, err = optional("weights-start", units.Duration); err != nil {
		return grid, err
	}
	grid.Threshold, err = optional("weights-threshold", parseRatio)
	return grid, err
}

// weightFiles lists the files that --weights names.
func weightFiles(c *cli.Context) []string {
	var files []string
	for _, spec := range c.StringSlice("weights") {
		files = append(files, weights.File(spec))
	}
	return files
}
