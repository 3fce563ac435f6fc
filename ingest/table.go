package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
	"qreplay/internal/shots"
)

// A labelTable holds a signal's labels. A shot's lies at the sum of its indices times their axes' labelStep.
type labelTable struct {
	labels []Label
	from   *variable // nil unless they were read
	// Several qubits on one line have a column each.
	columns, columnStep int
	columnNames         []string
}

// bind lays a variable of labels along the signal's axes. It reports false, and changes nothing, if their shapes do not fit.
func (s *signal) bind(from *variable) (bool, error) {
	axes, table := slices.Clone(s.axes), labelTable{from: from}
	own := slices.Clone(from.axes)
	for i := range own {
		own[i].labelStep = store.Elements(from.shape()[i+1:])
	}
	own = slices.DeleteFunc(own, func(a axis) bool { return a.Length == 1 })
	slices.SortStableFunc(own, func(a, b axis) int { return cmp.Compare(b.Length, a.Length) })
	if len(own) == 0 || len(from.channels) > 1 {
		return false, nil
	}
	for n, a := range own {
		i := s.matchAxis(axes, a, n == 0)
		switch {
		case i >= 0 && n > 0 && a.Length == 2 && axes[i].role == unknown && len(s.channels) == 1 && len(s.extents()) > 2 && !s.hasOtherPair(i):
			return false, fmt.Errorf("the axis of length 2 in %s could be I and Q, or the two qubits of %s: give the roles with --axes", s.variable, from.path)
		case i >= 0:
			axes[i].labelStep = a.labelStep
			if n == 0 && axes[i].role == unknown {
				axes[i].role = stateRole
			}
			if axes[i].role == stateRole && a.Length > 2*shortAxis {
				axes[i].role = shotRole
			}
		case n == 0 && spread(axes, a):
		case n > 0 && table.columns == 0 && a.Length <= maxColumns && !slices.ContainsFunc(axes, func(a axis) bool { return a.role == qubitRole && a.Length > 1 }):
			table.columns, table.columnStep = a.Length, a.labelStep
			table.columnNames = s.qubitNames(a, from)
		default:
			return false, nil
		}
	}
	labels, note, err := readLabels(from)
	if err != nil {
		return false, err
	}
	if table.labels = labels; note != "" {
		s.notes = append(s.notes, note)
	}
	if table.isOneHot() {
		return false, fmt.Errorf("every row of %s has exactly one 1, so it may be a one-hot code and not a column for each qubit: store the state's number, or name the qubits in an attribute \"qubits\"", from.path)
	}
	s.axes, s.table = axes, table
	return true, nil
}

// matchAxis finds the signal's axis that an axis of labels runs along, or -1.
func (s *signal) matchAxis(axes []axis, own axis, longest bool) int {
	best, bestScore := -1, 0
	for i, a := range axes {
		if a.Length != own.Length || a.labelStep != 0 || a.role == timeRole || a.role == iqRole {
			continue
		}
		score := 2
		switch {
		case own.name != "" && a.name == own.name:
			score = 4
		case a.role == stateRole, a.role == shotRole && longest, a.role == qubitRole && !longest:
			score = 3
		case a.role != unknown && longest:
			score = 0
		case a.role == unknown && s.isLastPair(i) && (longest || len(s.extents()) > 2):
			score = 0
		}
		if score > bestScore {
			best, bestScore = i, score
		}
	}
	return best
}

func (s *signal) hasOtherPair(i int) bool {
	for k, a := range s.axes {
		if k != i && a.Length == 2 && (a.role == unknown || a.role == iqRole) {
			return true
		}
	}
	return false
}

// spread lays one axis of labels over neighbouring axes whose lengths multiply to its own.
func spread(axes []axis, own axis) bool {
	for end := len(axes); end > 0; end-- {
		product := 1
		for start := end - 1; start >= 0 && (axes[start].role == unknown || axes[start].role == shotRole); start-- {
			if product = store.Elements([]int{product, axes[start].Length}); product != own.Length || start > 0 && axes[start-1].role == unknown && axes[start-1].Length > own.Length {
				continue
			}
			for i, step := end-1, own.labelStep; i >= start; i-- {
				axes[i].role, axes[i].labelStep = shotRole, step
				step *= axes[i].Length
			}
			return true
		}
	}
	return false
}

