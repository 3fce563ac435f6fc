package hmm

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// drawn is one history of the general model, in continuous time.
type drawn struct {
	start     int
	firstJump int // or −1
	// weight is the probability that it stands for, given its start.
	weight float64
	// mean is its features less Ground, and shares the share of each bin that it spends in each level.
	// The next draw overwrites both.
	mean, shares []float64
}

// average takes the mean over a bin of a property of the levels. A nil one is 1 for all.
func (h *drawn) average(b int, ofLevel []float64) float64 {
	if ofLevel == nil {
		return 1
	}
	return floats.Dot(ofLevel, h.shares[b*len(ofLevel):(b+1)*len(ofLevel)])
}

// drawer draws histories that are spread evenly over those of a general model, and are the same every time.
type drawer struct {
	*Model
	poses  []pose
	posed  []*Model
	shifts [][]float64 // each pose's ground record less the model's
	// For each level and bin: the rate of leaving it, and how much of a transient is left at the bin's end and on average.
	exits       [][]float64
	fade, faded [][]complex128

	random *rand.Rand
	source *rand.PCG
	drawn
}

func newDrawer(m *Model) *drawer {
	d := &drawer{Model: m, poses: m.General.Jitter.poses(), source: rand.NewPCG(0, 0)}
	d.random = rand.New(d.source)
	d.mean, d.shares = make([]float64, m.Features()), make([]float64, m.Bins()*m.States())
	for _, p := range d.poses {
		posed := m.posed(p)
		d.posed = append(d.posed, posed)
		d.shifts = append(d.shifts, floats.SubTo(make([]float64, m.Features()), posed.Ground, m.Ground))
	}
	for level := range m.States() {
		response, exits := m.response(Jump{To: level}), make([]float64, m.Bins())
		for j := range m.Jumps {
			for b := 0; b < m.Bins() && m.Jumps[j].From == level; b++ {
				exits[b] += m.rateAt(&m.Jumps[j], b) * m.exposure(b) / m.Width(b)
			}
		}
		d.exits, d.fade, d.faded = append(d.exits, exits), append(d.fade, response.fade), append(d.faded, response.mean)
	}
	return d
}

// stays is the probability that a shot never leaves its start.
func (d *drawer) stays(start int) float64 {
	var events float64
	for b, rate := range d.exits[start] {
		events += rate * d.Width(b)
	}
	return math.Exp(-events)
}

// evenly gives the i-th value, in one of a few dimensions, of a sequence that fills the unit cube evenly (Kronecker's).
func evenly(i, dimension int) float64 {
	steps := [...]float64{math.Phi, math.Sqrt2, 1.7320508075688772, 2.6457513110645907}
	_, fraction := math.Modf(0.5 + float64(i)*steps[dimension])
	return fraction
}

// pickPose gives the i-th of a sequence of poses that follows their shares.
func (d *drawer) pickPose(i int) int {
	return drawIndex(len(d.poses), float32(evenly(i, 0)), func(g int) float32 { return float32(d.poses[g].share) })
}

// stay draws the history that never jumps.
func (d *drawer) stay(start, pose int, weight float64) *drawn {
	d.follow(start, pose, 0, math.Inf(1))
	d.weight = weight
	return &d.drawn
}

// jump draws the i-th of n histories that do jump. They crowd toward early jumps, which cause most of the errors.
func (d *drawer) jump(start, i, n int) *drawn {
	const crowding = 1.5
	jumps, place := 1-d.stays(start), (float64(i)+0.5)/float64(n)
	d.follow(start, d.pickPose(i), i, -math.Log1p(-jumps*math.Pow(place, crowding)))
	d.weight = jumps * (math.Pow(float64(i+1)/float64(n), crowding) - math.Pow(float64(i)/float64(n), crowding))
	return &d.drawn
}

