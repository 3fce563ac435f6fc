package summaryfile

import (
	"bytes"
	"encoding/csv"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"qreplay/internal/atomicfile"
	"qreplay/internal/summary"
	"qreplay/internal/text"
)

// PopulationsName is that of the table of populations in an output folder.
const PopulationsName = "populations.csv"

// column is a title, and the way to a result's entry under it. The point is the result's place in its sweep.
type column struct {
	title string
	entry func(r *summary.Result, point int) string
}

// WritePopulations saves a row for each result, if any has populations. What a result lacks is left empty.
func WritePopulations(dir string, s *summary.Summary) error {
	if !slices.ContainsFunc(s.Results, func(r summary.Result) bool { return r.Population != nil }) {
		return nil
	}
	columns := populationColumns(s.Results)
	var out bytes.Buffer
	table := csv.NewWriter(&out)
	row := make([]string, len(columns))
	for i, c := range columns {
		row[i] = text.CSV(c.title)
	}
	_ = table.Write(row) // A Buffer takes every write.
	points := map[[2]string]int{}
	for n := range s.Results {
		r := &s.Results[n]
		sweep := [2]string{r.File, r.Qubit}
		for i, c := range columns {
			row[i] = c.entry(r, points[sweep])
		}
		points[sweep]++
		_ = table.Write(row)
	}
	table.Flush()
	return atomicfile.Write(filepath.Join(dir, PopulationsName), out.Bytes())
}

func populationColumns(results []summary.Result) []column {
	before := []column{
		{"file", func(r *summary.Result, _ int) string { return text.CSV(r.File) }},
		{"qubit", func(r *summary.Result, _ int) string { return text.CSV(r.Qubit) }},
		{"point", func(_ *summary.Result, point int) string { return strconv.Itoa(point) }},
	}
	states := 2
	settings := map[string]bool{}
	for i := range results {
		if results[i].Population.Of(2) != nil {
			states = 3
		}
		for name := range results[i].Sweep {
			settings[name] = true
		}
	}
	var after []column
	after = append(after, estimateColumns("population_", states, func(r *summary.Result) *summary.Populations { return r.Population })...)
	after = append(after, estimateColumns("corrected_population_", states, func(r *summary.Result) *summary.Populations { return r.Corrected })...)
	after = slices.Concat(after, countColumns(states), sourceColumns())
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		title := name
		for slices.ContainsFunc(slices.Concat(before, after), func(c column) bool { return c.title == title }) {
			title = "sweep_" + title
		}
		before = append(before, column{title, func(r *summary.Result, _ int) string {
			if value, swept := r.Sweep[name]; swept {
				return number(value, -1)
			}
			return ""
		}})
	}
	return append(before, after...)
}

func estimateColumns(prefix string, states int, of func(*summary.Result) *summary.Populations) []column {
	const digits = 7
	var columns []column
	for state, name := range summary.StateNames[:states] {
		for part, suffix := range []string{"", "_low", "_high"} {
			columns = append(columns, column{prefix + name + suffix, func(r *summary.Result, _ int) string {
				if e := of(r).Of(state); e != nil {
					return number([...]float64{e.Value, e.Low, e.High}[part], digits)
				}
				return ""
			}})
		}
	}
	return columns
}

func countColumns(states int) []column {
	columns := []column{{"shots", func(r *summary.Result, _ int) string {
		shots := 0
		for _, count := range r.Selected {
			shots += count
		}
		return strconv.Itoa(shots)
	}}}
	for state, name := range summary.StateNames[:states] {
		columns = append(columns, column{"count_" + name, func(r *summary.Result, _ int) string {
			if state < len(r.Selected) {
				return strconv.Itoa(r.Selected[state])
			}
			return ""
		}})
	}
	return columns
}

func sourceColumns() []column {
	return []column{
		{"acquired", func(r *summary.Result, _ int) string {
			if r.Acquired.IsZero() {
				return ""
			}
			return r.Acquired.Format(time.RFC3339)
		}},
		{"calibration", func(r *summary.Result, _ int) string {
			if r.Fit == nil {
				return ""
			}
			return text.CSV(r.Fit.Calibration)
		}},
		{"calibration_age_s", func(r *summary.Result, _ int) string {
			if r.CalibrationAge == nil {
				return ""
			}
			return number(*r.CalibrationAge, -1)
		}},
		{"calibration_point", func(r *summary.Result, _ int) string { return text.CSV(r.CalibrationPoint) }},
		{"warnings", func(r *summary.Result, _ int) string {
			codes := make([]string, len(r.Warnings))
			for i, w := range r.Warnings {
				codes[i] = string(w.Code)
			}
			return text.CSV(strings.Join(codes, " "))
		}},
	}
}

// number is empty for what is not finite. With −1 digits it is exact.
func number(value float64, digits int) string {
	if !finite(value) {
		return ""
	}
	return strconv.FormatFloat(value, 'g', digits, 64)
}
