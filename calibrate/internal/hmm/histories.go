package hmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// history is one way that a shot can go. A history with one jump is a segment: its jump falls anywhere
// in one step, and its template lies between two nodes. A history with no jump has one node for both.
// A history with two jumps adds two segments and takes away the state between them.
type history struct {
	start, end    int
	jump          int     // the first, or −1
	opens, closes float64 // the first jump's step
	from, to      int     // nodes
	// For two jumps: the histories that it is made of.
	first, second, shared int
	secondJump            int // or −1
}

// family is the range of histories that start in one state: the stay, the single jumps, then the doubles.
type family struct{ stay, doubles, end int }

// catalogue lists a model's histories. It depends on the model's structure, not on its parameters.
type catalogue struct {
	histories []history
	families  []family
	nodes     int
}

func (m *Model) catalogue() *catalogue {
	c := &catalogue{nodes: m.States()}
	singles := make([][]history, len(m.Jumps))
	for j, jump := range m.Jumps {
		times := m.instants(jump)
		singles[j] = make([]history, len(times)-1)
		for k := range singles[j] {
			singles[j][k] = history{
				start: jump.From, end: jump.To, jump: j, opens: times[k], closes: times[k+1], from: c.nodes, to: c.nodes + 1, secondJump: -1,
			}
			c.nodes++
		}
		singles[j][len(times)-2].to = jump.From
	}
	c.histories = make([]history, 0, c.nodes)
	firstOf := make([]int, len(m.Jumps))
	for state := range m.States() {
		f := family{stay: len(c.histories)}
		c.histories = append(c.histories, history{start: state, end: state, jump: -1, from: state, to: state, secondJump: -1})
		for j, jump := range m.Jumps {
			if jump.From == state {
				firstOf[j], c.histories = len(c.histories), append(c.histories, singles[j]...)
			}
		}
		f.doubles = len(c.histories)
		for _, double := range m.Doubles {
			if m.Jumps[double[0]].From == state {
				c.addDoubles(singles[double[0]], singles[double[1]])
			}
		}
		f.end = len(c.histories)
		c.families = append(c.families, f)
	}
	for i := range c.histories {
		if h := &c.histories[i]; h.secondJump >= 0 {
			h.first, h.second, h.shared = firstOf[h.jump]+h.first, firstOf[h.secondJump]+h.second, c.families[m.Jumps[h.jump].To].stay
		}
	}
	return c
}

// addDoubles counts first and second within their own jumps, for catalogue to resolve.
func (c *catalogue) addDoubles(firsts, seconds []history) {
	c.histories = slices.Grow(c.histories, len(firsts)*len(seconds)/2)
	for i, h := range firsts {
		for k, second := range seconds {
			if second.opens >= h.closes {
				h.end, h.secondJump, h.first, h.second = second.end, second.jump, i, k
				c.histories = append(c.histories, h)
			}
		}
	}
}

// priors gives each history's probability, given its starting state.
func (c *catalogue) priors(m *Model) []float64 {
	exits, secondExits := make([]float64, m.States()), make([]float64, len(m.Jumps))
	for _, jump := range m.Jumps {
		exits[jump.From] += jump.Rate
	}
	for _, double := range m.Doubles {
		secondExits[double[0]] += m.Repeat * m.Jumps[double[1]].Rate
	}
	// within is the chance of a jump at rate in a step, for a state left at total rate since the given time.
	within := func(rate, total, since float64, step history) float64 {
		start, end := max(since, step.opens), max(since, step.closes)
		return rate / total * math.Exp(-total*(start-since)) * -math.Expm1(-total*(end-start))
	}
	priors := make([]float64, len(c.histories))
	for i, h := range c.histories {
		if h.jump < 0 {
			priors[i] = math.Exp(-exits[h.start] * max(0, m.Length()-m.Prepared))
			continue
		}
		priors[i] = within(m.Jumps[h.jump].Rate, exits[h.start], m.Prepared, h)
		// A second jump within the first one's step counts as none.
		since := h.closes
		if h.secondJump < 0 {
			priors[i] *= math.Exp(-secondExits[h.jump] * (m.Length() - since))
		} else {
			priors[i] *= within(m.Repeat*m.Jumps[h.secondJump].Rate, secondExits[h.jump], since, c.histories[h.second])
		}
	}
	return priors
}

func (c *catalogue) logPriors(m *Model) []float64 {
	logs := c.priors(m)
	for i, p := range logs {
		logs[i] = math.Log(max(p, 1e-300))
	}
	return logs
}

// middle is the template of a history of at most one jump, with that jump in the middle of its step.
func (h history) middle(nodes [][]float64) []float64 {
	mean := floats.AddTo(make([]float64, len(nodes[0])), nodes[h.from], nodes[h.to])
	floats.Scale(0.5, mean)
	return mean
}
