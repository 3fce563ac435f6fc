package numpy

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"text/scanner"
)

// maxNesting bounds the brackets within brackets of a header. Each level of a structured type takes two.
const maxNesting = 32

// A literal is a Python value of the few kinds that a header holds. It is parsed, never evaluated.
type literal struct {
	text     string    // of a string, a number, True or False
	items    []literal // of a tuple or list; a dict has keys and values in turn
	sequence bool
}

var errLiteral = errors.New("its header is not a Python literal")

type literalParser struct {
	scanner.Scanner
	token rune
}

func parseLiteral(text string) (literal, error) {
	var p literalParser
	p.Init(strings.NewReader(text))
	p.Mode = scanner.ScanIdents | scanner.ScanInts
	p.Error = func(*scanner.Scanner, string) {} // a bad character gives a token that fits nowhere
	p.token = p.Scan()
	return p.value(0)
}

var closers = map[rune]rune{'(': ')', '[': ']', '{': '}'}

// value parses the value that starts with the current token, and moves past it.
func (p *literalParser) value(depth int) (literal, error) {
	var value literal
	var err error
	switch p.token {
	case '(', '[', '{':
		value, err = p.sequence(closers[p.token], depth)
	case '\'', '"':
		value.text, err = p.quoted(p.token)
	case scanner.Int, scanner.Ident:
		value.text = p.TokenText()
		if p.Peek() == 'L' { // Python 2's long integer
			p.Next()
		}
	default:
		err = errLiteral
	}
	p.token = p.Scan()
	return value, err
}

func (p *literalParser) sequence(closer rune, depth int) (literal, error) {
	list := literal{sequence: true}
	if depth == maxNesting {
		return list, fmt.Errorf("its header is nested deeper than the limit of %d", maxNesting)
	}
	for p.token = p.Scan(); p.token != closer; {
		item, err := p.value(depth + 1)
		if err != nil {
			return list, err
		}
		list.items = append(list.items, item)
		if p.token == ',' || p.token == ':' {
			p.token = p.Scan()
		} else if p.token != closer {
			return list, errLiteral
		}
	}
	return list, nil
}

func (p *literalParser) quoted(quote rune) (string, error) {
	var text strings.Builder
	for c := p.Next(); c != quote; c = p.Next() {
		if c == '\\' {
			c = p.Next()
		}
		if c == scanner.EOF {
			return "", errLiteral
		}
		text.WriteRune(c)
	}
	return text.String(), nil
}

// get is the value of a dict's key.
func (l literal) get(key string) (literal, bool) {
	for i := 0; i+1 < len(l.items); i += 2 {
		if l.items[i].text == key {
			return l.items[i+1], true
		}
	}
	return literal{}, false
}

// shape reads a tuple of lengths.
func (l literal) shape() ([]int, error) {
	if !l.sequence || len(l.items) > maxAxes {
		return nil, fmt.Errorf("a shape is not a tuple of at most %d lengths", maxAxes)
	}
	var shape []int
	for _, item := range l.items {
		length, err := strconv.Atoi(item.text)
		if err != nil || length < 0 {
			return nil, fmt.Errorf("%q is not a length", item.text)
		}
		shape = append(shape, length)
	}
	return shape, nil
}
