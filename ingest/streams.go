package ingest

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

// A slice is a signal with some of its axes fixed.
type slice struct {
	*catalog.Variable
	labelOffset int
	point       int    // of a scatter
	suffix      string // of the stream's name
}

// A draft is a stream whose type, units and order of states are still its own.
type draft struct {
	*Stream
	signal  *signal
	suffix  string
	units   Units
	qubits  []string
	sweep   []Setting
	heralds *draft
}

// readouts cuts the signals into a stream for each qubit, sweep point and block of one state.
// The streams can be sampled. To be read through, they must be planned.
func (r *reading) readouts() ([]*Readout, error) {
	var readouts []*Readout
	var drafts [][]draft
	index, streams := map[string]int{}, 0
	for _, s := range r.signals {
		own, err := s.drafts()
		if err != nil {
			return nil, r.blame(s, err)
		}
		if streams += len(own); streams > catalog.MaxStreams {
			return nil, fmt.Errorf("it has more combinations of qubit, sweep point and state than the limit of %d", catalog.MaxStreams)
		}
		for _, d := range own {
			if r.severalFiles {
				d.Name = filepath.Base(s.File.Path) + "/" + d.Name
			}
			key := fmt.Sprintf("%q %v", d.qubits, d.sweep)
			if _, known := index[key]; !known {
				index[key] = len(readouts)
				drafts = append(drafts, nil)
				readouts = append(readouts, &Readout{Qubits: d.qubits, Sweep: d.sweep, Dt: s.Dt})
			}
			drafts[index[key]] = append(drafts[index[key]], d)
		}
	}
	if len(readouts) == 0 {
		return nil, fmt.Errorf("no point of the sweep of %s has a value", r.signals[0].Path)
	}
	for i, readout := range readouts {
		if err := r.layOrders(drafts[i]); err != nil {
			return nil, err
		}
		if err := readout.take(drafts[i]); err != nil {
			return nil, err
		}
	}
	return readouts, nil
}

func (s *signal) drafts() ([]draft, error) {
	parts, err := s.slices()
	if err != nil {
		return nil, err
	}
	units, err := s.units()
	if err != nil {
		return nil, err
	}
	polar, err := s.polarForm(units)
	if err != nil {
		return nil, err
	}
	drafts := make([]draft, len(parts))
	for i, part := range parts {
		stream, err := s.stream(part)
		if err != nil {
			return nil, err
		}
		stream.view.Polar = polar
		drafts[i] = draft{Stream: stream, signal: s, suffix: part.suffix, units: units, qubits: s.qubitsOf(part), sweep: part.Sweep}
	}
	if s.heralds == nil {
		return drafts, nil
	}
	heralds := s.companion(s.heralds)
	if err := heralds.checkLimits(); err != nil {
		return nil, err
	}
	own, err := heralds.drafts()
	for i := range own {
		drafts[i].heralds = &own[i]
	}
	return drafts, err
}

// take makes the drafts the readout's streams.
func (r *Readout) take(drafts []draft) error {
	all := slices.Clone(drafts)
	for _, d := range drafts {
		r.Streams = append(r.Streams, d.Stream)
		if d.heralds != nil {
			d.Stream.heralds = d.heralds.Stream
			all = append(all, *d.heralds)
		}
	}
	r.nameStreamsApart()
	return r.harmonise(all)
}

// plan readies the streams to be read through.
func (r *Readout) plan() {
	for _, s := range r.Streams {
		s.BlockShots = s.view.Plan()
		if s.heralds != nil {
			s.heralds.BlockShots = s.heralds.view.Plan()
			s.putHeraldsBetween()
		}
	}
}

func (r *Readout) nameStreamsApart() {
	uses := map[string]int{}
	for _, s := range r.Streams {
		if uses[s.Name]++; uses[s.Name] > 1 {
			s.Name = fmt.Sprintf("%s (%d)", s.Name, uses[s.Name])
		}
	}
}

func (s *signal) qubitsOf(part slice) []string {
	if s.table.columns == 0 {
		return []string{cmp.Or(part.Qubit, "q0")}
	}
	if s.table.columnNames != nil {
		return s.table.columnNames
	}
	return numberedQubits(s.table.columns)
}

func numberedQubits(count int) []string {
	names := make([]string, count)
	for q := range names {
		names[q] = fmt.Sprint("q", q)
	}
	return names
}

