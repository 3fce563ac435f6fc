package texttable

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// A trial is the first lines of a file, cut at one separator.
type trial struct {
	separator byte
	width     int        // the commonest number of cells in a line that has numbers
	rows      [][]string // those lines
	digits    int        // in their cells that are numbers: the right separator leaves the most
}

func try(sample []line, separator byte) trial {
	s := splitter{separator: separator}
	byWidth := map[int]*trial{}
	best := &trial{separator: separator}
	for _, l := range sample {
		if l.isComment {
			continue
		}
		cells := s.split(l.text)
		digits := 0
		for _, cell := range cells {
			if isNumber(cell) {
				digits += max(1, digitsIn(cell))
			}
		}
		if digits == 0 {
			continue
		}
		if byWidth[len(cells)] == nil {
			byWidth[len(cells)] = &trial{separator: separator, width: len(cells)}
		}
		t := byWidth[len(cells)]
		t.rows = append(t.rows, slices.Clone(cells))
		if t.digits += digits; t.digits > best.digits {
			best = t
		}
	}
	return *best
}

func digitsIn(cell string) int {
	n := 0
	for _, c := range []byte(cell) {
		if '0' <= c && c <= '9' {
			n++
		}
	}
	return n
}

// chooseSeparator tries each separator. In a tie the earlier wins. Several columns win over one even with fewer digits,
// since 1,2 is a number too: detect decides that case.
func chooseSeparator(sample []line) trial {
	var best trial
	for _, separator := range []byte{'\t', ';', '|', ',', blanks} {
		if separator == blanks && best.separator == '\t' && best.width > 1 {
			break // a cell between tabs may hold spaces
		}
		t := try(sample, separator)
		splits := best.width == 1 && t.width > 1 && 2*t.digits >= best.digits
		if splits || t.digits > best.digits && (t.width > 1 || best.width <= 1) {
			best = t
		}
	}
	return best
}

func (t trial) column(i int) []string {
	cells := make([]string, len(t.rows))
	for k, row := range t.rows {
		cells[k] = row[i]
	}
	return cells
}

var (
	fraction       = regexp.MustCompile(`^\d+([eE][+-]?\d+)?$`)
	paddedFraction = regexp.MustCompile(`^0\d`)
	wholeNumber    = regexp.MustCompile(`^[+-]?\d+$`)
	bitString      = regexp.MustCompile(`^[01]{2,}$`)
)

// cutsDecimals reports whether the commas that were taken for separators include decimal ones. Then some column is all
// digits that follow a whole number, and has forms that no whole number is written in, such as 0,05 or -0,5.
// Under a header of one name, no such form is needed.
func (t trial) cutsDecimals(oneName bool) bool {
	for i := 1; i < t.width && t.separator == ','; i++ {
		before, after := t.column(i-1), t.column(i)
		if count(before, wholeNumber.MatchString) == len(before) && count(after, fraction.MatchString) == len(after) &&
			(oneName && t.width == 2 || slices.Contains(before, "-0") || slices.ContainsFunc(after, paddedFraction.MatchString)) {
			return true
		}
	}
	return false
}

// kindOfColumn is what most of a column's cells hold. Strings of bits, such as 01, are text.
func kindOfColumn(cells []string) kind {
	var counts [complexKind + 1]int
	for _, cell := range cells {
		counts[kindOf(cell)]++
	}
	switch {
	case counts[missingKind] == len(cells):
		return missingKind
	case counts[textKind] > counts[realKind]+counts[complexKind],
		count(cells, bitString.MatchString) == len(cells) && slices.ContainsFunc(cells, paddedFraction.MatchString):
		return textKind
	case counts[complexKind] > 0:
		return complexKind
	}
	return realKind
}

var threeDigits = regexp.MustCompile(`^[+-]?[1-9]\d\d$`)

// markOf is the decimal mark that a column's cells show, or 0. A cell such as 1,234 reads either way, so it
// shows nothing, unless whole numbers of three digits stand beside it: then its mark parts thousands.
func markOf(cells []string) (sure, likely decimalMark) {
	votes := map[decimalMark]int{}
	for _, cell := range cells {
		if !strings.ContainsAny(cell, ".,") {
			continue
		}
		_, withPoint := decimalMark('.').complex(cell)
		_, withComma := decimalMark(',').complex(cell)
		switch {
		case withPoint && withComma:
			likely = decimalMark(cell[strings.IndexAny(cell, ".,")])
		case withPoint:
			votes['.']++
		case withComma:
			votes[',']++
		}
	}
	switch {
	case votes[','] > votes['.']:
		return ',', 0
	case votes['.'] > 0:
		return '.', 0
	case likely != 0 && slices.ContainsFunc(cells, threeDigits.MatchString):
		return '.' + ',' - likely, 0
	}
	return 0, likely
}

// A column is how one of the file's columns is read.
type column struct {
	name, unit string
	kind       kind
	mark       decimalMark
	// filledLater says that a column that is empty in the first lines has a number after them.
	filledLater bool
}

// columns types each column. One that shows no decimal mark of its own takes that of the others.
func (t trial) columns() []column {
	columns := make([]column, t.width)
	var sure, likely decimalMark
	for i := range columns {
		cells := t.column(i)
		if columns[i].kind = kindOfColumn(cells); columns[i].kind < realKind {
			continue
		}
		own, guess := markOf(cells)
		columns[i].mark = own
		sure = cmp.Or(sure, own)
		likely = cmp.Or(likely, guess)
	}
	if t.separator == ',' && likely == ',' { // where commas separate, a quoted one parts thousands
		likely = '.'
	}
	for i := range columns {
		columns[i].mark = cmp.Or(columns[i].mark, sure, likely, '.')
	}
	return columns
}
