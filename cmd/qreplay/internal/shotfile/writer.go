// Package shotfile writes each shot's state and log-odds to shots.h5, and from there to text, in constant memory.
package shotfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"qreplay/internal/hdf5"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// Format is the version of shots.h5 that this release writes.
const Format = 1

// The names in the file.
const (
	stateName      = "state"
	outcomeName    = "outcome"
	logOddsName    = "log_odds"
	finalStateName = "final_state"
	sweepPrefix    = "sweep_"
)

// blockShots is how many shots are held between calls of libhdf5.
const blockShots = 1 << 16

// Series is the shots of one input dataset, for one qubit at one sweep point.
type Series struct {
	Group                string // where it goes; a path that is taken gets a number
	File, Dataset, Qubit string
	Sweep                summary.Sweep
	Point                int
	Shots                int
	FinalState           bool
}

// Shots is consecutive shots of a series. FinalState is ignored unless the series has it.
type Shots struct {
	State, Outcome, FinalState []uint8
	LogOdds                    []float32
}

// columns gives the shots' bytes in the order of columnNames.
func (s Shots) columns() [][]byte {
	return [][]byte{s.State, s.Outcome, shots.Raw(s.LogOdds), s.FinalState}
}

// columnNames lists a series' datasets.
func (s Series) columnNames() []string {
	names := []string{stateName, outcomeName, logOddsName}
	if s.FinalState {
		names = append(names, finalStateName)
	}
	return names
}

// Writer makes a shots.h5.
type Writer struct {
	file   *hdf5.Writer
	groups map[string]bool // true for those that hold a series
	count  int
}

// Create starts the file at path.
func Create(path string) (*Writer, error) {
	file, err := hdf5.Create(path)
	if err != nil {
		return nil, err
	}
	if err := file.SetInt("format", Format); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &Writer{file: file, groups: map[string]bool{}}, nil
}

// Close finishes the file.
func (w *Writer) Close() error { return w.file.Close() }

// Open adds a series. Several may be open at once.
func (w *Writer) Open(s Series) (*SeriesWriter, error) {
	group, err := w.newGroup(s.Group)
	if err != nil {
		return nil, err
	}
	errs := []error{
		group.SetInt("index", int64(w.count)), group.SetString("file", s.File), group.SetString("dataset", s.Dataset),
		group.SetString("qubit", s.Qubit), group.SetInt("point", int64(s.Point)),
	}
	w.count++
	for _, name := range slices.Sorted(maps.Keys(s.Sweep)) {
		errs = append(errs, group.SetNumber(sweepPrefix+name, s.Sweep[name]))
	}
	out := &SeriesWriter{series: s}
	for _, name := range s.columnNames() {
		t := shots.Uint8
		if name == logOddsName {
			t = shots.Float32
		}
		dataset, err := group.CreateDataset(name, hdf5.Spec{Type: t, Shape: []int{s.Shots}})
		errs = append(errs, err)
		out.columns = append(out.columns, column{dataset, make([]byte, 0, min(s.Shots, blockShots)*t.Size())})
	}
	return out, cmp.Or(append(errs, group.Close())...)
}

// newGroup makes a series' group and those above it. No series lies within another, where a name could clash.
func (w *Writer) newGroup(wanted string) (*hdf5.Group, error) {
	names := slices.DeleteFunc(strings.Split(strings.ToValidUTF8(wanted, "_"), "/"), func(name string) bool {
		return name == "" || name == "." || name == ".."
	})
	if len(names) == 0 {
		names = []string{"shots"}
	}
	parent := "/"
	for _, name := range names[:len(names)-1] {
		parent = firstFree(path.Join(parent, name), func(p string) bool { return !w.groups[p] })
		if _, exists := w.groups[parent]; exists {
			continue
		}
		w.groups[parent] = false
		group, err := w.file.CreateGroup(parent)
		if err != nil {
			return nil, err
		}
		if err := group.Close(); err != nil {
			return nil, err
		}
	}
	own := firstFree(path.Join(parent, names[len(names)-1]), func(p string) bool { _, exists := w.groups[p]; return !exists })
	w.groups[own] = true
	return w.file.CreateGroup(own)
}

func firstFree(wanted string, free func(string) bool) string {
	name := wanted
	for n := 2; !free(name); n++ {
		name = fmt.Sprintf("%s_%d", wanted, n)
	}
	return name
}

// SeriesWriter takes a series' shots in order.
type SeriesWriter struct {
	series        Series
	columns       []column
	written, held int
}

type column struct {
	dataset *hdf5.Output
	held    []byte
}

// Write adds consecutive shots.
func (w *SeriesWriter) Write(s Shots) error {
	if w.held > 0 && w.held+len(s.State) > blockShots {
		if err := w.flush(); err != nil {
			return err
		}
	}
	values := s.columns()
	for i := range w.columns {
		w.columns[i].held = append(w.columns[i].held, values[i]...)
	}
	w.held += len(s.State)
	return nil
}

func (w *SeriesWriter) flush() error {
	for i := range w.columns {
		c := &w.columns[i]
		if err := c.dataset.WriteRows(w.written, c.held); err != nil {
			return err
		}
		c.held = c.held[:0]
	}
	w.written, w.held = w.written+w.held, 0
	return nil
}

// Close ends the series. It is an error if shots are lacking, since they would read as ground.
func (w *SeriesWriter) Close() error {
	err := w.flush()
	for _, c := range w.columns {
		err = cmp.Or(err, c.dataset.Close())
	}
	if err == nil && w.written != w.series.Shots {
		return fmt.Errorf("%s: got %d of the %d shots of %s", w.series.File, w.written, w.series.Shots, w.series.Dataset)
	}
	return err
}
