package texttable

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"qreplay/ingest/internal/unpack"
)

// decoded gives a file as UTF-8 without a byte-order mark, or as the 8-bit text that it is.
func decoded(file io.ReaderAt, size int64) io.Reader {
	var head [4]byte
	n, _ := file.ReadAt(head[:], 0)
	stream := io.NewSectionReader(file, 0, size)
	order := unicode.LittleEndian
	switch start := string(head[:n]); {
	case strings.HasPrefix(start, "\xef\xbb\xbf"):
		return io.NewSectionReader(file, 3, size-3)
	case strings.HasPrefix(start, "\xff\xfe"), n == 4 && head[0] != 0 && head[1] == 0 && head[3] == 0:
	case strings.HasPrefix(start, "\xfe\xff"), n == 4 && head[0] == 0 && head[1] != 0 && head[2] == 0:
		order = unicode.BigEndian
	default:
		return stream
	}
	return transform.NewReader(stream, unicode.UTF16(order, unicode.UseBOM).NewDecoder())
}

// A line is one row's text. It spans several lines of the file only where a quoted cell does.
type line struct {
	number    int
	text      string // without the mark of a comment
	isComment bool
	unended   bool // the file ends before the line does
}

// lines reads a file's lines that are not blank, whichever way each ends.
type lines struct {
	scanner *bufio.Scanner
	number  int
	unended bool
	err     error
}

func newLines(text io.Reader) *lines {
	l := &lines{scanner: bufio.NewScanner(text)}
	l.scanner.Buffer(make([]byte, 64<<10), maxLineBytes)
	l.scanner.Split(l.split)
	return l
}

func (l *lines) split(data []byte, atEOF bool) (advance int, token []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		l.unended = true
		return len(data), data, nil
	case end < 0, data[end] == '\r' && end+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

var (
	commentMark = regexp.MustCompile("^ *(#+|%+|//|!|```)")
	// openQuote matches a line that ends within a quoted cell.
	openQuote = regexp.MustCompile(`(^|[,;\t|] ?)"([^"]|"")*$`)
)

// next reports false at the end, and after an error.
func (l *lines) next() (line, bool) {
	for l.scanner.Scan() {
		l.number++
		next := line{number: l.number, text: l.scanner.Text()}
		content := strings.TrimLeft(next.text, " \t\x00\x1a") // DOS ends a file with ^Z, and a crash may leave NULs
		if content == "" {
			continue
		}
		if strings.IndexByte("#%/!`", content[0]) >= 0 && !spreadsheetError.MatchString(content) {
			mark := commentMark.FindString(next.text)
			next.isComment = mark != ""
			next.text = next.text[len(mark):]
		}
		if !next.isComment && strings.Count(next.text, `"`)%2 == 1 && openQuote.MatchString(next.text) && !l.closeQuote(&next) {
			return line{}, false
		}
		next.unended = l.unended
		return next, true
	}
	if l.err = l.scanner.Err(); errors.Is(l.err, bufio.ErrTooLong) {
		l.err = fmt.Errorf("line %d is longer than the limit of %d MiB: put each shot on a line of its own", l.number+1, maxLineBytes>>20)
	}
	return line{}, false
}

// closeQuote adds the lines over which a quoted cell runs. A last line that was cut short stays as it is.
func (l *lines) closeQuote(open *line) bool {
	const mostLines = 100
	for l.scanner.Scan() {
		l.number++
		open.text += "\n" + l.scanner.Text()
		if bytes.Count(l.scanner.Bytes(), []byte(`"`))%2 == 1 {
			return true
		}
		if l.number-open.number > mostLines || len(open.text) > maxLineBytes {
			break
		}
	}
	if l.number > open.number {
		l.err = fmt.Errorf("line %d opens a quotation mark that is not closed: remove it", open.number)
	}
	return l.err == nil
}

// blanks stands for any run of spaces and tabs as the separator.
const blanks = ' '

// A splitter cuts lines into cells, without their quotes and padding.
type splitter struct {
	separator byte
	cells     []string
	buffer    *bufio.Reader
}

// split returns cells that are valid until the next call. Past maxColumns it stops.
func (s *splitter) split(text string) []string {
	s.cells = s.cells[:0]
	parts := strings.SplitSeq(text, string(rune(s.separator)))
	switch {
	case strings.Contains(text, `"`) && len(text) < maxQuotedBytes:
		return s.splitQuoted(text)
	case s.separator == blanks:
		parts = strings.FieldsFuncSeq(text, func(r rune) bool { return r == ' ' || r == '\t' })
	}
	for part := range parts {
		if s.cells = append(s.cells, strings.TrimSpace(part)); len(s.cells) > maxColumns {
			break
		}
	}
	return s.cells
}

// maxQuotedBytes bounds a line for encoding/csv, which cannot be told to stop at maxColumns.
const maxQuotedBytes = 2 << 20

func (s *splitter) splitQuoted(text string) []string {
	if s.separator == blanks {
		text = strings.TrimSpace(strings.ReplaceAll(text, "\t", " "))
	}
	if s.buffer == nil {
		s.buffer = bufio.NewReader(nil)
	}
	s.buffer.Reset(strings.NewReader(text))
	reader := csv.NewReader(s.buffer)
	reader.Comma = rune(s.separator)
	reader.LazyQuotes = true
	reader.TrimLeadingSpace = s.separator != '\t'
	cells, _ := reader.Read() // lazy quotes leave nothing to fail on
	for _, cell := range cells {
		s.cells = append(s.cells, strings.TrimSpace(cell))
	}
	return s.cells
}

// shown is a cell as a message quotes it.
func shown(cell string) string { return fmt.Sprintf("%.40q", unpack.Text([]byte(cell))) }
