package shotfile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"qreplay/internal/text"
)

const csvHeader = "file,dataset,qubit,sweep,shot,state,log_odds,final_state,outcome\n"

// WriteCSV writes the shots.h5 at from as text, with a row for each shot.
func WriteCSV(from, to string) error {
	file, err := os.Create(to)
	if err != nil {
		return err
	}
	text := bufio.NewWriterSize(file, 1<<20)
	_, _ = text.WriteString(csvHeader) // Flush reports an error.
	err = replay(from, func(s Series) (consumer, error) { return newRows(text, s) })
	return cmp.Or(err, text.Flush(), file.Close())
}

// rows writes a series. Its text cells are quoted once, since they are the same in each of millions of rows.
type rows struct {
	text       *bufio.Writer
	prefix     []byte
	finalState bool
	shot       int64
}

func newRows(buffer *bufio.Writer, s Series) (*rows, error) {
	var settings []string
	for _, name := range slices.Sorted(maps.Keys(s.Sweep)) {
		settings = append(settings, fmt.Sprintf("%s=%g", name, s.Sweep[name]))
	}
	cells := []string{s.File, s.Dataset, s.Qubit, strings.Join(settings, " ")}
	for i, cell := range cells {
		cells[i] = text.CSV(cell)
	}
	var line bytes.Buffer
	err := csv.NewWriter(&line).WriteAll([][]string{append(cells, "")})
	return &rows{text: buffer, prefix: bytes.TrimSuffix(line.Bytes(), []byte("\n")), finalState: s.FinalState}, err
}

func (r *rows) Write(s Shots) error {
	for i := range s.State {
		row := append(r.text.AvailableBuffer(), r.prefix...)
		row = append(strconv.AppendInt(row, r.shot, 10), ',')
		row = append(strconv.AppendInt(row, int64(s.State[i]), 10), ',')
		if odds := float64(s.LogOdds[i]); !math.IsNaN(odds) {
			row = strconv.AppendFloat(row, odds, 'g', -1, 32)
		}
		if row = append(row, ','); r.finalState {
			row = strconv.AppendInt(row, int64(s.FinalState[i]), 10)
		}
		row = strconv.AppendInt(append(row, ','), int64(s.Outcome[i]), 10)
		if _, err := r.text.Write(append(row, '\n')); err != nil {
			return err
		}
		r.shot++
	}
	return nil
}

func (r *rows) Close() error { return nil }
