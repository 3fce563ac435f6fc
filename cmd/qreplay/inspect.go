package main

import (
	"errors"
	"fmt"
	"io"
	"os"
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
	path := c.Args().First()
	files := selection.Files()
	if c.NArg() > 1 || c.NArg() == 0 && len(files) == 0 {
		return usageErrorf("inspect takes one file, as in: qreplay inspect run.h5")
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		files = append(ingest.Selection{Traces: path + "/"}.Files(), files...)
	} else if c.NArg() == 1 && !slices.Contains(files, path) {
		files = slices.Insert(files, 0, path)
	}
	var out page
	for i, file := range files {
		if i == mostFilesListed && !c.Bool("all") {
			out.line("(%d more files: list them with --all)", len(files)-i)
			out.line("")
			break
		}
		if err := out.contents(file, selection.FollowExternal, c.Bool("all")); err != nil {
			return err
		}
	}
	command := append([]string{"qreplay", "analyze"}, c.Args().Slice()...)
	run, err := ingest.Open(path, selection)
	if doubt, ok := errors.AsType[*ingest.Doubt](err); ok {
		out.doubt(err, doubt, command)
		err = out.unlabelled(c.Args().Slice(), selection)
	} else if err == nil {
		out.reading(run, command)
		err = run.Close()
	}
	_, writeErr := io.WriteString(c.App.Writer, out.String())
	return errors.Join(err, writeErr)
}

const mostFilesListed = 6

// page gathers lines for the terminal, in which a file's own text stays inert.
type page struct{ strings.Builder }

func (p *page) line(format string, args ...any) {
	p.WriteString(strings.TrimRight(text.Terminal(fmt.Sprintf(format, args...)), " ") + "\n")
}

func (p *page) command(words ...[]string) {
	p.line("  %s", text.Pasteable(append(slices.Concat(words...), "-o", "out")))
}

func (p *page) doubt(err error, doubt *ingest.Doubt, command []string) {
	message, _, _ := strings.Cut(withFlagNames(err.Error()), "; the file opens with ") // the command lines say that
	p.line("In doubt: %s.", message)
	if len(doubt.Suggestions) > 0 {
		p.line("")
		p.line("Run the one that is true of this file. Each has been tried, and the likeliest is first:")
	}
	for _, suggestion := range doubt.Suggestions {
		p.command(command, suggestion.Flags())
	}
}

// unlabelled describes a file in doubt as classify would read it, if that finds shots with no labels.
func (p *page) unlabelled(paths []string, selection ingest.Selection) error {
	selection.Unlabelled = true
	run, err := ingest.Open(strings.Join(paths, ""), selection)
	if err != nil {
		return nil // the doubt stands for classify too
	}
	var first [1]ingest.Label
	if run.Readouts[0].Streams[0].Labels(first[:], 0, 0); first[0] == ingest.Unlabelled {
		p.line("")
		p.line("If the shots have no labels, classify takes them as they are.")
		p.reading(run, slices.Concat([]string{"qreplay", "classify"}, paths, []string{"--calibration", "calibration.json"}))
	}
	return run.Close()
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
