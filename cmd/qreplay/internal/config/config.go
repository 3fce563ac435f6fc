// Package config reads a TOML file whose keys are command-line flags.
package config

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"
)

// maxBytes is far above any real config, and keeps a data file named by mistake out of memory.
const maxBytes = 1 << 20

// Setting is one key with its value, as the text that would follow the flag.
type Setting struct {
	Table  string   // the command that it is for; empty for every command
	Key    string   // with hyphens, also where the file has underscores
	Values []string // several for an array
}

// File is what a config holds, in its order.
type File struct {
	Tables   []string // the empty ones too
	Settings []Setting
}

// Read reads the config at path.
func Read(path string) (File, error) {
	stream, err := os.Open(path)
	if err != nil {
		return File{}, fmt.Errorf("cannot read the config %s: %w", path, errors.Unwrap(err))
	}
	defer stream.Close()
	data, err := io.ReadAll(io.LimitReader(stream, maxBytes+1))
	if err != nil {
		return File{}, fmt.Errorf("cannot read the config %s: %w", path, errors.Unwrap(err))
	}
	file, err := parse(data)
	if err != nil {
		return File{}, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

func parse(data []byte) (File, error) {
	if len(data) > maxBytes {
		return File{}, errors.New("this is over 1 MiB, too large for a config; --config takes a TOML text file")
	}
	text, err := decodeText(data)
	if err != nil {
		return File{}, err
	}
	if err := checkNesting(text); err != nil {
		return File{}, err
	}
	var document map[string]any
	meta, err := toml.Decode(text, &document)
	if err != nil {
		return File{}, explain(err, text)
	}
	var file File
	for _, key := range meta.Keys() {
		isTable := len(key) == 1 && meta.Type(key...) == "Hash"
		if (isTable || len(key) > 1) && !slices.Contains(file.Tables, key[0]) {
			file.Tables = append(file.Tables, key[0])
		}
		if isTable {
			continue
		}
		setting, err := settingAt(document, key)
		if err != nil {
			return File{}, fmt.Errorf("%s: %w", key, err)
		}
		file.Settings = append(file.Settings, setting)
	}
	return file, nil
}

// checkNesting refuses text on which the TOML parser, whose cost is quadratic in depth, would stall.
func checkNesting(text string) error {
	const most = 1000
	if strings.Count(text, "{")+strings.Count(text, "[") > most {
		return fmt.Errorf("this has over %d brackets; a config is a flat list of flags", most)
	}
	for line := range strings.Lines(text) {
		if strings.Count(line, ".") > most {
			return fmt.Errorf("a line has over %d dots; a config is a flat list of flags", most)
		}
	}
	return nil
}

var errValue = errors.New("the value must be text, a number, true, false or a list of those")

func settingAt(document map[string]any, key toml.Key) (Setting, error) {
	var setting Setting
	if len(key) == 2 {
		setting.Table = key[0]
		document, _ = document[key[0]].(map[string]any)
		key = key[1:]
	}
	if len(key) != 1 {
		return setting, errValue
	}
	setting.Key = strings.ReplaceAll(key[0], "_", "-")
	items, isList := document[key[0]].([]any)
	if !isList {
		items = []any{document[key[0]]}
	}
	if len(items) == 0 {
		return setting, errors.New("the list is empty; fill it or remove the key")
	}
	for _, item := range items {
		switch value := item.(type) {
		case string:
			setting.Values = append(setting.Values, value)
		case float64:
			setting.Values = append(setting.Values, formatFloat(value))
		case int64, bool:
			setting.Values = append(setting.Values, fmt.Sprint(value))
		default:
			return setting, errValue
		}
	}
	return setting, nil
}

// formatFloat spells whole numbers out, so that shots = 1e5 suits a flag that takes a count.
func formatFloat(x float64) string {
	if plain := strconv.FormatFloat(x, 'f', -1, 64); !strings.Contains(plain, ".") && len(plain) < 19 {
		return plain
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// explain adds the faulty line, and the fix for the usual slips.
func explain(err error, text string) error {
	var fault toml.ParseError
	if !errors.As(err, &fault) {
		return err
	}
	lines := strings.Split(text, "\n")
	number := max(1, min(fault.Position.Line, len(lines)))
	line := strings.TrimSpace(lines[number-1])
	fix := ""
	switch {
	case strings.ContainsAny(line, "“”„‘’"):
		fix = `; use straight quotes, as in dt = "8ns"`
	case strings.Contains(line, `\`):
		fix = `; put text with backslashes in single quotes`
	case strings.HasPrefix(line, "-") || !strings.ContainsAny(line, `"'[`):
		fix = `; write each flag as in dt = "8ns", with quotes around text and units`
	}
	return fmt.Errorf("line %d (%.80s): %s%s", number, line, fault.Message, fix)
}
