package hmm

import (
	"math"

	"qreplay/calibrate/internal/simd"
)

// layout lists the hidden states (cells) of the general model, bin by bin.
//
// A shot in a bin is either settled in a level, or in a transient: it jumped at a known place, and the cavity
// or the noise's whitening still remembers that. A transient joins its level once the two can hardly be told apart.
// A further jump from a transient is taken as one from its level.
//
// The first stage has no bin. It has one cell for each initial level, and bin b is stage b + 1.
type layout struct {
	// births holds the transients that are born in each bin, for each jump.
	births [][]birth
	cells  []cell
	starts []int // the first cell of each stage, and the number of cells
}

// birth cuts a bin into equal places at which a jump may fall. Each is remembered for some more bins.
type birth struct {
	places, memory int
	// cells holds the first place's cell in each bin, from the birth on. The other places follow it.
	cells []int
}

// cell is a hidden state in one bin.
type cell struct {
	bin   int
	level int // after any jump
	next  int // the cell that a shot reaches by staying
	// A cell that is born in its bin has a jump, and spends a share of the bin before it. Otherwise jump is −1.
	jump   int
	before float64
}

const (
	mostPlaces = 8
	// mostCells bounds the time and the memory that a tile of shots takes.
	mostCells = 6000
	// placeSpacing is the distance between the records of neighbouring places, in σ.
	placeSpacing = 1.5
	// forgotten is the squared distance, in σ², at which a transient joins its level.
	forgotten = 0.1
	// A jump that a smaller share of the shots make may be laid out up to rareSlack times more coarsely.
	commonJump, rareSlack = 0.08, 6
	// Each pose costs a recursion, and their grid blurs the records anyway. Past finePoses the layout is coarser in proportion.
	finePoses, mostPoseSlack = 4, 4
)

// newLayout chooses the places and the memory of each jump.
func newLayout(m *Model) *layout {
	builder := newTemplateBuilder(m, m.Ground)
	events := m.events(m.meanOccupancies())
	lengths, remaining := make([][]float64, len(m.Jumps)), make([][][]float64, len(m.Jumps))
	for j := range m.Jumps {
		lengths[j], remaining[j] = builder.measure(&m.Jumps[j])
	}
	l := &layout{births: make([][]birth, len(m.Jumps))}
	for coarseness := max(1, min(mostPoseSlack, float64(len(m.General.Jitter.poses()))/finePoses)); ; coarseness *= 2 {
		cells := 0
		for j := range m.Jumps {
			slack := coarseness * max(1, min(rareSlack, commonJump/events[j]))
			l.births[j] = make([]birth, m.Bins())
			for b := range l.births[j] {
				born := &l.births[j][b]
				born.places = max(1, int(math.Ceil(min(mostPlaces, math.Sqrt(lengths[j][b]/slack)/placeSpacing))))
				for born.memory < len(remaining[j][b]) && remaining[j][b][born.memory] > forgotten*slack {
					born.memory++
				}
				cells += born.places * (born.memory + 1)
			}
		}
		if cells <= max(mostCells, len(m.Jumps)*m.Bins()) || math.IsInf(coarseness, 0) {
			break
		}
	}
	l.listCells(m)
	return l
}

// listCells orders each stage's cells: the levels, the transients from earlier bins, and those that are born.
func (l *layout) listCells(m *Model) {
	var alive []*birth
	for stage := range m.Bins() + 1 {
		first := len(l.cells)
		if stage > 0 {
			for earlier := l.starts[stage-1]; earlier < first; earlier++ {
				l.cells[earlier].next = first + l.cells[earlier].level
			}
		}
		l.starts = append(l.starts, first)
		for level := range m.States() {
			l.cells = append(l.cells, cell{bin: stage - 1, level: level, jump: -1})
		}
		if stage > 0 {
			alive = l.addBorn(m, stage-1, l.addSurvivors(alive))
		}
	}
	l.starts = append(l.starts, len(l.cells))
}

// addSurvivors gives a cell to the transients that are still remembered, and returns those.
func (l *layout) addSurvivors(alive []*birth) []*birth {
	survivors := alive[:0]
	for _, born := range alive {
		if len(born.cells) > born.memory {
			continue
		}
		earlier := born.cells[len(born.cells)-1]
		born.cells = append(born.cells, len(l.cells))
		for place := range born.places {
			l.cells[earlier+place].next = len(l.cells)
			l.cells = append(l.cells, cell{bin: l.cells[earlier].bin + 1, level: l.cells[earlier].level, jump: -1})
		}
		survivors = append(survivors, born)
	}
	return survivors
}

func (l *layout) addBorn(m *Model, b int, alive []*birth) []*birth {
	for j, jump := range m.Jumps {
		born := &l.births[j][b]
		born.cells = append(make([]int, 0, born.memory+1), len(l.cells))
		for place := range born.places {
			l.cells = append(l.cells, cell{bin: b, level: jump.To, jump: j, before: (float64(place) + 0.5) / float64(born.places)})
		}
		alive = append(alive, born)
	}
	return alive
}

// inBin gives the range of a bin's cells.
func (l *layout) inBin(b int) (first, end int) { return l.starts[b+1], l.starts[b+2] }

// lattice links the cells with the model's probabilities.
func (l *layout) lattice(m *Model) *simd.Lattice {
	states, classes, transitions := m.States(), m.classes(), m.transitions()
	lattice := simd.NewLattice(states, classes)
	var links []simd.Link
	for stage := range m.Bins() + 1 {
		links = links[:0]
		born := 0
		for _, c := range l.cells[l.starts[stage]:l.starts[stage+1]] {
			link := simd.Link{Stay: 1, Level: int32(c.level), Class: int32(c.level)}
			if stage < m.Bins() {
				link.Next = int32(c.next - l.starts[stage+1])
				link.Stay = float32(transitions[stage*classes+c.level])
			}
			if c.jump >= 0 {
				born++
				link.Class = int32(states + c.jump)
				link.From = int32(m.Jumps[c.jump].From)
				link.Enter = float32(transitions[(stage-1)*classes+states+c.jump] / float64(l.births[c.jump][stage-1].places))
			}
			links = append(links, link)
		}
		lattice.AddStage(links, born)
	}
	return lattice
}
