package page

import (
	"math"

	"qreplay/internal/iq"
	"qreplay/internal/summary"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/format"
)

// quantity is a figure that reports follow from one result to the next: along a sweep, a night or a comparison.
type quantity struct {
	name    string
	of      func(result) *summary.Estimate
	unit    format.Unit // one that has no Factor gets the SI prefix that suits the values
	angle   bool
	counted bool // a plain share of shots, whose interval a table can leave out
}

var (
	fidelity   = quantity{name: "F", unit: format.Percent, of: func(r result) *summary.Estimate { return r.best().Fidelity }}
	assignment = quantity{name: "Assignment fidelity", unit: format.Percent, of: func(r result) *summary.Estimate { return r.best().Assignment }}
	snr        = quantity{name: "SNR", unit: format.Plain, of: func(r result) *summary.Estimate { return r.SNR }}
	snrRate    = quantity{name: "SNR rate", unit: perMicrosecond, of: func(r result) *summary.Estimate { return r.SNRPerSecond }}
	t1         = quantity{name: "T1", unit: format.Unit{Symbol: "s"}, of: func(r result) *summary.Estimate { return r.T1 }}
	t1Samples  = quantity{name: "T1", unit: format.Unit{Symbol: "samples", Factor: 1}, of: func(r result) *summary.Estimate { return r.T1Samples }}
	thermal    = quantity{name: "Thermal population", unit: format.Percent, of: func(r result) *summary.Estimate { return r.ifModelHolds(r.Thermal) }}
	prepError  = quantity{name: "Excited preparation error", unit: format.Percent, of: func(r result) *summary.Estimate { return r.ifModelHolds(r.ExcitedPrepError) }}
	separation = quantity{name: "Separation", unit: format.Unit{Symbol: "σ", Factor: 1}, of: func(r result) *summary.Estimate { return r.Separation }}
	iqAngle    = quantity{name: "I/Q angle", unit: format.Degrees, angle: true, of: func(r result) *summary.Estimate { return r.IQAngle }}

	readoutError = quantity{name: "Error 1 − F", unit: format.Percent, of: func(r result) *summary.Estimate { return complement(r.best().Fidelity) }}

	perMicrosecond     = format.Unit{Symbol: "/µs", Factor: 1e-6}
	perThousandSamples = format.Unit{Symbol: "/1000 samples", Factor: 1000}
)

const separationMeaning = "The distance between the ground and excited blobs, in units of their width."

func (q quantity) values(results []result) []*summary.Estimate {
	values := make([]*summary.Estimate, len(results))
	for i, r := range results {
		values[i] = q.of(r)
	}
	return values
}

// unitFor chooses one unit for all the values, by their median.
func (q quantity) unitFor(values ...*summary.Estimate) format.Unit {
	if q.unit.Factor != 0 {
		return q.unit
	}
	var sizes []float64
	for _, e := range values {
		if size(e) > 0 {
			sizes = append(sizes, size(e))
		}
	}
	if sizes == nil {
		return format.Prefixed(q.unit.Symbol, 0)
	}
	return format.Prefixed(q.unit.Symbol, iq.Median(sizes))
}

// text shows a result's value with its interval.
func (q quantity) text(r result) string { return q.unitFor(q.of(r)).Text(q.of(r)) }

// estimateSeries plots values with their intervals.
func estimateSeries(look format.Look, style chart.Style, x []float64, values []*summary.Estimate, unit format.Unit) chart.Series {
	series := look.Series(x, nil)
	series.Style = style
	for _, e := range values {
		shown := inUnit(e, unit)
		series.Y = append(series.Y, shown.Value)
		series.Low = append(series.Low, shown.Low)
		series.High = append(series.High, shown.High)
	}
	return series
}

// inUnit is all NaN for nil.
func inUnit(e *summary.Estimate, unit format.Unit) summary.Estimate {
	if e == nil {
		return summary.Estimate{Value: math.NaN(), Low: math.NaN(), High: math.NaN()}
	}
	return e.Scaled(unit.Factor)
}

func scaled(values []float32, factor float64) []float64 {
	out := make([]float64, len(values))
	for i, v := range values {
		out[i] = float64(v) * factor
	}
	return out
}

// complement is 1 − e.
func complement(e *summary.Estimate) *summary.Estimate {
	if e == nil {
		return nil
	}
	return &summary.Estimate{Value: 1 - e.Value, Low: 1 - e.High, High: 1 - e.Low}
}
