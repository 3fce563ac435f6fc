package texttable

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"qreplay/ingest/internal/unpack"
)

// A rowReader turns rows into float64. Text is stored as a code for each distinct value.
type rowReader struct {
	layout
	splitter
	slots  []int // where each column starts in a stored row, in bytes; −1 if it is left out
	row    []byte
	labels []labelSet // of each column
	rows   int

	shortestEnd int     // the fewest bytes in the last cell of any row
	footer      []fault // lines since the last row that were no rows
	emptyLine   int     // the first that held only separators and had rows after it
	lastEmpty   int
	notes       []string
}

type labelSet struct {
	codes   map[string]int
	texts   []string
	tooMany bool
}

// A fault is why a line is no row. At the end of the file, it is forgiven if it has an excuse.
type fault struct {
	err    error
	excuse string
}

func (r *rowReader) readAll(sample []line, rest *lines, space *unpack.Space) error {
	out := bufio.NewWriterSize(space, 256<<10)
	for {
		var next line
		if len(sample) > 0 {
			next = sample[0]
			sample = sample[1:]
		} else if following, more := rest.next(); more {
			next = following
		} else {
			break
		}
		if next.isComment || next.number < r.firstRow {
			continue
		}
		if err := r.take(next, out); err != nil {
			return err
		}
	}
	if rest.err != nil {
		return rest.err
	}
	r.noteOmissions()
	return out.Flush()
}

func (r *rowReader) take(l line, out *bufio.Writer) error {
	const longestFooter = 100
	cells := r.split(l.text)
	switch {
	case !slices.ContainsFunc(cells, isFilled):
		r.lastEmpty = l.number
		return nil
	case r.header != nil && l.text == r.header.text: // as when runs are appended
		return nil
	}
	problem := r.parse(l, cells)
	if problem.err == nil && len(r.footer) == 0 {
		if r.emptyLine == 0 && r.rows > 0 {
			r.emptyLine = r.lastEmpty
		}
		r.rows++
		_, err := out.Write(r.row)
		return err
	}
	r.footer = append(r.footer, problem)
	if problem.excuse == "" || len(r.footer) > longestFooter || len(r.footer) > 1 && problem.excuse == cutShort {
		return r.footer[0].err
	}
	return nil
}

const (
	cutShort  = "was cut short"
	notOfData = "holds no shot"
)

var (
	summaryWord    = regexp.MustCompile(`^(?i)(totals?|sum|summe|mean|average|avg|median|std|stdev):?$`)
	numberWithUnit = regexp.MustCompile(`^[+-]?\d+([.,]\d+)?([eE][+-]?\d+)? ?[\pL%°]{1,5}$`)
)

// parse fills r.row from a line's cells.
func (r *rowReader) parse(l line, cells []string) fault {
	width := len(r.columns)
	// A row may lack last cells that hold no numbers, and have more that are empty.
	short := len(cells) < width && slices.ContainsFunc(r.columns[len(cells):], func(c column) bool { return c.kind >= realKind })
	if short || len(cells) > width && slices.ContainsFunc(cells[width:], isFilled) {
		err := fmt.Errorf("line %d has %d cells, but the rows around it have %d: mend or delete it", l.number, len(cells), width)
		return r.excused(err, l, cells, short)
	}
	for i, c := range r.columns {
		cell := ""
		if i < len(cells) {
			cell = cells[i]
		}
		if r.slots[i] >= 0 && !r.store(i, cell) {
			err := fmt.Errorf("line %d has %s in column %s, which is not a number like the others: mend or delete it", l.number, shown(cell), r.nameOf(i))
			if numberWithUnit.MatchString(cell) {
				err = fmt.Errorf("line %d has %s in column %s: write the unit in the header, and only the number here", l.number, shown(cell), r.nameOf(i))
			}
			return r.excused(err, l, cells, i == width-1 && l.unended)
		}
		if c.kind == textKind && len(cell) > 2 && i == 0 && summaryWord.MatchString(cell) {
			return fault{fmt.Errorf("line %d holds %s, and not a shot: delete it", l.number, shown(cell)), notOfData}
		}
	}
	if r.endsEarly(l, cells) {
		return fault{fmt.Errorf("line %d was cut short", l.number), cutShort}
	}
	return fault{}
}

func (r *rowReader) excused(err error, l line, cells []string, mayBeCut bool) fault {
	switch {
	case r.rows == 0:
		return fault{err, ""}
	case mayBeCut && (l.unended || isNumber(cells[0])):
		return fault{err, cutShort}
	case !slices.ContainsFunc(cells, isNumber), summaryWord.MatchString(cells[0]), mayBeCut:
		return fault{err, notOfData}
	}
	return fault{err, ""}
}

// endsEarly reports a last line that has no line end, and whose last cell is well shorter than that of any other row.
func (r *rowReader) endsEarly(l line, cells []string) bool {
	const enoughRows, lostDigits = 100, 3
	last := len(r.columns) - 1
	length := 0
	if last < len(cells) {
		length = len(cells[last])
	}
	if r.rows == 0 || !l.unended {
		r.shortestEnd = min(r.shortestEnd, length)
		return false
	}
	if r.columns[last].kind >= realKind && length > 0 {
		length += lostDigits - 1
	}
	return r.rows >= enoughRows && length < r.shortestEnd
}

func (r *rowReader) nameOf(i int) string {
	if r.columns[i].name == "" {
		return fmt.Sprint(i + 1)
	}
	return shown(r.columns[i].name)
}

// store puts a cell in the row, and reports whether it is of its column's kind.
func (r *rowReader) store(i int, cell string) bool {
	c, slot := &r.columns[i], r.row[r.slots[i]:]
	var value float64
	var ok bool
	switch c.kind {
	case textKind:
		value = r.labels[i].code(cell)
		ok = !r.labels[i].tooMany || !numberWithUnit.MatchString(cell)
	case complexKind:
		var z complex128
		z, ok = c.mark.complex(cell)
		value = real(z)
		binary.LittleEndian.PutUint64(slot[8:], math.Float64bits(imag(z)))
	default:
		value, ok = c.mark.number(cell)
		if c.kind == missingKind && !math.IsNaN(value) {
			c.filledLater = true
		}
	}
	binary.LittleEndian.PutUint64(slot, math.Float64bits(value))
	return ok
}

func (s *labelSet) code(cell string) float64 {
	code, known := s.codes[cell]
	if known || s.tooMany {
		return float64(code)
	}
	if len(s.texts) == maxLabels || len(cell) > maxLabelBytes {
		*s = labelSet{tooMany: true}
		return 0
	}
	if s.codes == nil {
		s.codes = map[string]int{}
	}
	s.codes[strings.Clone(cell)] = len(s.texts)
	s.texts = append(s.texts, unpack.Text([]byte(cell)))
	return float64(len(s.texts) - 1)
}

func (r *rowReader) noteOmissions() {
	if r.emptyLine > 0 {
		r.notes = append(r.notes, fmt.Sprintf("Rows without any value, such as line %d, are left out and count as no shot.", r.emptyLine))
	}
	if len(r.footer) > 0 {
		r.notes = append(r.notes, fmt.Sprintf("What follows row %d of the table %s, and is left out.", r.rows, r.footer[0].excuse))
	}
}