// slices fixes the qubit axis, then the sweeps, then a state axis along which each state's shots lie together.
func (s *signal) slices() ([]slice, error) {
	parts := []slice{{Variable: s.Variable}}
	if s.scatter != nil {
		parts = s.scatter.slices(s.Variable)
	}
	for _, r := range []names.Role{names.Qubit, names.Sweep, names.State} {
		for i, a := range s.Axes {
			if a.Role != r || r == names.State && s.interleaves(i) || r == names.Sweep && a.Length == 1 && a.Coordinate == nil {
				continue
			}
			mark, err := s.marker(i)
			if err != nil {
				return nil, err
			}
			var cut []slice
			for _, part := range parts {
				for k := range a.Length {
					next := slice{part.At(i, k), part.labelOffset + k*a.LabelStep, part.point, part.suffix}
					next.Axes = slices.Insert(next.Axes, i, catalog.Axis{Axis: catalog.NoTime}) // keeps the other axes' places
					if mark(&next, k) {
						cut = append(cut, next)
					}
				}
			}
			parts = cut
		}
	}
	return parts, nil
}

// interleaves reports a state axis that stays within one stream: it turns faster than the shots, or it holds heralds.
func (s *signal) interleaves(i int) bool {
	return shotsAmong(s.Axes[:i]) || slices.Contains(s.table.labels, Herald)
}

// marker returns a function that records index k of an axis in a slice, or reports that the slice has no use.
func (s *signal) marker(i int) (func(part *slice, k int) bool, error) {
	a := s.Axes[i]
	switch a.Role {
	case names.Qubit:
		list := s.qubitNames(a, s.table.from)
		if list == nil && a.Length == 1 {
			list = []string{s.Qubit}
		} else if list == nil {
			list = numberedQubits(a.Length)
		}
		return func(part *slice, k int) bool { part.Qubit = list[k]; return true }, nil
	case names.State:
		return func(part *slice, _ int) bool {
			if label := s.table.labels[part.labelOffset]; label.Prepared() {
				part.suffix = "/" + names.States[label]
			}
			return true
		}, nil
	}
	name := cmp.Or(a.Name, "sweep")
	if slices.ContainsFunc(s.Axes[:i], func(b catalog.Axis) bool { return b.Role == names.Sweep && b.Name == a.Name }) {
		name = fmt.Sprintf("%s_%d", name, i)
	}
	var values []float64
	if a.Coordinate != nil && a.Coordinate.Texts == nil {
		var err error
		if values, err = a.Coordinate.Load(); err != nil {
			return nil, err
		}
	}
	return func(part *slice, k int) bool {
		setting := Setting{Name: name, Unit: a.Unit(), Value: float64(k)}
		if values != nil {
			if setting.Value = values[k]; a.Coordinate.IsSingle() {
				setting.Value = catalog.Rounded(values[k], 7)
			}
		}
		part.Sweep = append(slices.Clip(part.Sweep), setting)
		return !math.IsNaN(setting.Value) && !math.IsInf(setting.Value, 0)
	}, nil
}

func (s *signal) stream(part slice) (*Stream, error) {
	time := catalog.NoTime
	var shots, late []catalog.Axis
	for _, a := range part.Axes {
		switch {
		case a.Role == names.Time:
			time = a.Axis
		case a.Role == names.State && !slices.ContainsFunc(shots, func(a catalog.Axis) bool { return a.Length > 1 }):
			late = append(late, a) // a herald must come just before its shot
		case a.Role == names.Shot || a.Role == names.State:
			shots = append(shots, a)
		}
	}
	shots = append(shots, late...)
	view, err := part.View(shots, time)
	if err != nil {
		return nil, err
	}
	stream := &Stream{Name: streamName(s.Path) + part.suffix, Shots: view.Len(), file: s.File.Path, view: view}
	stream.labels = s.table.labeller(part.labelOffset, shots)
	if s.scatter != nil {
		stream.labels = s.scatter.masked(stream.labels, part.point, shots)
	}
	return stream, nil
}

// streamName is a path without its first slash; of a pair, the second path is cut to where it differs.
func streamName(name string) string {
	if first, second, isPair := strings.Cut(name, ",/"); isPair && path.Dir(first) == path.Dir("/"+second) {
		name = first + "," + path.Base(second)
	}
	return strings.TrimPrefix(strings.ReplaceAll(name, ",/", ","), "/")
}

// overlaid takes heralds and skips from a pattern, and the prepared states from elsewhere.
func overlaid(pattern, states labeller) labeller {
	return func(dst []Label, first, qubit int) {
		states(dst, first, qubit)
		var buffer [256]Label
		for done := 0; done < len(dst); done += len(buffer) {
			roles := buffer[:min(len(buffer), len(dst)-done)]
			pattern(roles, first+done, qubit)
			for i, label := range roles {
				if !label.Prepared() {
					dst[done+i] = label
				}
			}
		}
	}
}
