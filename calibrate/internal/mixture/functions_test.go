package mixture

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"qreplay/internal/summary"
)

func TestTabulatedFunctionsAgreeWithPackageMath(t *testing.T) {
	for x := -699.0; x < 699; x += 0.0731 {
		near(t, "exp", fastExp(x)/math.Exp(x), 1, 1e-10)
		near(t, "log", fastLog(math.Exp(x)), x, 1e-12)
	}
	for x := -7.99; x < normalHigh; x += 0.00731 {
		tolerance := 1e-4
		if math.Abs(x) < 4 {
			tolerance = 1e-7
		}
		above, density := normal(x)
		near(t, "upper tail", above/(math.Erfc(x/math.Sqrt2)/2), 1, tolerance)
		near(t, "density", density/(math.Exp(-x*x/2)/math.Sqrt(2*math.Pi)), 1, tolerance)
	}
}

func TestStudentFactorAgreesWithGonum(t *testing.T) {
	for _, freedom := range []float64{6, 18, 1000} {
		near(t, "factor", studentFactor(freedom), distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975)/summary.Z95, 0.001)
	}
}
