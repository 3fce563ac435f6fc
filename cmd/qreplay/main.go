// Command qreplay replays qubit readout data offline: it calibrates a readout from a digitizer's file,
// fits filters, classifies shots and writes a fidelity report.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"qreplay/cmd/qreplay/internal/batch"
	"qreplay/cmd/qreplay/internal/child"
	"qreplay/internal/text"
)

// The exit statuses.
const (
	exitDone        = 0
	exitFailed      = 1
	exitUsage       = 2
	exitExperiment  = 3   // only a child's, for a file that is no calibration
	exitInterrupted = 130 // what a shell reports for Ctrl-C
)

func main() { start(execute) }

// start is main, with the function by which a child executes each of its parent's calls.
func start(inChild func(ctx context.Context, args []string, stdout, stderr io.Writer) (status int, err error)) {
	if parent := child.Attach(); parent != nil {
		defer collectRarely()()
		go endIfStuck(parent)
		parent.Serve(func(args []string) (int, error) {
			return inChild(withParent(context.Background(), parent), args, os.Stdout, os.Stderr)
		})
		return
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // A second Ctrl-C ends the program at once.
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// run is the whole program. It returns the exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	status, err := execute(ctx, args, stdout, stderr)
	if err != nil {
		complain(stderr, err.Error())
	}
	if status == exitUsage {
		command := "qreplay"
		if len(args) > 0 && newApp(stdout, stderr).Command(args[0]) != nil {
			command += " " + args[0]
		}
		fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", command)
	}
	return status
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) (status int, err error) {
	app := newApp(stdout, stderr)
	call, err := parseInvocation(app, args)
	for _, warning := range call.warnings {
		complain(stderr, "warning: "+warning)
	}
	if err == nil {
		err = app.RunContext(withInvocation(ctx, call), call.normalised())
	}
	switch {
	case err == nil:
		return exitDone, nil
	case ctx.Err() != nil:
		return exitInterrupted, errors.New("interrupted")
	case errors.As(err, new(usageError)):
		return exitUsage, flagError{err}
	case ctx.Value(parentKey{}) != nil && errors.As(err, new(batch.Experiment)):
		return exitExperiment, flagError{err}
	default:
		return exitFailed, flagError{err}
	}
}

// complain writes a message that may hold users' text to standard error.
func complain(stderr io.Writer, message string) {
	fmt.Fprintln(stderr, "qreplay:", text.Lines(message))
}

// usageError is a fault in the command line, not in the data.
type usageError struct{ error }

// usageErrorf makes an error that gives exit status 2.
func usageErrorf(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}
