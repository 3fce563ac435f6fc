package chart

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func number(text string) float64 {
	value, err := strconv.ParseFloat(strings.ReplaceAll(text, "−", "-"), 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

// A reader finds a value by the tick labels alone. So does this test.
func TestDotsLieWhereTheLabelsSay(t *testing.T) {
	for _, log := range []bool{false, true} {
		c := Chart{X: Axis{Log: log}, Series: []Series{{Style: Points, X: []float64{20, 100, 500}, Y: []float64{-40, 0, 60}}}}
		svg := string(c.Draw("title", Fine).SVG)
		place := func(label string) (x, y float64) {
			match := regexp.MustCompile(`<text x="([\d.]+)" y="([\d.]+)">` + label + `<`).FindStringSubmatch(svg)
			if match == nil {
				t.Fatalf("no label %s in %s", label, svg)
			}
			return number(match[1]), number(match[2]) - 4.5 // the text's middle is above its baseline
		}
		x, _ := place("500")
		_, y := place("60")
		dots := regexp.MustCompile(`M([\d.]+) ([\d.]+)h0`).FindAllStringSubmatch(svg, -1)
		if len(dots) != 3 || math.Hypot(number(dots[2][1])-x, number(dots[2][2])-y) > 0.2 || number(dots[0][2]) < y {
			t.Errorf("log %t: (500, 60) should be at (%g, %g), above the first dot: %v", log, x, y, dots)
		}
	}
}

func TestLabelsStateTheirValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		span := math.Pow(10, rapid.Float64Range(-12, 12).Draw(t, "log of the span"))
		low := span * rapid.Float64Range(-1e6, 1e6).Draw(t, "start over span")
		ticks := (&scale{axis: &Axis{}, extent: extent{low, low + span}}).ticks(7)
		if len(ticks) < 2 {
			t.Fatalf("only the ticks %v", ticks)
		}
		for _, tick := range ticks {
			if !(math.Abs(number(tick.Label)-tick.Value) < 1e-6*span) {
				t.Fatalf("%g is labelled %s", tick.Value, tick.Label)
			}
		}
	})
}

func TestLogAndClockLabels(t *testing.T) {
	zone := time.FixedZone("", 2*3600)
	evening := float64(time.Date(2025, 3, 1, 21, 10, 0, 0, zone).Unix())
	for want, s := range map[string]scale{
		"0.1 0.2 0.5 1 2 5":       {axis: &Axis{Log: true}, extent: extent{-1, 0.8}},
		"10⁻¹² 10⁻⁸ 10⁻⁴ 10⁰ 10⁴": {axis: &Axis{Log: true}, extent: extent{-13, 7}},
		"22:00 2 Mar 02:00 04:00": {axis: &Axis{Clock: zone}, extent: extent{evening, evening + 8*3600}},
	} {
		var labels []string
		for _, tick := range s.ticks(5) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestEqualScalesKeepACircleRound(t *testing.T) {
	for _, x := range [][]float64{{0, 1e-3}, {-50000, 70000}} {
		c := newCanvas(&Chart{EqualScales: true, Series: []Series{{X: x, Y: []float64{3, 4}}}})
		if ratio := (c.x.pixel(1e-4) - c.x.pixel(0)) / (c.y.pixel(3) - c.y.pixel(3+1e-4)); math.Abs(ratio-1) > 1e-6 {
			t.Errorf("a unit of x is %g times a unit of y", ratio)
		}
	}
}

func TestAwkwardDataStillDraws(t *testing.T) {
	awkward := rapid.SampledFrom([]float64{0, 1, 1, -1, 1e-300, 1e300, -1e300, 5e-324, math.MaxFloat64, math.NaN(), math.Inf(1)})
	rapid.Check(t, func(t *rapid.T) {
		list := func(name string) []float64 { return rapid.SliceOfN(awkward, 0, 4).Draw(t, name) }
		c := Chart{
			X: Axis{Log: rapid.Bool().Draw(t, "log x")}, Y: Axis{Log: rapid.Bool().Draw(t, "log y")}, EqualScales: rapid.Bool().Draw(t, "equal"),
			Series: []Series{{Style: Style(rapid.IntRange(0, int(Rings)).Draw(t, "style")), X: list("x"), Y: list("y"), Z: list("z"), Low: list("low"), High: list("high")}},
		}
		if c.Series[0].Style == Cells {
			c.Z = &Axis{}
		}
		if _, err := json.Marshal(c.Draw("", Coarse).Readings); err != nil {
			t.Fatal(err)
		}
		if out := slices.Concat(c.Draw("", Fine).SVG, c.CSV()); regexp.MustCompile(`NaN|Inf|[ML]-?\d{8}`).Match(out) {
			t.Fatalf("%s", out)
		}
	})
}

func TestCSV(t *testing.T) {
	c := Chart{X: Axis{Label: "Time (ns)"}, Y: Axis{Label: "=F"}, Series: []Series{
		{Name: "a, b", X: []float64{1, 2}, Y: []float64{-0.5, math.NaN()}, Low: []float64{-1, 3}, High: []float64{0, math.NaN()}},
		{Name: "bins", Style: Steps, X: []float64{0, 10, 30}, Y: []float64{7, 0}},
	}}
	const want = "series,Time (ns),'=F,low,high\n\"a, b\",1,-0.5,-1,0\n\"a, b\",2,,3,\nbins,5,7,,\nbins,20,0,,\n"
	if got := string(c.CSV()); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestCellsTileTheFrameAndDarkenWithTheirValue(t *testing.T) {
	c := Chart{Z: &Axis{Label: "z"}, Series: []Series{{Style: Cells, X: []float64{0, 1, 0, 1}, Y: []float64{5, 5, 7, 7}, Z: []float64{0, 0.5, math.NaN(), 1}}}}
	drawn := c.Draw("", Fine)
	x := drawn.Readings.X
	left, middle, right := x.From, (x.From+x.To)/2, x.To
	for _, want := range []string{
		fmt.Sprintf(`fill="%s" d="M%g 118H%gV228H%[2]g"`, shade(0), left, middle),
		fmt.Sprintf(`fill="%s" d="M%g 8H%gV118H%[2]g"`, shade(shades-1), middle, right),
	} {
		if !strings.Contains(string(drawn.SVG), want) {
			t.Errorf("no cell %s", want)
		}
	}
	if got := string(c.CSV()); got != "series,,,z\n,0,5,0\n,1,5,0.5\n,0,7,\n,1,7,1\n" {
		t.Errorf("the CSV is %q", got)
	}
}
