package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"qreplay/internal/text"
)

func parseInvocation(app *cli.App, args []string) (invocation, error) {
	if len(args) == 0 {
		return invocation{}, usageErrorf("name a command, such as: qreplay analyze run.h5 -o out")
	}
	name := args[0]
	rest := args[1:]
	switch {
	case isHelp(name):
		if len(rest) == 0 || isHelp(rest[0]) {
			return invocation{paths: []string{"--help"}}, nil
		}
		name = rest[0]
		rest = []string{"--help"}
	case slices.Contains([]string{"version", "-v", "-version", "--version"}, name):
		return invocation{paths: []string{"--version"}}, nil
	}
	call := invocation{command: app.Command(name)}
	if call.command == nil {
		return call, unknownCommand(app, name)
	}
	if err := call.parse(rest); err != nil || call.has("help") {
		return call, err
	}
	paths, err := expandPaths(call.paths)
	if err != nil {
		return call, err
	}
	call.paths = paths
	if err := call.applyConfigs(app); err != nil {
		return call, err
	}
	return call, call.checkRequired()
}

func isHelp(word string) bool {
	return slices.Contains([]string{"help", "h", "-h", "-help", "--help"}, word)
}

func unknownCommand(app *cli.App, name string) error {
	if strings.HasPrefix(name, "-") {
		return usageErrorf("the command comes before its flags, as in: qreplay analyze %s ...", name)
	}
	return usageErrorf("there is no command %q%s", name, text.Hint(name, commandNames(app), ""))
}

func commandNames(app *cli.App) []string {
	var names []string
	for _, command := range app.VisibleCommands() {
		names = append(names, command.Name)
	}
	return names
}

func (v *invocation) parse(args []string) error {
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		if arg == "--" {
			v.paths = append(v.paths, args...)
			return nil
		}
		if len(arg) < 2 || arg[0] != '-' {
			v.paths = append(v.paths, arg)
			continue
		}
		typed, value, attached := strings.Cut(arg, "=")
		name := strings.TrimPrefix(typed[1:], "-")
		flag := findFlag(v.command, name)
		switch {
		case flag == nil:
			return usageErrorf("%s has no flag %s%s", v.command.Name, typed, text.Hint(name, flagNames(v.command), "--"))
		case attached:
		case !takesValue(flag):
			value = "true"
		case len(args) == 0 || v.isLongFlag(args[0]):
			return usageErrorf("%s needs a value", typed)
		default: // The value may begin with a minus sign.
			value = args[0]
			args = args[1:]
		}
		if long := flag.Names()[0]; !isRepeatable(flag) && v.has(long) && v.value(long) != value {
			// A script may override its own defaults in this way, so it is no error.
			v.warnings = append(v.warnings, fmt.Sprintf("--%s is given twice, as %q and %q: the later one counts", long, v.value(long), value))
		}
		v.add(flag, value)
	}
	return nil
}

// add sets a flag. Unless the flag is one to repeat, this replaces any earlier setting.
func (v *invocation) add(flag cli.Flag, value string) {
	name := flag.Names()[0]
	if !isRepeatable(flag) {
		*v = v.without(name)
	}
	v.settings = append(v.settings, setting{name: name, value: value, isSwitch: !takesValue(flag)})
}

func (v invocation) isLongFlag(arg string) bool {
	typed, _, _ := strings.Cut(arg, "=")
	name, long := strings.CutPrefix(typed, "--")
	return long && findFlag(v.command, name) != nil
}

// checkRequired stands in for the library's check, which prints the whole help to standard output.
func (v invocation) checkRequired() error {
	for _, flag := range v.command.Flags {
		if required, ok := flag.(cli.RequiredFlag); ok && required.IsRequired() && v.value(flag.Names()[0]) == "" {
			usage, _, _ := strings.Cut(flag.String(), "\t")
			return usageErrorf("%s needs %s", v.command.Name, strings.Replace(usage, ", ", " or ", 1))
		}
	}
	return nil
}

func findFlag(command *cli.Command, name string) cli.Flag {
	for _, flag := range append(slices.Clip(command.Flags), cli.HelpFlag) {
		if slices.Contains(flag.Names(), name) {
			return flag
		}
	}
	return nil
}

func flagNames(command *cli.Command) []string {
	var names []string
	for _, flag := range command.VisibleFlags() {
		names = append(names, flag.Names()[0])
	}
	return names
}

func takesValue(flag cli.Flag) bool {
	described, ok := flag.(cli.DocGenerationFlag)
	return !ok || described.TakesValue()
}

func isRepeatable(flag cli.Flag) bool {
	slice, ok := flag.(cli.DocGenerationSliceFlag)
	return ok && slice.IsSliceFlag() || flag.Names()[0] == "config"
}
