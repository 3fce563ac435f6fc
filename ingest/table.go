package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
	"qreplay/ingest/internal/store"
)

// A labelTable holds a signal's labels. A shot's lies at the sum of its indices times their axes' labelStep.
type labelTable struct {
	labels []Label
	from   *catalog.Variable // nil unless they were read
	// Several qubits on one line have a column each.
	columns, columnStep int
	columnNames         []string
}

// bind lays a variable of labels along the signal's axes. It reports false, and changes nothing, if their shapes do not fit.
func (s *signal) bind(from *catalog.Variable) (bool, error) {
	notes := len(from.Notes)
	if len(from.Axes) > 0 && !slices.Contains(s.Shape(), from.Axes[0].Length) {
		from = from.CutShortTo(s.Variable)
	}
	axes, table := slices.Clone(s.Axes), labelTable{from: from}
	own := slices.Clone(from.Axes)
	for i := range own {
		own[i].LabelStep = store.Elements(from.Shape()[i+1:])
	}
	own = slices.DeleteFunc(own, func(a catalog.Axis) bool { return a.Length == 1 })
	slices.SortStableFunc(own, func(a, b catalog.Axis) int { return cmp.Compare(b.Length, a.Length) })
	if len(own) == 0 || len(from.Channels) > 1 {
		return false, nil
	}
	for n, a := range own {
		i := s.matchAxis(axes, a, n == 0)
		switch {
		case i >= 0 && n > 0 && a.Length == 2 && axes[i].Role == names.NoRole && len(s.Channels) == 1 && len(s.Extents()) > 2 && !s.hasOtherPair(i):
			return false, fmt.Errorf("the axis of length 2 in %s could be I and Q, or the two qubits of %s: give the roles with Selection.Axes", s.Variable, from.Path)
		case i >= 0:
			axes[i].LabelStep = a.LabelStep
			if n == 0 && axes[i].Role == names.NoRole {
				axes[i].Role = names.State
			}
			if axes[i].Role == names.State && a.Length > 2*shortAxis {
				axes[i].Role = names.Shot
			}
		case n == 0 && spread(axes, a):
		case n > 0 && table.columns == 0 && a.Length <= catalog.MaxColumns && !slices.ContainsFunc(axes, func(a catalog.Axis) bool { return a.Role == names.Qubit && a.Length > 1 }):
			table.columns = a.Length
			table.columnStep = a.LabelStep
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
		s.Notes = append(s.Notes, note)
	}
	s.Notes = append(s.Notes, from.Notes[notes:]...)
	if table.isOneHot() && s.Qubit == "" {
		table.decodeOneHot()
		s.Assume("Every row of %s has exactly one 1, so it is a one-hot code of the state and not a column for each qubit.", from.Path)
	}
	s.Axes = axes
	s.table = table
	return true, nil
}

// matchAxis finds the signal's axis that an axis of labels runs along, or -1.
func (s *signal) matchAxis(axes []catalog.Axis, own catalog.Axis, longest bool) int {
	best, bestScore := -1, 0
	for i, a := range axes {
		if a.Length != own.Length || a.LabelStep != 0 || a.Role == names.Time || a.Role == names.IQ {
			continue
		}
		score := 2
		switch {
		case own.Name != "" && a.Name == own.Name:
			score = 4
		case a.Role == names.State, a.Role == names.Shot && longest, a.Role == names.Qubit && !longest:
			score = 3
		case a.Role != names.NoRole && longest:
			score = 0
		case a.Role == names.NoRole && s.isLastPair(i) && (longest || len(s.Extents()) > 2):
			score = 0
		}
		if score > bestScore {
			best = i
			bestScore = score
		}
	}
	return best
}

func (s *signal) hasOtherPair(i int) bool {
	for k, a := range s.Axes {
		if k != i && a.Length == 2 && (a.Role == names.NoRole || a.Role == names.IQ) {
			return true
		}
	}
	return false
}

// spread lays one axis of labels over neighbouring axes whose lengths multiply to its own.
func spread(axes []catalog.Axis, own catalog.Axis) bool {
	for end := len(axes); end > 0; end-- {
		product := 1
		for start := end - 1; start >= 0 && (axes[start].Role == names.NoRole || axes[start].Role == names.Shot); start-- {
			if product = store.Elements([]int{product, axes[start].Length}); product != own.Length || start > 0 && axes[start-1].Role == names.NoRole && axes[start-1].Length > own.Length {
				continue
			}
			for i, step := end-1, own.LabelStep; i >= start; i-- {
				axes[i].Role = names.Shot
				axes[i].LabelStep = step
				step *= axes[i].Length
			}
			return true
		}
	}
	return false
}

func (t labelTable) isOneHot() bool {
	if t.columns < 2 || t.columns > len(names.States) || t.columnNames != nil || t.columnStep != 1 {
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

// decodeOneHot puts each row's state in its first column.
func (t *labelTable) decodeOneHot() {
	for row := range slices.Chunk(t.labels, t.columns) {
		state := Label(slices.Index(row, Excited))
		for i := range row {
			row[i] = state
		}
	}
	t.columns = 0
	t.columnStep = 0
}

// qubitNames names the qubits along an axis. It is nil if nothing does.
func (s *signal) qubitNames(a catalog.Axis, labels *catalog.Variable) []string {
	candidates := []*catalog.Variable{a.Coordinate}
	if labels != nil {
		candidates = append(candidates, catalog.AttributeVectors(labels.Object)...)
	}
	for i, c := range append(candidates, s.vectorFor(a.Length, names.Qubit)) {
		if c == nil || !c.IsVector(a.Length) || i > 0 && names.RoleOf(c.Name()) != names.Qubit && c.RoleOfValues() != names.Qubit {
			continue
		}
		values, _ := c.Load()
		var list []string
		for _, value := range values {
			list = append(list, qubitName(c, value))
		}
		if len(slices.Compact(slices.Sorted(slices.Values(list)))) == a.Length {
			return list
		}
	}
	return nil
}

func qubitName(coordinate *catalog.Variable, value float64) string {
	if name := coordinate.Texts[value]; name != "" {
		return name
	}
	return fmt.Sprint("q", value)
}

// shareLabelColumns gives each qubit that has a dataset of its own its column of the labels.
func (r *reading) shareLabelColumns() error {
	var qubits []string
	for _, s := range r.signals {
		if !slices.Contains(qubits, s.Qubit) {
			qubits = append(qubits, s.Qubit)
		}
	}
	for _, s := range r.signals {
		t := &s.table
		if t.columns == 0 || s.Qubit == "" {
			continue
		}
		column := slices.IndexFunc(t.columnNames, func(name string) bool { return strings.EqualFold(name, s.Qubit) })
		if t.columnNames == nil && len(qubits) == t.columns {
			column = slices.Index(qubits, s.Qubit)
			s.Assume("The columns of %s are %s, in that order.", t.from.Path, catalog.Listed(qubits, "and"))
		}
		if column < 0 {
			return fmt.Errorf("nothing says which of the %d columns of %s is %s: list their names in its attribute \"qubits\"", t.columns, t.from.Path, s.Qubit)
		}
		t.labels = t.labels[column*t.columnStep:]
		t.columns = 0
	}
	return nil
}

// labeller reads the table along the given axes of shots, from an offset.
func (t labelTable) labeller(offset int, shotAxes []catalog.Axis) labeller {
	if t.labels == nil {
		t.labels = []Label{Unlabelled}
	}
	shotAxes = slices.DeleteFunc(slices.Clone(shotAxes), func(a catalog.Axis) bool { return a.Length == 1 })
	if len(shotAxes) == 0 {
		shotAxes = []catalog.Axis{{Axis: catalog.NoTime}}
	}
	inner := shotAxes[len(shotAxes)-1]
	return func(dst []Label, first, qubit int) {
		for len(dst) > 0 {
			at, rest := offset+qubit*t.columnStep, first
			for _, a := range slices.Backward(shotAxes) {
				at = at + rest%a.Length*a.LabelStep
				rest = rest / a.Length
			}
			run := dst[:min(len(dst), inner.Length-first%inner.Length)]
			gather(run, t.labels[at:], inner.LabelStep)
			dst = dst[len(run):]
			first = first + len(run)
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
