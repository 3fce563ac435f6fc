package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"qreplay/fixtures"
	"qreplay/internal/text"
)

func simulateCommand() *cli.Command {
	flags := []cli.Flag{
		outputFlag("write the run to `FILE`"),
		&cli.StringFlag{Name: "scene", Value: "transmon", Usage: "start from the scene `NAME`: " + strings.Join(fixtures.Presets(), ", ")},
		&cli.BoolFlag{Name: "limit", Usage: "print the fidelity that a rule knowing the true device reaches on these shots", DisableDefaultText: true},
	}
	for _, setting := range sceneSettings() {
		flags = append(flags, setting.flag)
	}
	return &cli.Command{
		Name:      "simulate",
		Usage:     "write a synthetic run with known truth",
		ArgsUsage: " ",
		Description: describe(`Writes an HDF5 file that analyze reads with no flags. Its true parameters go beside it:
run.h5 gets run.truth.json. Flags change the chosen scene. A qubit's flag takes one value for all
qubits, or a list with one for each. The same flags always give the same file.
An HDF5 file with no truth beside it is never replaced.

`+sceneHelp,
			"qreplay simulate -o run.h5",
			"qreplay simulate -o run.h5 --scene heterodyne --if 125MHz --t1 40us --snr 900 --shots 20000"),
		Flags:  flags,
		Action: simulate,
	}
}

func simulate(c *cli.Context) error {
	if c.Args().Present() {
		return usageErrorf("simulate takes no path, and got %q: name the file with -o and the scene with --scene", c.Args().First())
	}
	scene, err := sceneFrom(c)
	if err != nil {
		return usageError{err}
	}
	path := c.String("output")
	if err := keepData(path); err != nil && !isSimulated(path) {
		return err
	}
	if c.Bool("limit") {
		if err := printLimit(c, scene); err != nil {
			return err
		}
	}
	if err := scene.Write(c.Context, path); err != nil {
		return err
	}
	_, err = fmt.Fprintf(c.App.ErrWriter, "Wrote %s: scene %s, %d shots for each of %d states.\n",
		text.Terminal(path), c.String("scene"), scene.Shots, scene.States)
	return err
}

func printLimit(c *cli.Context, scene fixtures.Scene) error {
	limit, err := scene.Limit(c.Context)
	if c.Err() != nil {
		return c.Err()
	}
	if err != nil {
		return usageErrorf("--limit: %w", err)
	}
	_, err = fmt.Fprintf(c.App.Writer, "%.5f\n", limit)
	return err
}

func sceneFrom(c *cli.Context) (fixtures.Scene, error) {
	scene, err := fixtures.Preset(c.String("scene"))
	if err != nil {
		return scene, err
	}
	for _, setting := range sceneSettings() {
		if name := setting.flag.Names()[0]; c.IsSet(name) {
			if err := setting.apply(&scene, c.String(name)); err != nil {
				return scene, fmt.Errorf("--%s: %w", name, err)
			}
		}
	}
	return scene, scene.Validate()
}
