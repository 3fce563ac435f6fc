package replay

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"

	"qreplay/internal/summary"
)

// Encode writes the text of calibration.json, with an entry on each line.
func (c *Calibration) Encode(w io.Writer) error {
	frame := *c
	frame.Entries = []*Entry{nil}
	text, err := json.Marshal(frame)
	if err != nil {
		return err
	}
	before, after, _ := bytes.Cut(text, []byte("[null]"))
	if _, err := fmt.Fprintf(w, "%s[\n", before); err != nil {
		return err
	}
	if err := summary.WriteEach(w, c.Entries, ",\n", func(entry **Entry) ([]byte, error) { return json.Marshal(*entry) }); err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "\n]%s\n", after)
	return err
}
