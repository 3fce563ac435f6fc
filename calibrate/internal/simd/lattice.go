package simd

import "slices"

// A Lattice is a hidden Markov model laid out in stages. Each stage has its own cells (hidden states), and each cell
// belongs to a level. From one stage to the next a shot either stays, and moves to its cell's one successor,
// or jumps from its cell's level into one of the cells that are born in that stage.
type Lattice struct {
	levels, classes int
	stages          []stage
	links           []Link // of every cell, stage by stage
	widest          int
}

// stage gives a range of cells. Those from born up to end are entered by a jump.
type stage struct{ first, born, end int }

// Link says how a cell is left and entered. The assembly knows its layout.
type Link struct {
	// Next is the successor, counted within the next stage, and Stay the probability of moving to it.
	Next int32
	Stay float32
	// Level is the level from which the cell's shots may jump.
	Level int32
	// Class is the row of the stage's tally that the cell's posterior is added to.
	Class int32
	// A cell that is born in its stage is entered from level From with probability Enter.
	From  int32
	Enter float32
}

// Inputs is the number of observed quantities in a stage.
const Inputs = 4

// Density gives a cell's log-likelihood as Weights·inputs + Bias. The assembly knows its layout.
type Density struct {
	Weights [Inputs]float32
	Bias    float32
}

// These floors keep every product clear of the subnormal numbers, which are slow.
const (
	// LeastLogDensity bounds a cell's log-likelihood below that of its stage's best cell.
	LeastLogDensity = -40
	// LeastValue bounds a cell's backward value as a share of its stage's greatest.
	LeastValue = 1e-15
	// LeastPosterior bounds a cell's posterior probability.
	LeastPosterior = 1e-12
)

// NewLattice starts a lattice with the given numbers of levels and of classes in a stage's tally.
func NewLattice(levels, classes int) *Lattice { return &Lattice{levels: levels, classes: classes} }

// AddStage appends a stage whose last cells, of the given number, are born in it. The last stage's cells must have
// Next 0 and Stay 1. It panics if an index is out of range, since the assembly checks none.
func (t *Lattice) AddStage(links []Link, born int) {
	within := func(index int32, count int) bool { return index >= 0 && int(index) < count }
	valid := born >= 0 && born < len(links)
	for _, link := range links {
		valid = valid && within(link.Level, t.levels) && within(link.From, t.levels) && within(link.Class, t.classes)
	}
	if len(t.stages) > 0 {
		for _, link := range t.links[t.stages[len(t.stages)-1].first:] {
			valid = valid && within(link.Next, len(links))
		}
	}
	if !valid {
		panic("simd: a link of the lattice is out of range")
	}
	first := len(t.links)
	t.links = append(t.links, links...)
	t.stages = append(t.stages, stage{first: first, born: len(t.links) - born, end: len(t.links)})
	t.widest = max(t.widest, len(links))
}

// Cells counts the cells of all stages.
func (t *Lattice) Cells() int { return len(t.links) }

// Stage gives the range of a stage's cells. Those from born on are entered by a jump.
func (t *Lattice) Stage(index int) (first, born, end int) {
	s := t.stages[index]
	return s.first, s.born, s.end
}

// Link gives a cell's link.
func (t *Lattice) Link(cell int) *Link { return &t.links[cell] }

// Emissions holds the densities of a lattice's cells. Equal ones in a stage, as of two levels with one signal,
// are evaluated once.
type Emissions struct {
	densities [][]Density // for each stage: the outlier's, and then the distinct ones of its cells
	shared    []int32     // each cell's place among the latter
}

// NewEmissions takes, for each stage, the density of an outlier, which is added to every cell's likelihood,
// and then those of its cells.
func (t *Lattice) NewEmissions(densities []Density) *Emissions {
	const reach = 16 // how far back an equal density is looked for, so that a wide stage takes linear time
	e := &Emissions{densities: make([][]Density, len(t.stages)), shared: make([]int32, t.Cells())}
	free := make([]Density, len(densities))
	for index, here := range t.stages {
		free[0] = densities[here.first+index]
		distinct := free[1:1]
		for cell := here.first; cell < here.end; cell++ {
			density := densities[cell+index+1]
			from := max(0, len(distinct)-reach)
			place := from + slices.Index(distinct[from:], density)
			if place < from {
				place = len(distinct)
				distinct = append(distinct, density)
			}
			e.shared[cell] = int32(place)
		}
		e.densities[index] = free[:1+len(distinct)]
		free = free[1+len(distinct):]
	}
	return e
}

