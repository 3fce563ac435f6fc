package main

import (
	"io"
	"strings"

	"github.com/urfave/cli/v2"
)

// commands lists the commands in the order of the help.
func commands() []*cli.Command {
	return []*cli.Command{
		analyzeCommand(),
		inspectCommand(),
		calibrateCommand(),
		classifyCommand(),
		reportCommand(),
		submitCommand(),
		planCommand(),
		exportCommand(),
		simulateCommand(),
		completionCommand(),
		npzCommand(),
	}
}

func newApp(stdout, stderr io.Writer) *cli.App {
	app := &cli.App{
		Name:      "qreplay",
		Usage:     "replay qubit readout data: calibrate, compare filters, report the fidelity",
		UsageText: "qreplay COMMAND [flags] [paths]",
		Description: describe(`Flags go before or after the paths. Quantities take units: 8ns, 47.3MHz.
Exit status: 0 done, 1 some input failed, 2 wrong usage.`,
			"qreplay analyze run.h5 -o out",
			"qreplay analyze --help"),
		Version:                   version(),
		Commands:                  commands(),
		Writer:                    stdout,
		ErrWriter:                 stderr,
		DisableSliceFlagSeparator: true,
		ExitErrHandler:            func(*cli.Context, error) {}, // run chooses the status.
		OnUsageError:              asUsageError,
	}
	for _, command := range app.Commands {
		command.Flags = append(command.Flags, configFlag())
		command.OnUsageError = asUsageError
		command.HideHelpCommand = true // A path may be named "help".
		for _, flag := range command.Flags {
			if toggle, ok := flag.(*cli.BoolFlag); ok {
				toggle.DisableDefaultText = true
			}
		}
	}
	return app
}

func asUsageError(_ *cli.Context, err error, _ bool) error { return usageError{err} }

// describe makes a command's Description from its text and at least one example.
func describe(text, example string, more ...string) string {
	return text + "\n\nExamples:\n  " + strings.Join(append([]string{example}, more...), "\n  ")
}

// outputFlag is the -o flag, which every command that writes has. Read it with c.String("output").
// A word in backquotes in usage names the value in the help.
func outputFlag(usage string) cli.Flag {
	return &cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: usage, Required: true, TakesFile: true}
}
