package mixture

import "math"

// A fit spends most of its time in exp, log and the normal distribution. These versions expand about the nearest
// entry of a table, and are several times as fast as package math's. Their errors are far below any sampling error.

const (
	sqrt2Pi = 2.5066282746310002

	expEntries = 64  // per power of two
	logEntries = 128 // per power of two
	// The normal table runs from normalLow to normalHigh, with normalEntries per unit.
	normalLow, normalHigh, normalEntries = -8, 17, 64
)

var (
	expTable    [expEntries]uint64 // the bits of 2^(k/expEntries)
	logTable    [logEntries]struct{ inverse, log float64 }
	normalTable [(normalHigh-normalLow)*normalEntries + 1]struct{ above, density float64 }
)

func init() {
	for k := range expTable {
		expTable[k] = math.Float64bits(math.Exp2(float64(k) / expEntries))
	}
	for k := range logTable {
		middle := 1 + (float64(k)+0.5)/logEntries
		logTable[k].inverse = 1 / middle
		logTable[k].log = math.Log(middle)
	}
	for k := range normalTable {
		x := normalLow + float64(k)/normalEntries
		normalTable[k].above = math.Erfc(x/math.Sqrt2) / 2
		normalTable[k].density = math.Exp(-x*x/2) / sqrt2Pi
	}
}

// fastExp is eˣ for |x| < 700, to one part in 10¹⁰.
func fastExp(x float64) float64 {
	const bias = 1024 * expEntries // keeps n positive, so that the conversion rounds down
	n := int64(x*(expEntries/math.Ln2)+(bias+0.5)) - bias
	r := x - float64(n)*(math.Ln2/expEntries)
	return math.Float64frombits(expTable[n&(expEntries-1)]+uint64(n>>6)<<52) * (1 + r + r*r*(0.5+r*(1.0/6)))
}

// fastLog is ln x for a positive, finite x that is not subnormal, to within 10⁻¹².
func fastLog(x float64) float64 {
	const fraction, one = 1<<52 - 1, 1023 << 52
	bits := math.Float64bits(x)
	entry := &logTable[bits>>45&(logEntries-1)]
	r := math.Float64frombits(bits&fraction|one)*entry.inverse - 1
	return float64(int64(bits>>52)-1023)*math.Ln2 + entry.log + (r - r*r*(0.5-r*(1.0/3-r*0.25)))
}

// normal gives the standard normal's probability above x, and its density at x.
// Both are good to one part in 10⁷ within 4σ, and to one in 10⁴ up to normalHigh.
func normal(x float64) (above, density float64) {
	if x < normalLow {
		return 1, 0
	}
	if !(x < normalHigh) {
		return 0, 0
	}
	k := int((x-normalLow)*normalEntries + 0.5)
	node := normalLow + float64(k)*(1.0/normalEntries)
	d := x - node
	// The density is that at the node times 1 + first + second + third, from the Hermite polynomials.
	first := -node * d
	second := (first*first - d*d) * 0.5
	third := first * (second - d*d) * (1.0 / 3)
	entry := &normalTable[k]
	above = entry.above - entry.density*d*(1+first*0.5+second*(1.0/3)+third*0.25)
	return above, entry.density * (1 + first + second + third)
}

// normalBelow is Φ(x).
func normalBelow(x float64) float64 {
	below, _ := normal(-x)
	return below
}
