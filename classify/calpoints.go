package classify

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"qreplay/internal/shots"
)

// CalibrationPoints says which points of a sweep are preparations of known states. Get one from ParseCalibrationPoints.
type CalibrationPoints struct {
	preparations []preparation
	atStart      bool
	// numbers gives the point of each preparation. It is nil where they are the first or the last points.
	numbers []int
	qubits  int // that each preparation names; 1 stands for all
}

// preparation is the state of each qubit, or one state for all.
type preparation []shots.Label

func (p preparation) of(qubit int) shots.Label { return p[min(qubit, len(p)-1)] }

// ParseCalibrationPoints reads "g,g,e,e" for a sweep's last points, "start:g,e" for its first, or "20=g,8=e" for
// points by their number, from 0. The states are g, e and f. Several qubits may have a letter each, as in "gg,ge,eg,ee".
func ParseCalibrationPoints(text string) (CalibrationPoints, error) {
	const forms = "write g,g,e,e for the last points, start:g,e for the first, or 20=g,8=e for points by their number"
	var p CalibrationPoints
	list := strings.ToLower(strings.Join(strings.Fields(text), ""))
	list, p.atStart = strings.CutPrefix(list, "start:")
	for item := range strings.SplitSeq(list, ",") {
		letters := item
		if before, after, numbered := strings.Cut(item, "="); numbered {
			number, err := strconv.Atoi(before)
			if err != nil || number < 0 || slices.Contains(p.numbers, number) {
				return p, fmt.Errorf("%q is not the number of a new point: %s", before, forms)
			}
			p.numbers = append(p.numbers, number)
			letters = after
		}
		states, err := parsePreparation(letters)
		if err != nil {
			return p, fmt.Errorf("%w: %s", err, forms)
		}
		p.preparations = append(p.preparations, states)
	}
	if p.numbers != nil && (p.atStart || len(p.numbers) != len(p.preparations)) {
		return p, fmt.Errorf("%q mixes two forms: %s", text, forms)
	}
	p.qubits = len(p.preparations[0])
	return p, p.check()
}

func parsePreparation(letters string) (preparation, error) {
	var states preparation
	for _, letter := range letters {
		state := max(strings.IndexRune("gef", letter), strings.IndexRune("012", letter))
		if state < 0 {
			return nil, fmt.Errorf("%q is not made of the states g, e and f", letters)
		}
		states = append(states, shots.Label(state))
	}
	if states == nil {
		return nil, errors.New("a point has no state")
	}
	return states, nil
}

func (p CalibrationPoints) check() error {
	if len(p.preparations) == 0 {
		return errors.New("there are no calibration points: get them from ParseCalibrationPoints")
	}
	if slices.ContainsFunc(p.preparations, func(states preparation) bool { return len(states) != p.qubits }) {
		return errors.New("the points have different numbers of letters: write one for each qubit, or one for all")
	}
	for qubit := range p.qubits {
		for _, needed := range []shots.Label{shots.Ground, shots.Excited} {
			if !slices.ContainsFunc(p.preparations, func(states preparation) bool { return states[qubit] == needed }) {
				return fmt.Errorf("no point is %s: a calibration needs both g and e", needed)
			}
		}
	}
	return nil
}

// place gives the preparation at each calibration point of a sweep. Where several settings are swept,
// the first or last points are those of each run of the innermost setting.
func (p CalibrationPoints) place(sweep []*shots.Readout) (map[int]preparation, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	prepared := map[int]preparation{}
	for i, number := range p.numbers {
		if number >= len(sweep) {
			return nil, fmt.Errorf("it has no sweep point %d to calibrate on: its points are numbered from 0 to %d", number, len(sweep)-1)
		}
		prepared[number] = p.preparations[i]
	}
	if p.numbers != nil {
		return prepared, nil
	}
	inner := innerPoints(sweep)
	if inner < len(p.preparations) {
		return nil, fmt.Errorf("its sweep has %d points, fewer than the %d calibration points: if its axes were misread, give their roles with Selection.Axes", inner, len(p.preparations))
	}
	first := inner - len(p.preparations)
	if p.atStart {
		first = 0
	}
	for point := range sweep {
		if i := point%inner - first; i >= 0 && i < len(p.preparations) {
			prepared[point] = p.preparations[i]
		}
	}
	return prepared, nil
}

// innerPoints is the number of points before the innermost setting starts again: before the first change
// in a setting that the first two points share. It is all of them unless they make a whole grid.
func innerPoints(sweep []*shots.Readout) int {
	inner := len(sweep)
	for point := 2; point < inner; point++ {
		for name, value := range sweep[0].Sweep {
			if sweep[1].Sweep[name] == value && sweep[point].Sweep[name] != value {
				inner = point
			}
		}
	}
	if len(sweep[0].Sweep) < 2 || len(sweep)%inner != 0 {
		return len(sweep)
	}
	return inner
}
