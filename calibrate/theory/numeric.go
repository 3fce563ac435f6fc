package theory

import "math"

// normalDensity is the standard normal density φ.
func normalDensity(z float64) float64 { return math.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi) }

// tail is the probability that a standard normal variable exceeds z.
func tail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// scaledTail is exp(logScale)·tail(z), also where the first factor would overflow and the second underflow.
func scaledTail(logScale, z float64) float64 {
	if z < 8 {
		return math.Exp(logScale) * tail(z)
	}
	inverseMills := z // by Laplace's continued fraction
	for n := 16.0; n > 0; n-- {
		inverseMills = z + n/inverseMills
	}
	return math.Exp(logScale-z*z/2) / (math.Sqrt2 * math.SqrtPi * inverseMills)
}

// peak finds the maximum of a function with one hump, by golden section, to a millionth of the range.
func peak(f func(float64) float64, low, high float64) float64 {
	const shrink = math.Phi - 1
	left, right := high-shrink*(high-low), low+shrink*(high-low)
	fLeft, fRight := f(left), f(right)
	for range 28 {
		if fLeft > fRight {
			high, right, fRight = right, left, fLeft
			left = high - shrink*(high-low)
			fLeft = f(left)
		} else {
			low, left, fLeft = left, right, fRight
			right = low + shrink*(high-low)
			fRight = f(right)
		}
	}
	return (low + high) / 2
}
