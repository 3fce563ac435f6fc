package ingest

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/internal/shots"
)

// A draft is a stream whose type, units and order of states are still its own.
type draft struct {
	*Stream
	signal    *signal
	suffix    string
	units     Units
	qubits    []string
	sweep     []Setting
	heralds   *draft
	reference *draft
}

// readouts cuts the signals into a stream for each qubit, sweep point and block of one state.
// The streams can be sampled. To be read through, they must be planned.
func (r *reading) readouts() ([]*Readout, error) {
	polar, err := r.polarRange()
	if err != nil {
		return nil, err
	}
	var readouts []*Readout
	var drafts [][]draft
	index, streams := map[string]int{}, 0
	for _, s := range r.signals {
		own, err := s.drafts(polar)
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
				readouts = append(readouts, &Readout{Qubits: d.qubits, Sweep: d.sweep, Dt: s.Dt, reference: shots.Reference{Choice: r.in().Reference.choice()}})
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

func (s *signal) drafts(seen polarRange) ([]draft, error) {
	parts, err := s.slices()
	if err != nil {
		return nil, err
	}
	units, err := s.units()
	if err != nil {
		return nil, err
	}
	polar := s.polarForm(seen)
	drafts := make([]draft, len(parts))
	for i, part := range parts {
		stream, err := s.stream(part)
		if err != nil {
			return nil, err
		}
		stream.view.Polar = polar
		drafts[i] = draft{Stream: stream, signal: s, suffix: part.suffix, units: units, qubits: s.qubitsOf(part), sweep: part.Sweep}
	}
	heralds, err := s.companionDrafts(s.heralds, seen)
	if err != nil {
		return nil, err
	}
	for i := range heralds {
		drafts[i].heralds = &heralds[i]
	}
	references, err := s.companionDrafts(s.reference, seen)
	for i := range references {
		drafts[i].reference = &references[i]
	}
	return drafts, err
}

// companionDrafts cuts a variable, which may be nil, as the signal itself is cut.
func (s *signal) companionDrafts(v *catalog.Variable, seen polarRange) ([]draft, error) {
	if v == nil {
		return nil, nil
	}
	companion := s.companion(v)
	if err := companion.checkLimits(); err != nil {
		return nil, err
	}
	return companion.drafts(seen)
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
	if err := r.takeReferences(drafts); err != nil {
		return err
	}
	return r.harmonise(all)
}

// plan readies the streams to be read through.
func (r *Readout) plan() {
	for _, s := range r.Streams {
		s.BlockShots = s.view.Plan()
		if s.reference != nil {
			s.reference.BlockShots = s.reference.view.Plan()
		}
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
