package texttable

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"qreplay/ingest/internal/store"
	"qreplay/ingest/internal/unpack"
)

// A layout is what the first lines of a file say about its table.
type layout struct {
	separator  byte
	columns    []column
	header     *heading // nil if there is none
	firstRow   int      // the number of the line where the rows start
	attributes []store.Attribute
}

// A heading is a line above the rows that has a cell for each column.
type heading struct {
	line
	cells []string
}

var singleName = regexp.MustCompile(`^ *\pL[^ ,]*( [(\[].*)?$`)

func detect(sample []line) (layout, error) {
	t := chooseSeparator(sample)
	switch {
	case t.width == 0:
		return layout{}, errNoTable
	case t.width > maxColumns:
		return layout{}, fmt.Errorf("its rows have more cells than the limit of %d: put each shot on a line of its own", maxColumns)
	}
	l, err := t.layOut(sample)
	oneName := slices.ContainsFunc(sample, func(above line) bool { return above.number == l.firstRow-1 && singleName.MatchString(above.text) })
	if l.header != nil || !t.cutsDecimals(oneName) {
		return l, err
	}
	if t.width > 2 {
		return l, fmt.Errorf("line %d seems to have commas both between its numbers and within them: save it with semicolons, or with decimal points", l.firstRow)
	}
	return try(sample, ';').layOut(sample) // one column
}

func (t trial) layOut(sample []line) (layout, error) {
	l := layout{separator: t.separator, columns: t.columns()}
	s := splitter{separator: t.separator}
	first := slices.IndexFunc(sample, func(each line) bool { return !each.isComment && l.fits(s.split(each.text)) })
	if first < 0 {
		return l, errNoTable
	}
	l.firstRow = sample[first].number
	err := l.readHeadings(sample[:first])
	if cells := s.split(sample[first].text); (l.header == nil || l.header.isComment) && t.numbersColumns(cells) {
		l.header = &heading{sample[first], slices.Clone(cells)}
		l.firstRow++
		err = nil
	}
	for _, above := range sample[:first] {
		switch cells := s.split(above.text); {
		case l.header != nil && above.number == l.header.number:
		case l.header != nil && above.number > l.header.number && !above.isComment && slices.ContainsFunc(cells, isNumber) && !areUnits(cells):
			l.firstRow = min(l.firstRow, above.number) // a faulty row, which the reader will name
		case l.header == nil && !above.isComment && len(cells) == len(l.columns) && count(cells, isNumber) > 1:
			l.firstRow = min(l.firstRow, above.number)
		case l.header != nil && above.number > l.header.number && areUnits(cells):
		default:
			l.addSetting(above.text)
		}
	}
	if l.header != nil {
		l.nameColumns()
	}
	return l, err
}

// fits reports whether most of the columns of numbers have one in a row.
func (l layout) fits(cells []string) bool {
	if len(cells) != len(l.columns) {
		return false
	}
	balance := 0
	for i, c := range l.columns {
		if c.kind >= realKind && isNumber(cells[i]) {
			balance++
		} else if c.kind >= realKind && isText(cells[i]) {
			balance--
		}
	}
	return balance > 0
}

// numbersColumns reports whether a first row of numbers is a header all the same, as pandas writes 0, 1, 2 or the samples' times.
func (t trial) numbersColumns(cells []string) bool {
	const convincing = 8 // evenly spaced numbers that no shot would hold by chance
	values := numbersIn(cells)
	if len(values) == 0 || len(t.rows) < 2 {
		return false
	}
	if len(values) >= convincing {
		return evenStep(values) > 0
	}
	counts := values[0] == 0 && (len(values) == 1 || evenStep(values) == 1) && wholeNumber.MatchString(cells[len(cells)-1])
	return counts && !slices.ContainsFunc(t.column(t.width - 1)[1:], wholeNumber.MatchString)
}

func numbersIn(cells []string) []float64 {
	var values []float64
	for _, cell := range cells {
		if value, ok := decimalMark('.').plain(strings.Replace(cell, ",", ".", 1)); ok {
			values = append(values, value)
		}
	}
	return values
}

