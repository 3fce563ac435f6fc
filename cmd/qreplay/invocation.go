package main

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// invocation is a command line with its flags and paths told apart, so that they may come in any order.
type invocation struct {
	command  *cli.Command // nil for the program's own help and version
	settings []setting
	paths    []string
	configs  []string // the files that some settings came from
	warnings []string
}

// setting is a flag, under its long name, with its value. A bare switch has the value "true".
type setting struct {
	name, value string
	isSwitch    bool
	fromConfig  bool
}

func (v invocation) has(name string) bool {
	return slices.ContainsFunc(v.settings, func(s setting) bool { return s.name == name })
}

// value is empty for a flag that is not set.
func (v invocation) value(name string) string {
	if i := slices.IndexFunc(v.settings, func(s setting) bool { return s.name == name }); i >= 0 {
		return v.settings[i].value
	}
	return ""
}

// without is a copy that lacks the named flags.
func (v invocation) without(names ...string) invocation {
	v.settings = slices.DeleteFunc(slices.Clone(v.settings), func(s setting) bool { return slices.Contains(names, s.name) })
	return v
}

// normalised is the command line in the one order that urfave/cli reads: flags, then paths.
func (v invocation) normalised() []string {
	if v.command == nil {
		return append([]string{"qreplay"}, v.paths...)
	}
	args := []string{"qreplay", v.command.Name}
	if v.has("help") {
		return append(args, "--help")
	}
	for _, s := range v.settings {
		args = append(args, "--"+s.name+"="+s.value)
	}
	return append(append(args, "--"), v.paths...)
}

// with is a copy in which a flag has the given value.
func (v invocation) with(name, value string) invocation {
	v = v.without(name)
	v.settings = append(v.settings, setting{name: name, value: value})
	return v
}

// recorded is the command line as a summary keeps it. It reads the same however its flags were ordered or given.
func (v invocation) recorded() []string {
	var paths, flags []string
	for _, path := range v.paths {
		paths = append(paths, filepath.ToSlash(filepath.Clean(path)))
	}
	for _, s := range slices.SortedStableFunc(slices.Values(v.settings), func(a, b setting) int { return strings.Compare(a.name, b.name) }) {
		if s.isSwitch && s.value == "true" {
			flags = append(flags, "--"+s.name)
		} else {
			flags = append(flags, "--"+s.name+"="+s.value)
		}
	}
	start := []string{"qreplay", v.command.Name}
	if slices.ContainsFunc(paths, func(path string) bool { return strings.HasPrefix(path, "-") }) {
		return slices.Concat(start, flags, []string{"--"}, paths)
	}
	return slices.Concat(start, paths, flags)
}

type invocationKey struct{}

func withInvocation(ctx context.Context, v invocation) context.Context {
	return context.WithValue(ctx, invocationKey{}, v)
}

func invocationOf(c *cli.Context) invocation {
	v, _ := c.Context.Value(invocationKey{}).(invocation)
	return v
}
