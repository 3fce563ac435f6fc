package main

import (
	"fmt"
	"os"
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
		entries, err := readConfig(app, path)
		if err != nil {
			return usageError{err}
		}
		for _, table := range []string{v.command.Name, ""} {
			for _, entry := range entries {
				if entry.Table == table {
					v.applyEntry(app, entry)
				}
			}
		}
	}
	return nil
}

// readConfig checks every table and key of a file. A table under a command's alias gets the command's name.
func readConfig(app *cli.App, path string) ([]config.Setting, error) {
	file, err := config.Read(path)
	if err != nil {
		return nil, err
	}
	tables := map[string]string{}
	for _, table := range file.Tables {
		command := app.Command(table)
		if command == nil {
			return nil, fmt.Errorf("%s: the table [%s] is not a command%s", path, table, text.Hint(table, commandNames(app), ""))
		}
		tables[table] = command.Name
	}
	var entries []config.Setting
	for _, entry := range file.Settings {
		entry.Table = tables[entry.Table]
		if entry.Key, err = longName(app, entry); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		if slices.ContainsFunc(entries, func(earlier config.Setting) bool { return earlier.Table == entry.Table && earlier.Key == entry.Key }) {
			return nil, fmt.Errorf("%s: %s is set twice; remove one", path, entry.Key)
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

// applyEntry adds a config's entry, unless its flag is set already or is another command's.
func (v *invocation) applyEntry(app *cli.App, entry config.Setting) {
	flag := findFlag(v.command, entry.Key)
	if flag == nil || v.has(entry.Key) {
		return
	}
	values := entry.Values
	joined := strings.Join(values, ",")
	switch {
	case !isRepeatable(flag):
		values = []string{joined}
	case isChannelPair(entry):
		complain(app.ErrWriter, fmt.Sprintf("warning: the config's %s is read as I and Q, which %[1]s = %q says for certain; "+
			"to join two batches of shots, name them with *, or give --%[1]s twice", entry.Key, joined))
		values = []string{joined}
	}
	for _, value := range values {
		v.add(flag, value)
		v.settings[len(v.settings)-1].fromConfig = true
	}
}

// isChannelPair reports a list of two datasets of one file, such as ground = ["I", "Q"].
// Configs written for version 0.1 mean I and Q by it. Any other list repeats its flag.
func isChannelPair(entry config.Setting) bool {
	if !slices.Contains([]string{"ground", "excited", "second", "traces"}, entry.Key) || len(entry.Values) != 2 {
		return false
	}
	for _, value := range entry.Values {
		name, _, _ := strings.Cut(value, "[") // An index, as in data[:,0], holds commas of its own.
		if _, err := os.Stat(value); err == nil || strings.ContainsAny(name, "*,") {
			return false
		}
	}
	second, _, _ := strings.Cut(entry.Values[1], "[")
	secondFile := second[:strings.LastIndex(second, ":")+1]
	return strings.HasPrefix(entry.Values[0], secondFile)
}

// longName is the long name of an entry's flag. The flag must be one of its table's command or, at the top level,
// of any command.
func longName(app *cli.App, entry config.Setting) (string, error) {
	if entry.Key == "config" || slices.Contains(cli.HelpFlag.Names(), entry.Key) {
		return "", fmt.Errorf("the key %q works only on the command line", entry.Key)
	}
	owners := app.Commands
	place := ""
	if entry.Table != "" {
		owners = []*cli.Command{app.Command(entry.Table)}
		place = " in [" + entry.Table + "]"
	}
	var names []string
	for _, command := range owners {
		if flag := findFlag(command, entry.Key); flag != nil {
			return flag.Names()[0], nil
		}
		names = append(names, flagNames(command)...)
	}
	return "", fmt.Errorf("unknown key %q%s%s", entry.Key, place, text.Hint(strings.TrimLeft(entry.Key, "-"), names, ""))
}