// evenStep is the step between evenly spaced values, and otherwise 0.
func evenStep(values []float64) float64 {
	const tolerance = 0.05 // for times that were rounded
	if len(values) < 2 {
		return 0
	}
	step := (values[len(values)-1] - values[0]) / float64(len(values)-1)
	for i := 1; i < len(values); i++ {
		if !(math.Abs(values[i]-values[i-1]-step) <= tolerance*step) {
			return 0
		}
	}
	return step
}

// readHeadings chooses the header among the lines above the rows, and reads a row of units below it.
func (l *layout) readHeadings(above []line) error {
	var plain, commented []heading
	for _, each := range above {
		cells := l.headingCells(each)
		switch {
		case cells == nil:
		case slices.ContainsFunc(cells, isNumber) && !areUnits(cells) && (len(plain) > 0 || !(evenStep(numbersIn(cells)) > 0)): // a faulty row
		case !each.isComment:
			plain = append(plain, heading{each, cells})
		case !strings.ContainsAny(each.text, ":=") && (l.separator != blanks || shotEvidence(cells) > 0 || areUnits(cells)):
			commented = append(commented, heading{each, cells}) // any sentence may have as many words as there are columns
		}
	}
	// Of several comments, the last that names the most of what shots have is the header.
	slices.SortStableFunc(commented, func(a, b heading) int { return cmp.Compare(shotEvidence(a.cells), shotEvidence(b.cells)) })
	candidates := slices.Concat(commented, plain)
	for i, h := range slices.Backward(candidates) {
		if areUnits(h.cells) && i > 0 {
			continue
		}
		if i > 0 && repeated(h.cells) != "" {
			h.cells = qualified(candidates[i-1].cells, h.cells)
		}
		if l.canName(h.cells) && (l.header == nil || repeated(l.header.cells) != "" && repeated(h.cells) == "") {
			l.header = &h
		}
	}
	if l.header == nil {
		return l.checkNoHeader(above)
	}
	for _, h := range candidates {
		if h.number > l.header.number && areUnits(h.cells) {
			for i, unit := range h.cells {
				if !strings.HasPrefix(strings.ToLower(unit), "unit") { // the row's own name
					l.columns[i].unit = strings.Trim(unpack.Text([]byte(unit)), "[]() ")
				}
			}
		}
	}
	if name := repeated(l.header.cells); name != "" {
		return fmt.Errorf("line %d gives two columns the name %s: give each its own", l.header.number, shown(name))
	}
	return nil
}

var (
	wideGap       = regexp.MustCompile(` *\t[ \t]*| {2,}`)
	gapBeforeUnit = regexp.MustCompile(`(\w) +([(\[])`)
)

// headingCells cuts a line into a cell for each column, or returns nil. A comment may have another separator than the rows.
func (l layout) headingCells(each line) []string {
	width := len(l.columns)
	forms := [][]string{(&splitter{separator: l.separator}).split(each.text)}
	if text := strings.TrimSpace(each.text); each.isComment || l.separator == blanks {
		forms = [][]string{(&splitter{separator: cmp.Or(firstOf(text, "\t;,"), blanks)}).split(text), wideGap.Split(text, width+1),
			(&splitter{separator: blanks}).split(gapBeforeUnit.ReplaceAllString(text, "$1$2")), forms[0]}
	}
	for _, cells := range forms {
		for len(cells) > width && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		for len(cells) < width && l.columns[len(cells)].kind == missingKind {
			cells = append(cells, "")
		}
		if len(cells) == width && slices.ContainsFunc(cells, isText) {
			return cells
		}
	}
	return nil
}

func firstOf(text, separators string) byte {
	for _, separator := range []byte(separators) {
		if strings.IndexByte(text, separator) >= 0 {
			return separator
		}
	}
	return 0
}

