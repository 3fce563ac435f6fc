package replay

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"slices"

	"qreplay/internal/summary"
)

// Encode gives the text of calibration.json, with an entry on each line.
func (c *Calibration) Encode() ([]byte, error) {
	entries, err := summary.MapInParallel(c.Entries, func(entry **Entry) ([]byte, error) { return json.Marshal(*entry) })
	if err != nil || len(entries) == 0 {
		return nil, cmp.Or(err, errors.New("it holds no calibration"))
	}
	frame := *c
	frame.Entries = []*Entry{nil}
	text, err := json.Marshal(frame)
	if err != nil {
		return nil, err
	}
	before, after, _ := bytes.Cut(text, []byte("[null]"))
	last := len(entries) - 1
	entries[0] = slices.Concat(before, []byte("[\n"), entries[0])
	entries[last] = slices.Concat(entries[last], []byte("\n]"), after, []byte("\n"))
	return bytes.Join(entries, []byte(",\n")), nil
}
