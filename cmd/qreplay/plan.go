package main

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"qreplay/calibrate"
	"qreplay/internal/units"
	"qreplay/report"
)

func planCommand() *cli.Command {
	return &cli.Command{
		Name:  "plan",
		Usage: "what a given SNR allows, or what a fidelity needs",
		Description: describe(`--snr, --fidelity and --table use the ideal detector of Gambetta et al. (2007). The SNR is that
gathered in one T1, and times are in units of T1 unless --t1 is given.
--calibration uses a measured cavity, noise and preparation errors, and predicts the effect of a change.`,
			"qreplay plan --snr 10",
			"qreplay plan --fidelity 0.99 --t1 40us -o curves",
			"qreplay plan --calibration cal.json --t1 40us --snr-gain 3dB --window 400ns"),
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "snr", Usage: "give each filter's fidelity, window and threshold at this `SNR`, such as 10 or 13dB"},
			&cli.StringFlag{Name: "fidelity", Usage: "give the SNR that each filter needs for `F` = 1 − P(0|1) − P(1|0)"},
			&cli.BoolFlag{Name: "table", Usage: "compute the paper's Table I"},
			&cli.StringFlag{Name: "calibration", TakesFile: true, Usage: "predict from the device in `CAL.json`"},
			&cli.StringFlag{Name: "t1", Usage: "the qubit's lifetime, a `TIME`"},
			&cli.StringFlag{Name: "snr-gain", Usage: "with --calibration: lower the noise by this `GAIN`, such as 3dB"},
			&cli.StringFlag{Name: "window", Usage: "with --calibration: end the record at this `TIME`"},
		}, entryFlags(), []cli.Flag{
			&cli.BoolFlag{Name: "json", Usage: "print JSON instead of a table"},
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, TakesFile: true, Usage: "also write a report with curves to `DIR`"},
		}),
		Action: runPlan,
	}
}

func runPlan(c *cli.Context) error {
	if c.Args().Present() {
		return usageErrorf("plan takes no path; for a calibration, give --calibration %s", c.Args().First())
	}
	p, err := choosePlan(c)
	if err != nil {
		return err
	}
	warnOfBareNumbers(c)
	if dir := c.String("output"); dir != "" {
		if err := p.Write(dir); err != nil {
			return err
		}
	}
	if c.Bool("json") {
		encoder := json.NewEncoder(c.App.Writer)
		encoder.SetIndent("", " ")
		return encoder.Encode(p)
	}
	return p.Print(c.App.Writer)
}

func choosePlan(c *cli.Context) (report.Plan, error) {
	var questions []string
	for _, name := range []string{"snr", "fidelity", "table", "calibration"} {
		if c.IsSet(name) && (name != "table" || c.Bool(name)) {
			questions = append(questions, name)
		}
	}
	if len(questions) > 1 || len(questions) == 0 && !c.IsSet("output") {
		return report.Plan{}, usageErrorf("plan needs exactly one of --snr, --fidelity, --table and --calibration")
	}
	t1, err := positiveFlag(c, "t1", units.Duration)
	if err != nil {
		return report.Plan{}, err
	}
	if c.IsSet("calibration") {
		return whatIfPlan(c, t1)
	}
	for _, name := range []string{"snr-gain", "window", "point"} {
		if c.IsSet(name) {
			return report.Plan{}, usageErrorf("--%s needs --calibration", name)
		}
	}
	if len(questions) == 0 {
		return report.PlanForSNR(report.PaperSNR, t1)
	}
	return idealPlan(c, questions[0], t1)
}

func whatIfPlan(c *cli.Context, t1 float64) (report.Plan, error) {
	window, err := positiveFlag(c, "window", units.Duration)
	if err != nil {
		return report.Plan{}, err
	}
	change := calibrate.Change{T1: t1, Window: window}
	if c.IsSet("snr-gain") {
		if change.GainDB, err = units.Decibels(c.String("snr-gain")); err != nil {
			return report.Plan{}, usageErrorf("--snr-gain: %w", err)
		}
	}
	path := calibrationPath(c.String("calibration"))
	entry, err := loadEntry(c, path)
	if err != nil {
		return report.Plan{}, err
	}
	p, err := report.PlanForChange(entry, change)
	if err != nil {
		return report.Plan{}, fmt.Errorf("%s: %w", path, err)
	}
	return p, nil
}

func idealPlan(c *cli.Context, question string, t1 float64) (report.Plan, error) {
	if question == "table" {
		return report.PlanPaperTable(t1)
	}
	parse, answer := parsePowerRatio, report.PlanForSNR
	if question == "fidelity" {
		parse, answer = parseRatio, report.PlanForFidelity
	}
	value, err := positiveFlag(c, question, parse)
	if err != nil {
		return report.Plan{}, err
	}
	p, err := answer(value, t1)
	if err != nil {
		return report.Plan{}, usageErrorf("--%s %s: %w", question, c.String(question), err)
	}
	return p, nil
}
