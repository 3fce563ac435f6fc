package shotfile

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"qreplay/internal/hdf5"
	"qreplay/internal/shots"
	"qreplay/internal/summary"
)

// consumer takes a series' shots in order.
type consumer interface {
	Write(Shots) error
	Close() error
}

// Append copies all of the shots.h5 at from into the group named under.
func (w *Writer) Append(from, under string) error {
	return replay(from, func(s Series) (consumer, error) {
		s.Group = path.Join(under, s.Group)
		return w.Open(s)
	})
}

// replay gives every series of a shots.h5, in input order, to the consumer that open returns for it.
func replay(path string, open func(Series) (consumer, error)) error {
	file, err := hdf5.Open(path, false)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	defer file.Close()
	if format, _ := file.Root.Attr("format").Number(); format != Format {
		return fmt.Errorf("%s: this is not a shots file of format %d; run classify again with --force", path, Format)
	}
	groups := map[int]*hdf5.Object{}
	if err := findSeries(file.Root, groups); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	for _, index := range slices.Sorted(maps.Keys(groups)) {
		if err := replaySeries(groups[index], open); err != nil {
			return err
		}
	}
	return nil
}

func findSeries(group *hdf5.Object, found map[int]*hdf5.Object) error {
	if index, ok := group.Attr("index").Number(); ok {
		found[int(index)] = group
		return nil
	}
	names, err := group.Names()
	for _, name := range names {
		if child := group.Find(name); err == nil && child != nil {
			err = cmp.Or(child.Problem, findSeries(child, found))
		}
	}
	return err
}

func replaySeries(group *hdf5.Object, open func(Series) (consumer, error)) error {
	s, columns, err := describe(group)
	if err != nil {
		return fmt.Errorf("%s: %s: %w", group.File.Path, group.Path, err)
	}
	out, err := open(s)
	if err != nil {
		return err
	}
	size := min(blockShots, s.Shots)
	var block Shots
	for first := 0; first < s.Shots; first += size {
		n := min(size, s.Shots-first)
		block = Shots{
			State: shots.Resize(block.State, n), Outcome: shots.Resize(block.Outcome, n),
			FinalState: shots.Resize(block.FinalState, n), LogOdds: shots.Resize(block.LogOdds, n),
		}
		for i, values := range block.columns()[:len(columns)] {
			if err := columns[i].Read(values, []int{first}, []int{n}); err != nil {
				return fmt.Errorf("%s: %s: %w", group.File.Path, group.Path, err)
			}
		}
		if err := out.Write(block); err != nil {
			return err
		}
	}
	return out.Close()
}

func describe(group *hdf5.Object) (s Series, columns []*hdf5.Dataset, err error) {
	point, _ := group.Attr("point").Number()
	s = Series{
		Group: group.Path, File: group.Attr("file").Text(), Dataset: group.Attr("dataset").Text(),
		Qubit: group.Attr("qubit").Text(), Sweep: summary.Sweep{}, Point: int(point), FinalState: group.Find(finalStateName) != nil,
	}
	for _, attribute := range group.Attributes() {
		if name, ok := strings.CutPrefix(attribute.Name, sweepPrefix); ok {
			s.Sweep[name], _ = attribute.Number()
		}
	}
	for _, name := range s.columnNames() {
		object := group.Find(name)
		if name == outcomeName && object == nil { // Release 0.1 kept the state alone.
			object = group.Find(stateName)
		}
		if object == nil || !object.Numeric() || len(object.Shape) != 1 {
			return s, nil, fmt.Errorf("%s is missing; run classify again with --force", name)
		}
		column, err := object.Open()
		if err != nil {
			return s, nil, err
		}
		s.Shots = object.Shape[0]
		columns = append(columns, column)
	}
	return s, columns, nil
}
