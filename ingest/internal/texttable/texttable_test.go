package texttable

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"qreplay/ingest/internal/formattest"
	"qreplay/ingest/internal/store"
)

const (
	header = "I,Q,state\n"
	rows   = "0.5,-1.25,g\n1234.5,0.003,e\n-7,2.5e-05,g\n"
	clean  = header + rows
)

func replaced(text string, pairs ...string) string {
	return strings.NewReplacer(pairs...).Replace(text)
}

var savedWays = map[string]string{
	"clean":            clean,
	"semicolons":       replaced(clean, ",", ";"),
	"decimal commas":   replaced(clean, ",", ";", ".", ","),
	"tabs and commas":  replaced(clean, ",", "\t", ".", ","),
	"spaces":           replaced(clean, ",", "   "),
	"spaces, commas":   replaced(clean, ",", " ", ".", ","),
	"bars":             replaced(clean, ",", " | "),
	"padded":           replaced(clean, ",", ", "),
	"quoted commas":    header + `"0,5","-1,25",g` + "\n" + `"1.234,5","0,003","e"` + "\n" + `-7,"2,5e-05",g`,
	"thousands":        replaced(clean, "1234.5", `"1,234.5"`),
	"typeset minus":    replaced(clean, "-7", "−7"),
	"CRLF and BOM":     "\xef\xbb\xbf" + replaced(clean, "\n", "\r\n"),
	"CR":               replaced(clean, "\n", "\r"),
	"title":            "Readout of qubit 3,,\nSaved,2025,\n\n" + clean,
	"sep line":         "sep=;\n" + replaced(clean, ",", ";"),
	"comments":         "# run 5\n" + header + "% more\n" + replaced(rows, "e\n", "e\n// block 2\n"),
	"comment header":   "# I, Q, state\n# saved by script\n" + replaced(rows, ",", " "),
	"units row":        header + "V,V,\n" + rows,
	"units in names":   "I (\xb5V)\tQ [mV]\tstate\n" + replaced(rows, ",", "\t"),
	"units and spaces": "I (V) Q (V) state\n" + replaced(rows, ",", " "),
	"groups above":     "signal,,setting\n" + clean,
	"empty rows":       replaced(clean, "e\n", "e\n\n,,\n  \n") + ",,\n",
	"trailing commas":  replaced(clean, "\n", ",\n"),
	"offset":           "," + strings.TrimSuffix(replaced(clean, "\n", "\n,"), ","),
	"header again":     replaced(clean, "-7", header+"-7"),
	"footer":           clean + "End of data\n",
	"totals":           clean + "Total,-1.247,\n",
	"cut short":        clean + "0.25",
	"note on 2 lines":  "I,Q,state,note\n" + replaced(rows, "e\n", "e,\"a\nb\"\n", "g\n", "g,\n"),
}

func valuesOf(t *testing.T, root *store.Object, name string, field int) []float64 {
	t.Helper()
	if !root.Find(name).Numeric() {
		names, _ := root.Names()
		t.Fatalf("there is no column of numbers %s among %q", name, names)
	}
	values, err := formattest.Floats(root.Find(name), field)
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func checkColumn(t *testing.T, root *store.Object, name string, want ...float64) {
	t.Helper()
	if got := valuesOf(t, root, name, 0); fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("%s is %v, want %v", name, got, want)
	}
}

func TestEveryWayOfSavingGivesOneTable(t *testing.T) {
	for name, text := range savedWays {
		t.Run(name, func(t *testing.T) {
			forms := []string{text}
			if name == "clean" {
				for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
					wide, _ := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(text)
					forms = append(forms, wide, wide[2:])
				}
			}
			for _, form := range forms {
				root := formattest.Root(t, Format, []byte(form))
				checkColumn(t, root, "I", 0.5, 1234.5, -7)
				checkColumn(t, root, "Q", -1.25, 0.003, 2.5e-5)
				formattest.CheckTexts(t, root, "state", "g", "e", "g")
			}
		})
	}
}

