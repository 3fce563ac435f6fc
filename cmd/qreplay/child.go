package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"qreplay/cmd/qreplay/internal/batch"
	"qreplay/cmd/qreplay/internal/child"
	"qreplay/internal/hdf5"
)

// Whatever opens a lab's file does so in a child process, which runs the same command on that one file.

type parentKey struct{}

func withParent(ctx context.Context, parent *child.Parent) context.Context {
	return context.WithValue(ctx, parentKey{}, parent)
}

// parentOf is nil outside a child.
func parentOf(c *cli.Context) *child.Parent {
	parent, _ := c.Context.Value(parentKey{}).(*child.Parent)
	return parent
}

// endIfStuck ends a child in which libhdf5 spins, since nothing can stop that call.
func endIfStuck(parent *child.Parent) {
	parent.Finish(exitFailed, hdf5.Watch(context.Background()))
	os.Exit(exitFailed)
}

// split is an action with one part for the process that the user started and another for its children.
func split(inParent, inChild cli.ActionFunc) cli.ActionFunc {
	return func(c *cli.Context) error {
		if parentOf(c) != nil {
			return inChild(c)
		}
		return inParent(c)
	}
}

// isolated moves the whole of a command into a child.
func isolated(command *cli.Command) *cli.Command {
	command.Action = split(func(c *cli.Context) error {
		call := child.Call{Args: invocationOf(c).normalised(), Stdout: c.App.Writer, Stderr: c.App.ErrWriter}
		_, err := call.Run(c.Context)
		return fromChild(err, c.Args().Slice())
	}, command.Action)
	return command
}

// fromChild restores the kind of a child's error, and names the files in that of a crash.
func fromChild(err error, files []string) error {
	var exit *child.Exit
	switch {
	case errors.As(err, &exit) && exit.Status == exitUsage:
		return usageError{exit}
	case errors.As(err, &exit) && exit.Status == exitExperiment:
		return batch.Experiment{Err: exit}
	case errors.As(err, new(*child.Crash)):
		return fmt.Errorf("%s: %w", strings.Join(files, ", "), err)
	}
	return err
}
