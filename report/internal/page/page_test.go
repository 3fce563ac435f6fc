package page

import (
	"math"
	"testing"

	"qreplay/internal/summary"
)

func estimate(value, reach float64) *summary.Estimate {
	return new(summary.Normal(value, reach/summary.Z95))
}

func TestScatterBetweenFilesWidensARunsInterval(t *testing.T) {
	// Student's t for 2 degrees of freedom is 4.303, and these have a standard deviation of 1.
	mean := typical([]*summary.Estimate{estimate(9, 0.01), nil, estimate(10, 0.01), estimate(11, 0.01)})
	if math.Abs(mean.Value-10) > 1e-12 || math.Abs(mean.High-10-4.303/math.Sqrt(3)) > 1e-3 {
		t.Errorf("got %+v", mean)
	}
}

func TestKernelsAreTurnedToTheReadoutAxis(t *testing.T) {
	r := summary.Result{Figures: &summary.Figures{}}
	r.IQAngle = estimate(math.Atan2(-4, 3), 0.01)
	r.Figures.Kernels = map[summary.Filter]summary.Trace{summary.Boxcar: {Time: []float32{0}, I: []float32{0.6}, Q: []float32{-0.8}}}
	figures := result{&r}.kernelFigures()
	if along, across := figures[0].Chart.Series[0].Y[0], figures[1].Chart.Series[0].Y[0]; math.Abs(along-1) > 1e-6 || math.Abs(across) > 1e-6 {
		t.Errorf("a kernel along the axis has parts %g and %g", along, across)
	}
}

func TestEllipseIsTwoSigmaFromTheCentre(t *testing.T) {
	outline := ellipse(summary.Blob{Centre: [2]float64{1, -2}, Covariance: [2][2]float64{{4, -1.5}, {-1.5, 1}}}, 1)
	for i := range outline.X {
		x, y := outline.X[i]-1, outline.Y[i]+2
		if squared := (x*x + 3*x*y + 4*y*y) / 1.75; math.Abs(squared-4) > 1e-9 {
			t.Fatalf("point %d is %g σ out", i, math.Sqrt(squared))
		}
	}
}

func TestBoundaryIsDrawnBetweenTheStates(t *testing.T) {
	cloud := summary.Curve{X: []float32{0.004}, Y: []float32{0.01}}
	r := summary.Result{Input: summary.Input{Unit: "V"}, Figures: &summary.Figures{Clouds: []summary.Curve{cloud}}, Filters: map[summary.Filter]summary.FilterResult{}}
	r.Filters[summary.Boxcar] = summary.FilterResult{Boundary: &summary.Boundary{Angle: 0.6, Level: 0.005}}
	if rule := (result{&r}).cloudFigure().Chart.Rules[0]; rule.Turn != 0.6 || rule.Value != 5 {
		t.Errorf("the rule is %+v, on axes in mV", rule)
	}
}
