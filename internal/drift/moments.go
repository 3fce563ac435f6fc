package drift

import (
	"errors"
	"slices"

	"qreplay/internal/iq"
)

// Moments summarise a run's shots by how they were prepared and assigned. They are not safe for concurrent use.
type Moments struct {
	Origin iq.Point `json:"origin"` // the first shot
	// Classes has a row for each preparation, then one for unlabelled shots.
	// It has a column for each assigned state, then one for leaked shots.
	Classes [][]Class `json:"classes"`

	started bool
}

// Class adds to Sums what the error of a width needs. With d the shot less the origin, Third is Σ|d|²·d and Fourth Σ|d|⁴.
type Class struct {
	Sums
	Third  iq.Point `json:"third,omitzero"`
	Fourth float64  `json:"fourth,omitzero"`
}

// NewMoments takes the number of prepared states, two or more.
func NewMoments(states int) *Moments {
	m := &Moments{Classes: make([][]Class, states+1)}
	for row := range m.Classes {
		m.Classes[row] = make([]Class, states+1)
	}
	return m
}

func (m *Moments) states() int { return len(m.Classes) - 1 }

// Add counts a shot, unless it is not finite. A preparation that is none of the states, such as −1, means unlabelled.
// An assignment that is none of them means leaked.
func (m *Moments) Add(prepared, assigned int, z iq.Point) {
	if !iq.Finite(z[0] + z[1]) {
		return
	}
	if !m.started {
		if m.started = true; m.empty() {
			m.Origin = z
		}
	}
	last := uint(m.states())
	c := &m.Classes[min(uint(prepared), last)][min(uint(assigned), last)]
	i, q := z[0]-m.Origin[0], z[1]-m.Origin[1]
	square := i*i + q*q
	c.add(i, q)
	c.Third[0] += square * i
	c.Third[1] += square * q
	c.Fourth += square * square
}

func (m *Moments) empty() bool {
	return !slices.ContainsFunc(m.Classes, func(row []Class) bool { return total(row).Shots > 0 })
}

// Validate reports what is wrong with stored Moments.
func (m *Moments) Validate() error {
	if m.states() < 2 || slices.ContainsFunc(m.Classes, func(row []Class) bool { return len(row) != len(m.Classes) }) {
		return errors.New("the reference moments are not a square table for two or more states")
	}
	for _, row := range m.Classes {
		for _, c := range row {
			finite := iq.Finite(m.Origin[0], m.Origin[1], c.Shots, c.First[0], c.First[1],
				c.Second.II, c.Second.IQ, c.Second.QQ, c.Third[0], c.Third[1], c.Fourth)
			if !finite || min(c.Shots, c.Second.II, c.Second.QQ, c.Fourth) < 0 {
				return errors.New("a reference moment is negative or not finite")
			}
		}
	}
	return nil
}

func (c Class) plus(weight float64, o Class) Class {
	return Class{c.Sums.plus(weight, o.Sums), iq.Along(c.Third, weight, o.Third), c.Fourth + weight*o.Fourth}
}

func total(classes []Class) (sum Class) {
	for _, c := range classes {
		sum = sum.plus(1, c)
	}
	return sum
}

// cloud is a class of shots in the signal's own coordinates.
type cloud struct {
	shots float64
	mean  iq.Point
	cov   iq.Cov
	// restless is the relative variance of the squared distance from the mean: 1 for a round Gaussian, 2 in one channel.
	// It is 0 only if every shot has the same value.
	restless float64
	rounding float64
}

func (c Class) cloud(origin iq.Point) cloud {
	mean, second := c.mean(), c.Second.Scaled(1/c.Shots)
	square, trace := iq.Dot(mean, mean), second.II+second.QQ
	fourth := (c.Fourth-4*iq.Dot(c.Third, mean))/c.Shots + 4*second.Form(mean) + 2*square*trace - 3*square*square
	restless := 0.0
	if spread := trace - square; spread > c.rounding() {
		restless = max(1e-9, fourth/(spread*spread)-1)
	}
	return cloud{c.Shots, iq.Along(origin, 1, mean), c.cov(), restless, c.rounding()}
}

// mixOfStates finds the shares of the preparations that best explain how unlabelled shots were assigned,
// by expectation-maximisation.
func (m *Moments) mixOfStates(unlabelled []Class) []float64 {
	shares := slices.Repeat([]float64{1}, m.states())
	for range 500 {
		next := make([]float64, len(shares))
		for assigned, c := range unlabelled {
			var sum float64
			for prep, share := range shares {
				sum += share * m.rate(prep, assigned)
			}
			for prep, share := range shares {
				if sum > 0 {
					next[prep] += c.Shots * share * m.rate(prep, assigned) / sum
				}
			}
		}
		shares = next
	}
	return shares
}

func (m *Moments) rate(prepared, assigned int) float64 {
	var shots float64
	for i := range m.Classes[prepared] {
		shots += m.Classes[prepared][i].Shots
	}
	return m.Classes[prepared][assigned].Shots / max(1, shots)
}

// mixed is the class that an assignment would hold for the given numbers of each preparation. Its count is the
// number of shots that would fix its mean as well.
func (m *Moments) mixed(shares []float64, assigned int) Class {
	var sum Class
	var squares float64
	for prep, share := range shares {
		c, weight := m.Classes[prep][assigned], share/max(1, total(m.Classes[prep]).Shots)
		sum, squares = sum.plus(weight, c), squares+weight*weight*c.Shots
	}
	if squares == 0 {
		return Class{}
	}
	return Class{}.plus(sum.Shots/squares, sum)
}