func (t labelTable) isOneHot() bool {
	if t.columns < 2 || t.columns > len(stateNames) || t.columnNames != nil || t.columnStep != 1 {
		return false
	}
	for row := range slices.Chunk(t.labels, t.columns) {
		sum := 0
		for _, label := range row {
			sum += int(label)
		}
		if sum != 1 {
			return false
		}
	}
	return true
}

// qubitNames names the qubits along an axis. It is nil if nothing does.
func (s *signal) qubitNames(a axis, labels *variable) []string {
	candidates := []*variable{a.coordinate}
	if labels != nil {
		candidates = append(candidates, attributeVectors(labels.object)...)
	}
	for i, c := range append(candidates, s.vectorFor(a.Length, qubitRole)) {
		if c == nil || !c.isVector(a.Length) || i > 0 && roleOfName(c.name()) != qubitRole && c.roleOfValues() != qubitRole {
			continue
		}
		values, _ := c.load()
		var names []string
		for _, value := range values {
			names = append(names, qubitName(c, value))
		}
		if len(slices.Compact(slices.Sorted(slices.Values(names)))) == a.Length {
			return names
		}
	}
	return nil
}

func qubitName(coordinate *variable, value float64) string {
	if name := coordinate.names[value]; name != "" {
		return name
	}
	return fmt.Sprint("q", value)
}

// shareLabelColumns gives each qubit that has a dataset of its own its column of the labels.
func (r *reading) shareLabelColumns() error {
	var qubits []string
	for _, s := range r.signals {
		if !slices.Contains(qubits, s.qubit) {
			qubits = append(qubits, s.qubit)
		}
	}
	for _, s := range r.signals {
		t := &s.table
		if t.columns == 0 || s.qubit == "" {
			continue
		}
		column := slices.IndexFunc(t.columnNames, func(name string) bool { return strings.EqualFold(name, s.qubit) })
		if t.columnNames == nil && len(qubits) == t.columns {
			column = slices.Index(qubits, s.qubit)
			s.assume("The columns of %s are %s, in that order.", t.from.path, listed(qubits, "and"))
		}
		if column < 0 {
			return fmt.Errorf("nothing says which of the %d columns of %s is %s: list their names in its attribute \"qubits\"", t.columns, t.from.path, s.qubit)
		}
		t.labels, t.columns = t.labels[column*t.columnStep:], 0
	}
	return nil
}

// labeller reads the table along the given axes of shots, from an offset.
func (t labelTable) labeller(offset int, shotAxes []axis) labeller {
	if t.labels == nil {
		t.labels = []Label{shots.Unlabelled}
	}
	shotAxes = slices.DeleteFunc(slices.Clone(shotAxes), func(a axis) bool { return a.Length == 1 })
	if len(shotAxes) == 0 {
		shotAxes = []axis{{Axis: noTime}}
	}
	inner := shotAxes[len(shotAxes)-1]
	return func(dst []Label, first, qubit int) {
		for len(dst) > 0 {
			at, rest := offset+qubit*t.columnStep, first
			for _, a := range slices.Backward(shotAxes) {
				at, rest = at+rest%a.Length*a.labelStep, rest/a.Length
			}
			run := dst[:min(len(dst), inner.Length-first%inner.Length)]
			gather(run, t.labels[at:], inner.labelStep)
			dst, first = dst[len(run):], first+len(run)
		}
	}
}

// gather fills dst, which is not empty, with every step-th label. A step of 0 repeats the first.
func gather(dst, labels []Label, step int) {
	if step == 0 {
		dst[0] = labels[0]
		for done := 1; done < len(dst); {
			done += copy(dst[done:], dst[:done])
		}
		return
	}
	for i := range dst {
		dst[i] = labels[i*step]
	}
}