// follow sets the i-th history from a start. It first jumps when its rate of leaving has summed to patience.
// A jump adds the gap between the levels to the transient, which dies away at the new level's pole.
func (d *drawer) follow(start, pose, i int, patience float64) {
	m, level, jumps := d.posed[pose], start, 0
	d.start, d.firstJump = start, -1
	d.source.Seed(uint64(i), uint64(start))
	clear(d.shares)
	var transient complex128
	for b := range m.Bins() {
		width := m.Width(b)
		var area complex128
		for left := width; left > 0; {
			span, jumping := left, patience < left*d.exits[level][b]
			if jumping {
				span = patience / d.exits[level][b]
			}
			fade, faded := d.fade[level][b], d.faded[level][b]*complex(width, 0)
			if span < width {
				pole := complex(m.CavityRate, m.Detuning[level])
				fade = cmplx.Exp(-pole * complex(span, 0))
				faded = (1 - fade) / pole
			}
			area += m.ContrastAt(level, b)*complex(span, 0) + transient*faded
			if transient *= fade; squared(transient) < 1e-30 {
				transient = 0
			}
			d.shares[b*m.States()+level] += span / width
			left -= span
			patience -= span * d.exits[level][b]
			if jumping {
				j := d.pickJump(level, b, d.uniform(i, 2*jumps+1))
				transient += m.gapAt(m.Jumps[j], float64(m.Edges[b+1])-left, b)
				if level = m.Jumps[j].To; jumps == 0 {
					d.firstJump = j
				}
				jumps++
				patience = -math.Log(d.uniform(i, 2*jumps))
			}
		}
		m.observe(d.mean, b, area*complex(1/width, 0))
	}
	floats.Add(d.mean, d.shifts[pose])
}

// uniform gives the i-th history's first few random numbers from the even sequence.
func (d *drawer) uniform(i, dimension int) float64 {
	if dimension < 4 {
		return evenly(i, dimension)
	}
	return 1 - d.random.Float64()
}

func (d *drawer) pickJump(level, b int, uniform float64) int {
	rate := func(j int) float32 {
		if d.Jumps[j].From != level {
			return 0
		}
		return float32(d.rateAt(&d.Jumps[j], b) * d.exposure(b) / d.Width(b) / d.exits[level][b])
	}
	return drawIndex(len(d.Jumps), float32(uniform), rate)
}

// shareDraws gives each start a number of histories that stay and of ones that jump, under two preparations.
// Going by the root of the probability gives the rare kinds enough.
func (d *drawer) shareDraws(lower, upper, total int, stayEffort float64) (stays, jumps []int) {
	var efforts []float64
	for start := range d.States() {
		share, stay := d.Start[lower][start]+d.Start[upper][start], d.stays(start)
		efforts = append(efforts, stayEffort*math.Sqrt(share*stay), math.Sqrt(share*(1-stay)))
	}
	floats.Scale(float64(total)/floats.Sum(efforts), efforts)
	for start := range d.States() {
		stays, jumps = append(stays, 1+int(efforts[2*start])), append(jumps, 1+int(efforts[2*start+1]))
	}
	return stays, jumps
}

// drawTwoClass stands for a general model by a few hundred of its histories, in noise that is the same for all of them.
func drawTwoClass(m *Model, lower, upper int) *TwoClass {
	const histories = 384
	c, d := &TwoClass{Model: m.Clone()}, newDrawer(m)
	c.Model.Noise = m.overallNoise()
	add := func(h *drawn) {
		node := len(c.templates)
		c.templates = append(c.templates, append([]float64(nil), h.mean...))
		c.histories = append(c.histories, history{start: h.start, jump: h.firstJump, from: node, to: node, secondJump: -1})
		c.weights[0] = append(c.weights[0], m.Start[lower][h.start]*h.weight)
		c.weights[1] = append(c.weights[1], m.Start[upper][h.start]*h.weight)
	}
	_, jumps := d.shareDraws(lower, upper, histories, 0)
	for start, count := range jumps {
		for g, pose := range d.poses {
			add(d.stay(start, g, pose.share*d.stays(start)))
		}
		for i := range count {
			add(d.jump(start, i, count))
		}
	}
	return c
}

// overallNoise is the covariance of a general model's noise, with its bursts, midway between ground and signal.
func (m *Model) overallNoise() *Covariance {
	g, n := m.General, m.Features()
	noise := m.Noise.scaled((1 + g.levelNoise(m.SignalLevel())) / 2)
	if g.Bursts == nil {
		return noise
	}
	matrix := noise.block(0, n)
	for i := range n {
		width := m.Width(i / m.Outputs)
		matrix[i*n+i] += g.Bursts.chance(width) * g.Bursts.variance(width) * math.Pow(m.Noise.row(i)[i], 2)
	}
	return NewCovariance(n, matrix)
}
