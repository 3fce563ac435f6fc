package unpack

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A Block is the columns of a table that become one array: a named column, or many that are numbered like the samples of a trace.
type Block struct {
	Name    string
	Columns []int
	Axis    string // the name of the axis along the columns, if it is known
}

var numberedName = regexp.MustCompile(`^(.*?)[ _.\[(-]*(\d+)[\])]?$`)

// fewestSamples is how many numbered columns make a trace. Fewer may well be qubits or channels.
const fewestSamples = 12

// Blocks groups columns by their names, and leaves out those without one. Those that have numbers for names are the matrix "data".
func Blocks(names []string) []Block {
	const matrix = "data"
	stems := make([]string, len(names))
	members := map[string][]int{}
	for i, name := range names {
		if _, err := strconv.ParseFloat(strings.Replace(name, ",", ".", 1), 64); err == nil {
			stems[i] = matrix
		} else if parts := numberedName.FindStringSubmatch(name); parts != nil {
			stems[i] = parts[1]
		}
		members[stems[i]] = append(members[stems[i]], i)
	}
	var blocks []Block
	for i, name := range names {
		stem := stems[i]
		group := members[stem]
		switch joined := stem != "" && len(group) >= fewestSamples || stem == matrix && !strings.HasPrefix(name, matrix); {
		case joined && i == group[0]:
			blocks = append(blocks, Block{stem, group, axisOf(stem, members)})
		case !joined && name != "":
			blocks = append(blocks, Block{Name: name, Columns: []int{i}})
		}
	}
	return blocks
}

// axisOf names the axis of columns such as shot_0, shot_1 or q0, q1, which number something else than samples.
func axisOf(stem string, members map[string][]int) string {
	switch lower := strings.ToLower(stem); {
	case lower == "q" && members["I"] == nil && members["i"] == nil, lower == "qb", lower == "qubit":
		return "qubit"
	case slices.Contains([]string{"shot", "trace", "record", "rep", "run", "segment"}, lower):
		return "shot"
	}
	return ""
}

// Shape gives the shape of the block's array, and the names of its axes if any is known.
func (b Block) Shape(rows int) (shape []int, dimensions []string) {
	switch {
	case len(b.Columns) == 1:
		return []int{rows}, nil
	case b.Axis == "":
		return []int{rows, len(b.Columns)}, nil
	}
	return []int{rows, len(b.Columns)}, []string{"", b.Axis}
}