func TestColumns(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		text, name string
		want       []float64
	}{
		{"1,2\n3,4\n", "data", []float64{1, 2, 3, 4}},
		{"1,05\n-0,5\n", "data", []float64{1.05, -0.5}},
		{"signal\n1,05\n2,5\n", "signal", []float64{1.05, 2.5}},
		{"signal\n1,15\n2,5\n", "signal", []float64{1.15, 2.5}},
		{"a;b\n1,250;1\n987;2\n", "a", []float64{1250, 987}},
		{"a;b\n1,250;0,5\n2,125;2\n", "a", []float64{1.25, 2.125}},
		{"a,b\n1,\n#N/A,2\n3,nan\n", "a", []float64{1, nan, 3}},
		{"a,pi\n1,TRUE\n2,False\n", "pi", []float64{1, 0}},
		{",0,1\n0,0.5,1.5\n1,2.5,3.5\n", "data", []float64{0.5, 1.5, 2.5, 3.5}},
		{"ground,,excited,\nI,Q,I,Q\n1,2,3,4\n", "excited_Q", []float64{4}},
		{" (1e+00+-2e+00j)\n (3+4j)\n", "data", []float64{1, 3}},
		{"0 1e-9 2e-9 3e-9 4e-9 5e-9 6e-9 7e-9\n1 2 1 2 1 2 1 2\n", "time", []float64{0, 1e-9, 2e-9, 3e-9, 4e-9, 5e-9, 6e-9, 7e-9}},
		{"x\n" + strings.Repeat("1.25e-05\n", 100) + "1.2", "x", slices.Repeat([]float64{1.25e-5}, 100)},
	} {
		t.Run(c.text[:min(len(c.text), 20)], func(t *testing.T) { checkColumn(t, formattest.Root(t, Format, []byte(c.text)), c.name, c.want...) })
	}
}

func TestUnitsSettingsAndNotes(t *testing.T) {
	file, err := formattest.Open(t, Format, []byte("# dt = 8,0 ns\naverages: 1\nI (\xb5V),Q,state\n1,2,\n3"))
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(file.Root.Attr("dt").Text(), file.Root.Attr("averages").Numbers, file.Root.Find("I").Attr("units").Text(), file.Notes)
	if want := `8,0 ns[1]µV[What follows row 1 of the table was cut short, and is left out. The column "state" has no values, and is left out.]`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestFaultsAreNamed(t *testing.T) {
	var withUnits strings.Builder
	for i := range maxLabels + 1 {
		fmt.Fprintf(&withUnits, "1.5,%d.5 mV\n", i)
	}
	for want, text := range map[string]string{
		`line 3 has "x1234.5" in column "I"`: replaced(clean, "1234", "x1234"),
		`line 2 has "0..5" in column "I"`:    replaced(clean, "0.5,", "0..5,"),
		`line 1 has "x" in column 1`:         "x,1.5,2\n1,2,3\n4,5,6\n",
		"line 3 has 1 cells":                 replaced(clean, "1234.5,0.003,e", "12"),
		"line 4 has 1 cells":                 replaced(clean, "-7", "excited\n-7"),
		"line 1 names 3 columns":             header + "1,2\n3,4\n",
		"commas both between":                "0,5,1,05\n1,25,3,5\n",
		"two columns the name":               "I,I\n1,2\n",
		"not closed":                         replaced(clean, "0.5", `"0.5`),
		"no rows of numbers":                 "Cooldown notes\nIt went well.\n",
		"unit in the header":                 "I,Q\n" + withUnits.String(),
		"limit of 16 MiB":                    strings.Repeat("1", maxLineBytes+1),
		"limit of 200000":                    strings.Repeat("1,", maxColumns+1),
	} {
		_, err := formattest.Open(t, Format, []byte(text))
		formattest.WantError(t, err, want)
	}
}

func FuzzOpen(f *testing.F) {
	for _, text := range savedWays {
		f.Add([]byte(text))
	}
	f.Add([]byte("0 1e-9 2e-9 3e-9 4e-9 5e-9 6e-9 7e-9\n1 2 1+2j 2 1 2 1 2\n"))
	formattest.Fuzz(f, Format)
}
