package texttable

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	spreadsheetError = regexp.MustCompile(`^#(N/A|NV|DIV/0!|VALUE!|WERT!|REF!|NUM!|ZAHL!|NAME\?|NULL!)`)
	// A grouped number has separators between its thousands. The first is for a decimal point, the second for a comma.
	groupedWithPoint = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([,'’\p{Zs}]\d{3})+(\.\d+)?$`)
	groupedWithComma = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([.'’\p{Zs}]\d{3})+(,\d+)?$`)
	// otherSpellings are a typeset minus and Fortran's exponent.
	otherSpellings = strings.NewReplacer("−", "-", "–", "-", "D+", "e+", "D-", "e-", "\x00", "")
	imaginaryUnit  = strings.NewReplacer("j", "i", " ", "", "im", "i")
)

func isMissing(cell string) bool {
	switch cell {
	case "", "-", "--", "NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NAN", "-nan", "null", "NULL", "None", "missing":
		return true
	}
	return cell[0] == '#' && spreadsheetError.MatchString(cell)
}

// A decimalMark is '.' or ','.
type decimalMark byte

// number reads a cell as a real number, or NaN if it is missing. True is 1 and false is 0.
func (mark decimalMark) number(cell string) (float64, bool) {
	if value, ok := mark.plain(cell); ok {
		return value, true
	}
	grouped := groupedWithPoint
	if mark == ',' {
		grouped = groupedWithComma
	}
	switch cell = otherSpellings.Replace(cell); {
	case isMissing(cell):
		return math.NaN(), true
	case strings.EqualFold(cell, "true"):
		return 1, true
	case strings.EqualFold(cell, "false"):
		return 0, true
	case grouped.MatchString(cell):
		cell = strings.Map(func(r rune) rune {
			if r == rune(mark) || r == '-' || '0' <= r && r <= '9' {
				return r
			}
			return -1
		}, cell)
	}
	return mark.plain(cell)
}

func (mark decimalMark) plain(cell string) (float64, bool) {
	if mark == ',' {
		if strings.Contains(cell, ".") || strings.HasSuffix(cell, ",") || strings.HasPrefix(cell, ",") {
			return 0, false
		}
		cell = strings.Replace(cell, ",", ".", 1)
	}
	value, err := strconv.ParseFloat(cell, 64)
	return value, err == nil && !strings.Contains(cell, "_")
}

// complex reads a cell as NumPy, MATLAB or Julia writes a complex number.
func (mark decimalMark) complex(cell string) (complex128, bool) {
	if value, ok := mark.number(cell); ok {
		return complex(value, 0*value), true // both parts of a missing value are NaN
	}
	cell = strings.ReplaceAll(imaginaryUnit.Replace(otherSpellings.Replace(cell)), string(rune(mark)), ".")
	value, err := strconv.ParseComplex(cell, 128)
	return value, err == nil
}

// A kind is what a cell or a column holds.
type kind uint8

const (
	missingKind kind = iota
	textKind
	realKind
	complexKind
)

// kindOf tells what a cell holds, whichever decimal mark it has.
func kindOf(cell string) kind {
	if isMissing(cell) {
		return missingKind
	}
	marks := []decimalMark{'.'}
	if strings.Contains(cell, ",") {
		marks = append(marks, ',')
	}
	for _, mark := range marks {
		if _, ok := mark.number(cell); ok {
			return realKind
		}
		if strings.ContainsAny(cell, "ij") {
			if _, ok := mark.complex(cell); ok {
				return complexKind
			}
		}
	}
	return textKind
}

func isNumber(cell string) bool { return kindOf(cell) >= realKind }

func isText(cell string) bool { return kindOf(cell) == textKind }

func isFilled(cell string) bool { return cell != "" }

func count(cells []string, counts func(string) bool) int {
	n := 0
	for _, cell := range cells {
		if counts(cell) {
			n++
		}
	}
	return n
}
