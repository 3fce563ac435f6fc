package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"os"

	"github.com/urfave/cli/v2"

	"qreplay/cmd/qreplay/internal/npz"
)

// This file holds what the Python package needs beyond the documented commands. The two ship together.

// npzCommand lets the package read shots.h5 and simulated runs without h5py.
func npzCommand() *cli.Command {
	return &cli.Command{
		Name:      "npz",
		Hidden:    true,
		Usage:     "copy an HDF5 file that qreplay wrote into a new NumPy archive",
		ArgsUsage: "FILE",
		Flags:     []cli.Flag{outputFlag("create `FILE`")},
		Action:    runNPZ,
	}
}

func runNPZ(c *cli.Context) error {
	if c.NArg() != 1 {
		return usageErrorf("npz takes one file")
	}
	file, err := os.OpenFile(c.String("output"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(file, 1<<20)
	if err := cmp.Or(npz.Copy(buffered, c.Args().First()), buffered.Flush(), file.Close()); err != nil {
		_ = os.Remove(file.Name())
		return err
	}
	return nil
}

// progressLines tells a program that runs this one of each further percent done.
type progressLines struct {
	out     io.Writer // nil unless the caller asked for the lines
	percent int64
}

func newProgressLines(out io.Writer) progressLines {
	if os.Getenv("QREPLAY_PROGRESS") != "lines" {
		return progressLines{}
	}
	return progressLines{out: out}
}

func (p *progressLines) show(done, total int64) {
	if p.out == nil || total <= 0 {
		return
	}
	if percent := 100 * done / total; percent > p.percent {
		p.percent = percent
		fmt.Fprintf(p.out, "qreplay-progress %.2f\n", float64(percent)/100)
	}
}
