package page

import (
	"cmp"
	"math"
	"slices"

	"qreplay/internal/summary"
	"qreplay/internal/text"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

func (r result) cloudFigure() document.Figure {
	data := r.figures()
	largest, planar := 0.0, false
	for _, cloud := range data.Clouds {
		largest = max(largest, peak(cloud.X, cloud.Y))
		planar = planar || len(cloud.Y) > 0
	}
	unit := r.signalUnit(largest)
	if !planar {
		return r.lineCloudFigure(unit)
	}
	plot := chart.Chart{X: chart.Axis{Label: unit.Label("I")}, Y: chart.Axis{Label: unit.Label("Q")}, EqualScales: true}
	for state, cloud := range data.Clouds {
		series := preparedLook(state, len(data.Clouds)).Series(scaled(cloud.X, unit.Factor), scaled(cloud.Y, unit.Factor))
		series.Style = chart.Cloud
		plot.Series = append(plot.Series, series)
	}
	help := r.cloudHelp()
	for _, blob := range data.Blobs {
		plot.Series = append(plot.Series, ellipse(blob, unit.Factor))
	}
	if line := r.boundary(); line != nil {
		plot.Rules = []chart.Rule{{Name: "Threshold", Value: line.Level * unit.Factor, Turn: line.Angle}}
	}
	if len(data.Blobs) > 0 {
		help += " Each ellipse is a fitted blob at 2σ, which holds 86% of its shots."
	}
	return document.Figure{Name: "iq-clouds", Title: "Shots in the I/Q plane", Help: help, Chart: plot}
}

// boundary is the line between ground and excited in the plane of the clouds, or nil.
func (r result) boundary() *summary.Boundary {
	line := cmp.Or(r.Filters[summary.Threshold].Boundary, r.Filters[summary.Boxcar].Boundary)
	if line == nil || !finite(line.Angle) || !finite(line.Level) {
		return nil
	}
	return line
}

// decisionRule spells out the boundary, to a small part of the distance between the states.
func (r result) decisionRule() string {
	line := r.boundary()
	if line == nil {
		return ""
	}
	unit, digits := r.levelUnit(), 3
	if known(r.Noise) && r.Noise.Value > 0 {
		digits += int(min(8, math.Log10(max(1, math.Abs(line.Level)/r.Noise.Value))))
	}
	switch {
	case r.Input.Channels > 1:
		return "I cos θ + Q sin θ > " + unit.Format(line.Level, digits) + ", with θ = " + format.Degrees.Format(line.Angle, digits+1)
	case math.Cos(line.Angle) < 0:
		return "the signal < " + unit.Format(-line.Level, digits)
	}
	return "the signal > " + unit.Format(line.Level, digits)
}

func (r result) decisionLead() string {
	if r.threeOutcomes() {
		return "Excited rather than ground if "
	}
	return "Excited if "
}

func (r result) cloudHelp() string {
	total := 0
	for _, cloud := range r.figures().Clouds {
		total += len(cloud.X)
	}
	help := "A sample of " + text.Counted(total, "shot")
	if !r.integrated() {
		help += ", each the mean over the boxcar's window"
	}
	return help + "."
}

// ellipse outlines a blob at 2σ: the unit circle through the Cholesky factor of its covariance.
func ellipse(blob summary.Blob, factor float64) chart.Series {
	const corners = 48
	a := math.Sqrt(blob.Covariance[0][0])
	b := blob.Covariance[1][0] / a
	c := math.Sqrt(max(0, blob.Covariance[1][1]-b*b))
	look := format.State(blob.State)
	series := chart.Series{Name: look.Name + " blob", Style: chart.Outline, Colour: chart.Black, Unlisted: true}
	if blob.State < 0 {
		series.Colour = look.Colour
		series.Unlisted = false
	}
	for i := range corners + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / corners)
		series.X = append(series.X, factor*(blob.Centre[0]+2*a*cos))
		series.Y = append(series.Y, factor*(blob.Centre[1]+2*(b*cos+c*sin)))
	}
	return series
}

// lineCloudFigure shows one channel's integrated shots as a histogram.
func (r result) lineCloudFigure(unit format.Unit) document.Figure {
	const bins = 60
	data := r.figures()
	h := summary.Histogram{Low: math.Inf(1), High: math.Inf(-1)}
	shots := make([][]float64, len(data.Clouds))
	for state, cloud := range data.Clouds {
		shots[state] = slices.DeleteFunc(scaled(cloud.X, unit.Factor), func(x float64) bool { return !finite(x) })
		for _, x := range shots[state] {
			h.Low = min(h.Low, x)
			h.High = max(h.High, x)
		}
	}
	if h.Low >= h.High {
		return document.Figure{}
	}
	for _, values := range shots {
		counts := make([]int, bins)
		for _, x := range values {
			counts[min(bins-1, int(bins*(x-h.Low)/(h.High-h.Low)))]++
		}
		h.Counts = append(h.Counts, counts)
	}
	plot := histogramChart(h, unit.Label("Signal"))
	if line := r.boundary(); line != nil {
		plot.Rules = []chart.Rule{{Name: "Threshold", Value: line.Level * unit.Factor * math.Cos(line.Angle)}}
	}
	return document.Figure{Name: "integrated-shots", Title: "Integrated shots", Help: r.cloudHelp(), Chart: plot}
}
