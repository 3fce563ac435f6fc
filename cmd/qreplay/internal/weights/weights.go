// Package weights reads a user's integration weights: a file that qreplay exported, or plain arrays in any format that it opens.
package weights

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"qreplay/calibrate"
	"qreplay/cmd/qreplay/internal/export"
	"qreplay/ingest"
)

// maxJSONBytes bounds a JSON file. It holds a million weights with room to spare.
const maxJSONBytes = 64 << 20

// Grid is what the user states of the weights, in place of what their file says.
type Grid struct {
	Dt        float64 // seconds, or 0
	Start     *float64
	Threshold *float64
}

// Read takes FILE, or FILE:NAME for one array or group in it.
func Read(spec string, stated Grid) (calibrate.GivenWeights, error) {
	var w calibrate.GivenWeights
	data, err := readJSON(File(spec))
	switch {
	case err != nil:
	case data != nil && File(spec) != spec:
		err = fmt.Errorf("a JSON file holds one set of weights: give it as %s", File(spec))
	case data != nil:
		w, err = export.Read(data)
	default:
		arrays, readErr := ingest.ReadArrays(spec)
		if readErr != nil {
			return w, readErr
		}
		w, err = fromArrays(arrays, stated.Dt > 0)
	}
	if err == nil {
		w.Name = filepath.Base(File(spec)) + strings.TrimPrefix(spec, File(spec))
		w.Dt = cmp.Or(stated.Dt, w.Dt)
		w.Start = *cmp.Or(stated.Start, &w.Start)
		w.Threshold = cmp.Or(stated.Threshold, w.Threshold)
		err = w.Validate()
	}
	if err != nil {
		return w, fmt.Errorf("%s: %w", spec, err)
	}
	return w, nil
}

// File is the file that a spec names.
func File(spec string) string {
	if files := (ingest.Selection{Traces: spec}).Files(); len(files) == 1 {
		return files[0]
	}
	return spec
}

// readJSON returns the contents of a file that begins as a JSON object or list does, and nil for any other file.
func readJSON(path string) ([]byte, error) {
	const (
		headBytes     = 256
		byteOrderMark = "\uFEFF"
	)
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil, errNoFile
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader := bufio.NewReader(file)
	head, _ := reader.Peek(headBytes) // A shorter file gives what it has.
	head = bytes.TrimLeft(head, byteOrderMark+" \t\r\n")
	if len(head) == 0 || head[0] != '{' && head[0] != '[' {
		return nil, nil
	}
	data, err := io.ReadAll(io.LimitReader(reader, maxJSONBytes+1))
	if len(data) > maxJSONBytes {
		return nil, fmt.Errorf("it is larger than the limit of %d MiB for weights in JSON", maxJSONBytes>>20)
	}
	return bytes.TrimPrefix(data, []byte(byteOrderMark)), err
}

var errNoFile = errors.New("there is no such file of weights: check the path")