// canName reports whether cells name the columns: all that hold anything, but perhaps the first, which pandas leaves blank for its index.
func (l layout) canName(cells []string) bool {
	unnamed := 0
	for i, c := range l.columns {
		if c.kind != missingKind && cells[i] == "" {
			unnamed++
		}
	}
	isTitle := unnamed > 0 && cells[0] != "" && count(cells, isFilled) == 1
	return unnamed <= 1 && !isTitle
}

// checkNoHeader refuses a line just above the rows that looks like a header, but has too many or too few cells.
func (l layout) checkNoHeader(above []line) error {
	if len(above) == 0 || above[len(above)-1].isComment || len(l.columns) == 1 {
		return nil
	}
	last := above[len(above)-1]
	cells := (&splitter{separator: l.separator}).split(last.text)
	if names := count(cells, isText); names > 1 && !slices.ContainsFunc(cells, isNumber) && (l.separator != blanks || shotEvidence(cells) > 1) {
		return fmt.Errorf("line %d names %d columns, but the rows have %d cells: name each column, and do not write decimal commas where commas separate",
			last.number, names, len(l.columns))
	}
	return nil
}

var unitPattern = regexp.MustCompile(`^([\[(].*[\])]|[fpnuµμ\xb5mckMG]?(V|A|W|s|Hz|m|K)|kg|(?i:units?|(milli|micro|nano)?(volts?|seconds?)|dB[mc]?|deg(rees?)?|°C?|rad(ians?)?|a\.?u\.?|arb.*|adc.?(units?|counts?)|counts|lsb|none|n/?a)|[-#%1])$`)

func areUnits(cells []string) bool {
	return 2*count(cells, unitPattern.MatchString) > count(cells, isFilled)
}

// repeated is a name that two cells have, or empty.
func repeated(cells []string) string {
	seen := map[string]bool{}
	for _, cell := range cells {
		if cell != "" && seen[cell] {
			return cell
		}
		seen[cell] = true
	}
	return ""
}

// qualified puts the name of a group of columns, such as ground, before those of its members, such as I and Q.
// A group's name may stand only above its first column. The names stay as they are if those above tell the columns apart alone.
func qualified(groups, names []string) []string {
	if repeated(groups) == "" && count(groups, isFilled) >= len(groups)-1 {
		return names
	}
	joined := make([]string, len(names))
	group := ""
	for i, name := range names {
		group = cmp.Or(groups[i], group)
		if name != "" {
			joined[i] = strings.TrimPrefix(group+"_"+name, "_")
		}
	}
	return joined
}

var unitInName = regexp.MustCompile(`^(.+?) *(?:[(\[]([^()\[\]]+)[)\]]|/ *([munµ]?[Vs]))$`)

// nameColumns takes the names from the header, and from each a unit as in "I (mV)".
func (l *layout) nameColumns() {
	names := make([]string, len(l.columns))
	for i, cell := range l.header.cells {
		l.columns[i].name = unpack.Text([]byte(cell))
		names[i] = l.columns[i].name
		if parts := unitInName.FindStringSubmatch(names[i]); parts != nil && unitPattern.MatchString(parts[2]+parts[3]) && !isNumber(parts[2]) {
			names[i] = parts[1]
			l.columns[i].unit = parts[2] + parts[3]
		}
	}
	if repeated(names) == "" {
		for i, name := range names {
			l.columns[i].name = name
		}
	}
}

var settingPattern = regexp.MustCompile(`^[\s"#]*(\pL[^:=,;\t"]{0,63}?)"?\s*[:=,;\t][\s,;"]*([^"]{1,256}?)[\s,;"]*$`)

// addSetting keeps a line such as "dt = 8 ns" as an attribute.
func (l *layout) addSetting(text string) {
	parts := settingPattern.FindStringSubmatch(unpack.Text([]byte(text)))
	if parts == nil || strings.Trim(parts[2], ",; \t") == "" {
		return
	}
	value := store.Value{Texts: []string{parts[2]}}
	if number, ok := decimalMark('.').plain(parts[2]); ok {
		value = store.Value{Numbers: []float64{number}}
	}
	l.attributes = append(l.attributes, store.Attribute{Name: parts[1], Value: value})
}