// Sweep holds the recursions over a lattice for one tile of shots. Each goroutine needs its own.
type Sweep struct {
	// Values holds, for each cell, the likelihood of the inputs from its stage on. Each stage has its own scale.
	Values []Row
	// Jumps holds, for each stage and level, Σ Enter·Values over the cells that are born from that level.
	Jumps []Row
	// Densities holds each cell's likelihood of its stage's inputs, of which Outliers, for each stage, is the part
	// that all its cells share. Only a sweep that keeps densities has the former.
	Densities, Outliers []Row
	// LogScale is the logarithm of the scale of the first stage's values.
	LogScale Row

	lattice          *Lattice
	inflow, nextFlow []Row
	table            []Row // the likelihood of a stage's distinct densities, over exp(tops)
	tops             Row
	leaving          []Row // for each level
	end              []Row // stands for the stage after the last
}

// NewSweep makes the scratch space.
func (t *Lattice) NewSweep(keepDensities bool) *Sweep {
	for _, link := range t.links[t.stages[len(t.stages)-1].first:] {
		if link.Next != 0 {
			panic("simd: the lattice's last stage has a successor")
		}
	}
	s := &Sweep{
		lattice: t, Values: make([]Row, t.Cells()), Jumps: make([]Row, (len(t.stages)+1)*t.levels), Outliers: make([]Row, len(t.stages)),
		table: make([]Row, t.widest), inflow: make([]Row, t.widest), nextFlow: make([]Row, t.widest), leaving: make([]Row, t.levels), end: make([]Row, 1),
	}
	s.Densities = s.Values
	if keepDensities {
		s.Densities = make([]Row, t.Cells())
	}
	for l := range Lanes {
		s.end[0][l] = 1
	}
	return s
}

// later gives the values and jumps of the stage after the given one.
func (s *Sweep) later(index int) (values, jumps []Row) {
	t := s.lattice
	jumps = s.Jumps[(index+1)*t.levels : (index+2)*t.levels]
	if index+1 == len(t.stages) {
		return s.end, jumps
	}
	next := t.stages[index+1]
	return s.Values[next.first:next.end], jumps
}

// Backward runs the backward recursion with emissions of the sweep's lattice. Each stage has Inputs rows of inputs.
func (s *Sweep) Backward(inputs []Row, e *Emissions) {
	t := s.lattice
	s.LogScale = Row{}
	for index := len(t.stages) - 1; index >= 0; index-- {
		here := t.stages[index]
		values, links := s.Values[here.first:here.end], t.links[here.first:here.end]
		later, laterJumps := s.later(index)
		densities := e.densities[index]
		table := s.table[:len(densities)-1]
		tabulate(table, inputs[index*Inputs:(index+1)*Inputs], densities, &s.Outliers[index], &s.tops)
		stepBackward(values, s.Densities[here.first:here.end], later, laterJumps, table, e.shared[here.first:here.end], links, &s.tops, &s.LogScale)
		born := here.born - here.first
		gatherJumps(s.Jumps[index*t.levels:(index+1)*t.levels], values[born:], links[born:])
	}
}

// CellSums is the number of rows that Forward adds to for each cell.
const CellSums = 3

// Forward follows Backward. Given the posterior of the first stage's cells, it adds to each stage's tally of posteriors
// by class. If sums is not nil, which needs a sweep that keeps densities, it adds to it for each cell the posterior
// of being there and no outlier, and that times each of the first two inputs.
//
// There may be fewer tallies than stages, but at least two. The last is then the last stage's, and the one before it
// takes every stage that has none.
func (s *Sweep) Forward(tallies, sums, start, inputs []Row) {
	t := s.lattice
	lastTally := len(tallies)/t.classes - 1
	inflow, next := s.inflow, s.nextFlow
	for cell := range t.stages[0].end {
		for l := range Lanes {
			inflow[cell][l] = start[cell][l] / s.Values[cell][l]
		}
	}
	for index, here := range t.stages {
		links, posterior := t.links[here.first:here.end], inflow[:here.end-here.first]
		born := here.born - here.first
		later, laterJumps := s.later(index)
		tally := min(index, lastTally-1)
		if index == len(t.stages)-1 {
			tally = lastTally
		}
		spreadJumps(posterior[born:], s.leaving, links[born:])
		stepForward(posterior, next[:len(later)], s.leaving, tallies[tally*t.classes:], s.Values[here.first:here.end], later, laterJumps, links)
		if sums != nil {
			addCellSums(sums[here.first*CellSums:here.end*CellSums], posterior, s.Densities[here.first:here.end],
				inputs[index*Inputs:(index+1)*Inputs], &s.Outliers[index])
		}
		inflow, next = next, inflow
	}
}

// Log sets dst[i] to the logarithm of src[i], which must be positive and normal, for every row of dst.
func Log(dst, src []Row) { logarithm(dst, need(src, len(dst))) }

func logarithmPortable(dst, src []Row) {
	for i := range dst {
		for l, x := range &src[i] {
			dst[i][l] = seriesLog(x)
		}
	}
}
