package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"qreplay/ingest"
	"qreplay/internal/shots"
	"qreplay/internal/text"
	"qreplay/internal/units"
)

func inspectCommand() *cli.Command {
	return isolated(&cli.Command{
		Name:      "inspect",
		Usage:     "show what a file holds and how it would be read",
		ArgsUsage: "FILE",
		Description: describe(`Lists the datasets, says how analyze would read them, and prints a command line that states it.
Where the file leaves a doubt, it prints a command line for each way to settle it. It reads few of the shots.`,
			"qreplay inspect run.h5",
			"qreplay inspect run.h5 --traces /data --sequence g,e"),
		Flags:  append(selectionFlags(), &cli.BoolFlag{Name: "all", Usage: "list every dataset and attribute, however many"}),
		Action: inspect,
	})
}

func inspect(c *cli.Context) error {
	selection, err := selectionFrom(c)
	if err != nil {
		return err
	}
	files := selection.Files()
	if c.NArg() > 1 || c.NArg() == 0 && len(files) == 0 {
		return usageErrorf("inspect takes one file, as in: qreplay inspect run.h5")
	}
	if path := c.Args().First(); c.NArg() == 1 && !slices.Contains(files, path) {
		files = slices.Insert(files, 0, path)
	}
	var out page
	for _, path := range files {
		if err := out.contents(path, selection.FollowExternal, c.Bool("all")); err != nil {
			return err
		}
	}
	command := append([]string{"qreplay", "analyze"}, c.Args().Slice()...)
	run, err := ingest.Open(c.Args().First(), selection)
	if doubt, ok := errors.AsType[*ingest.Doubt](err); ok {
		out.doubt(err, doubt, append(command, givenSelection(c)...))
		err = nil
	} else if err == nil {
		out.reading(run, command)
		err = run.Close()
	}
	_, writeErr := io.WriteString(c.App.Writer, out.String())
	return errors.Join(err, writeErr)
}

// givenSelection repeats the flags that the user gave.
func givenSelection(c *cli.Context) []string {
	var words []string
	for _, flag := range selectionFlags() {
		if name := flag.Names()[0]; c.IsSet(name) && takesValue(flag) {
			words = append(words, "--"+name, c.String(name))
		} else if c.Bool(name) {
			words = append(words, "--"+name)
		}
	}
	return words
}

// page gathers lines for the terminal, in which a file's own text stays inert.
type page struct{ strings.Builder }

func (p *page) line(format string, args ...any) {
	p.WriteString(strings.TrimRight(text.Terminal(fmt.Sprintf(format, args...)), " ") + "\n")
}

func (p *page) command(words ...[]string) {
	p.line("  %s", text.Pasteable(append(slices.Concat(words...), "-o", "out")))
}

func (p *page) doubt(err error, doubt *ingest.Doubt, command []string) {
	const mostChoices = 8
	p.line("In doubt: %v.", err)
	p.line("")
	p.line("Run the one that is true of this file:")
	for _, choice := range doubt.Choices[:min(len(doubt.Choices), mostChoices)] {
		p.command(command, choice)
	}
}

func (p *page) reading(run *ingest.Run, command []string) {
	const mostPoints = 3
	p.line("Read as: %s", run.Layout)
	for rest := run.Readouts; len(rest) > 0; {
		points := slices.IndexFunc(rest, func(r *ingest.Readout) bool { return !slices.Equal(r.Qubits, rest[0].Qubits) })
		if points < 0 {
			points = len(rest)
		}
		for i, readout := range rest[:points] {
			if i < mostPoints-1 || i == points-1 {
				p.readout(readout)
			} else if i == mostPoints-1 {
				p.line("  (%d more sweep points)", points-mostPoints)
			}
		}
		rest = rest[points:]
	}
	if len(run.Assumed) > 0 {
		p.line("")
		p.line("Assumed:")
	}
	for _, sentence := range run.Assumed {
		p.line("  %s", sentence)
	}
	p.line("")
	p.line("Ready to run:")
	p.command(command, run.Flags)
}

func (p *page) readout(r *ingest.Readout) {
	var settings []string
	for _, s := range r.Sweep {
		settings = append(settings, strings.TrimSpace(fmt.Sprintf("%s = %.6g %s", s.Name, s.Value, s.Unit)))
	}
	shot := "one channel"
	if r.Format.Channels == 2 {
		shot = "I and Q"
	}
	if r.Dt > 0 {
		shot += fmt.Sprintf(", %d samples of %s", r.Format.Samples, units.FormatDuration(r.Dt))
	} else if r.Format.Samples > 1 {
		shot += fmt.Sprintf(", %d samples, no time base", r.Format.Samples)
	}
	for q, name := range r.Qubits {
		if len(settings) > 0 {
			name += " at " + strings.Join(settings, ", ")
		}
		p.line("  %s: %s; %s", name, census(r, q), shot)
	}
}

// census counts one qubit's shots by their label.
func census(r *ingest.Readout, qubit int) string {
	var counts [256]int
	labels := make([]shots.Label, 1<<14)
	for _, stream := range r.Streams {
		for first := 0; first < stream.Shots; first += len(labels) {
			block := labels[:min(len(labels), stream.Shots-first)]
			stream.Labels(block, first, qubit)
			for _, label := range block {
				counts[label]++
			}
		}
	}
	var parts []string
	for label, name := range [256]string{shots.Ground: "ground", shots.Excited: "excited", shots.Second: "second", shots.Herald: "herald", shots.Unlabelled: "unlabelled", shots.Skip: "skipped"} {
		if counts[label] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[label], name))
		}
	}
	return strings.Join(parts, ", ") + " shots"
}
