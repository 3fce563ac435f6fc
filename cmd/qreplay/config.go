package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"qreplay/cmd/qreplay/internal/config"
	"qreplay/internal/text"
)

func configFlag() cli.Flag {
	return &cli.StringFlag{Name: "config", TakesFile: true, Usage: "read flags from a TOML `FILE`; the command line wins"}
}

// applyConfigs replaces each --config by the settings of its file.
// The command line wins over the files, a later file over an earlier one, and a command's table over the top level.
func (v *invocation) applyConfigs(app *cli.App) error {
	for _, s := range v.settings {
		if s.name == "config" {
			v.configs = append(v.configs, s.value)
		}
	}
	*v = v.without("config")
	for _, path := range slices.Backward(v.configs) {
		entries, err := config.Read(path)
		if err != nil {
			return usageError{err}
		}
		for _, entry := range entries {
			if err := checkKey(app, entry); err != nil {
				return usageErrorf("%s: %w", path, err)
			}
		}
		for _, table := range []string{v.command.Name, ""} {
			for _, entry := range entries {
				if entry.Table == table {
					v.applyEntry(entry)
				}
			}
		}
	}
	return nil
}

// applyEntry adds a config's entry, unless its flag is set already or is another command's.
func (v *invocation) applyEntry(entry config.Setting) {
	flag := findFlag(v.command, entry.Key)
	if flag == nil || v.has(flag.Names()[0]) {
		return
	}
	values := entry.Values
	if !isRepeatable(flag) {
		values = []string{strings.Join(values, ",")}
	}
	for _, value := range values {
		v.add(flag, value)
		v.settings[len(v.settings)-1].fromConfig = true
	}
}

// checkKey refuses a key that is no flag of its table's command or, at the top level, of any command.
func checkKey(app *cli.App, entry config.Setting) error {
	if entry.Key == "config" || slices.Contains(cli.HelpFlag.Names(), entry.Key) {
		return fmt.Errorf("the key %q works only on the command line", entry.Key)
	}
	owners, place := app.Commands, ""
	if entry.Table != "" {
		command := app.Command(entry.Table)
		if command == nil {
			return fmt.Errorf("the table [%s] is not a command%s", entry.Table, text.Hint(entry.Table, commandNames(app), ""))
		}
		owners, place = []*cli.Command{command}, " in ["+entry.Table+"]"
	}
	var names []string
	for _, command := range owners {
		if findFlag(command, entry.Key) != nil {
			return nil
		}
		names = append(names, flagNames(command)...)
	}
	return fmt.Errorf("unknown key %q%s%s", entry.Key, place, text.Hint(strings.TrimLeft(entry.Key, "-"), names, ""))
}
