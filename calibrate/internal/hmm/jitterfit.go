package hmm

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/features"
	"qreplay/internal/iq"
)

const (
	// Neighbouring values of a grid move a record by at most gridSpacing σ, unless that would take too many.
	gridSpacing = 2
	// A grid reaches this many standard deviations from its middle.
	gridReach = 3.2
	// mostPhases leaves room among the poses for another axis.
	mostPhases = 36
	// A cavity's rate is suspect below this share of what the ring-up suggests.
	slowestCavity = 0.5
)

// gaussianGrid spans a Gaussian with at most the given number of values. It is empty if that is too few.
func gaussianGrid(w wobble, most int) (grid Grid) {
	const coarsest = 1.6 // standard deviations
	reach := min((most-1)/2, int(math.Ceil(gridReach*w.spread/(gridSpacing*w.resolution)-0.5)))
	if most < 3 {
		return grid
	}
	// Three values would leave out the tails, and false jumps would take those in.
	reach = max(min(2, (most-1)/2), reach)
	spacing := min(coarsest, gridReach/float64(reach))
	for k := -reach; k <= reach; k++ {
		z := spacing * float64(k)
		grid.Values, grid.Shares = append(grid.Values, z*w.spread), append(grid.Shares, math.Exp(-z*z/2))
	}
	floats.Scale(1/floats.Sum(grid.Shares), grid.Shares)
	return grid
}

// withAxis adds a Gaussian spread in gain or delay.
func (f *fitter) withAxis(axis int) *fitter {
	const mostValues, widestGain = 15, 0.28
	m, jitter := f.model, Jitter{Shift: 1}
	if m.General.Jitter != nil {
		jitter = *m.General.Jitter
	}
	w, ok := f.findWobble(axis)
	if !ok || !f.analogue() || jitter.grids()[axis].Varies() || axis == gainAxis && w.spread > widestGain {
		return nil
	}
	// A second axis multiplies the time. A spread that hardly exceeds the resolution is as well taken as noise.
	if jitter.size() > mostValues/2 && w.spread < gridSpacing*w.resolution {
		return nil
	}
	grid := gaussianGrid(w, min(mostValues, mostPoses/jitter.size()))
	if !grid.Varies() {
		return nil
	}
	*jitter.grids()[axis] = grid
	jitter.Pivot = [2]float64{real(w.pivot), imag(w.pivot)}
	m.General.Jitter, m.Noise, f.aligned = &jitter, m.Noise.innovations(), nil
	return f
}

func (f *fitter) withGain(*signs) *fitter  { return f.withAxis(gainAxis) }
func (f *fitter) withDelay(*signs) *fitter { return f.withAxis(delayAxis) }

// withPhase adds a spread in phase, of any form.
func (f *fitter) withPhase(*signs) *fitter {
	m, jitter := f.model, Jitter{Shift: 1}
	if m.General.Jitter != nil {
		jitter = *m.General.Jitter
	}
	// Slow noise and false jumps can take in all sign of a small spread, so any excess along the phase earns a trial.
	w, _ := f.findWobble(phaseAxis)
	if w.spread == 0 || !f.analogue() || jitter.Phase.Varies() {
		return nil
	}
	m.Noise, f.aligned = m.Noise.innovations(), nil
	// The jumps of a slow, detuned cavity turn the signal as a phase does. A fit that began there would stay there.
	if !m.Blips() && m.CavityRate*m.riseTime() < slowestCavity {
		m.resetCavity()
	}
	// A few distinct phases may have passed for the qubit's states, so the plain means are tried as records too.
	plain := m.Clone()
	plain.setPlain(f.shots, f.known)
	jitter.Pivot = [2]float64{real(w.pivot), imag(w.pivot)}
	jitter.Phase = plain.phaseGrid(f.shots, w, min(mostPhases, mostPoses/jitter.size()))
	if !jitter.Phase.Varies() {
		return nil
	}
	m.General.Jitter, plain.General.Jitter = &jitter, &jitter
	if few := f.shots.Thinned(256); m.States() == m.Preparations() && floats.Sum(f.logLikelihoods(plain, few)) > floats.Sum(f.logLikelihoods(m, few)) {
		f.model = plain
	}
	return f
}

// setPlain sets the prepared levels' records to the plain means, and their rates and starts to the usual ones.
func (m *Model) setPlain(shots Shots, known Known) {
	const wrongStart = 0.01
	copy(m.Ground, shots[0].Mean())
	for p, tiles := range shots {
		m.Contrast[p] = m.Baseband(floats.SubTo(make([]float64, m.Features()), tiles.Mean()[:m.Features()], m.Ground))
		m.Start[p] = slices.Repeat([]float64{wrongStart}, m.States())
		m.Start[p][p] = 1 - wrongStart*float64(m.States()-1)
	}
	m.Jumps[Excitation].Rate = usualExcitations / m.Length()
	if known.DecayRate == 0 {
		m.Jumps[Decay].Rate = usualDecays / m.Length()
	}
}

// ownPhases estimates each shot's phase against its preparation's record.
func (m *Model) ownPhases(tiles Tiles, level int, pivot complex128) []float64 {
	record := m.levelRecords()[level]
	along, across := m.slope(gainAxis, level, pivot), m.slope(phaseAxis, level, pivot)
	length := m.Noise.Distance(along)
	m.Noise.Solve(along)
	m.Noise.Solve(across)
	offset := complex(length-floats.Dot(along, record), -floats.Dot(across, record))
	phases, sines := make([]float64, tiles.Len()), tiles.Project(nil, across)
	for i, cosine := range tiles.Project(nil, along) {
		phases[i] = cmplx.Phase(complex(float64(cosine), float64(sines[i])) + offset)
	}
	return phases
}

// phaseGrid spans the phases that the ground shots show, as far as the excited shots show them too:
// a wrong state also looks like a phase, but the other way round.
func (m *Model) phaseGrid(shots Shots, w wobble, most int) (grid Grid) {
	const tail = 0.002
	ground, excited := m.ownPhases(shots[0], 0, w.pivot), m.ownPhases(shots[1], 1, w.pivot)
	margin := 2 * gridSpacing * w.resolution
	low := max(iq.Quantile(ground, tail), iq.Quantile(excited, tail)-margin)
	high := min(iq.Quantile(ground, 1-tail), iq.Quantile(excited, 1-tail)+margin)
	if w.spread < gridSpacing*w.resolution && high-low < 4*gridReach*w.resolution || most < 3 {
		return gaussianGrid(w, most)
	}
	// Values that no shot is near cost nothing, so a few narrow clusters get a fine grid.
	for spacing := gridSpacing * w.resolution; len(grid.Values) == 0 || len(grid.Values) > most; spacing *= 1.2 {
		counts := make([]float64, 1+int(math.Round(max(0, high-low)/spacing)))
		for _, phase := range ground {
			if k := int(math.Round((phase - low) / spacing)); k >= 0 && k < len(counts) {
				counts[k]++
			}
		}
		grid = Grid{}
		for k, count := range counts {
			if count > 0 || len(counts) == 1 {
				grid.Values, grid.Shares = append(grid.Values, low+spacing*float64(k)), append(grid.Shares, count+1)
			}
		}
	}
	floats.Scale(1/floats.Sum(grid.Shares), grid.Shares)
	return grid
}

// mostSlip is the most whole samples by which a trigger is taken to slip.
const mostSlip = 4

// tidyPhase centres the phases. Where they cluster a whole number of samples apart on the carrier, it is the trigger
// that slips: the clusters become delays, and only their width, if they have any, remains as phase.
func tidyPhase(ctx context.Context, s *Search, f *fitter) *fitter {
	if !f.model.resolves(phaseAxis) || f.refinePivot(ctx) != nil {
		return nil
	}
	jitter := *f.model.General.Jitter
	turn := math.Remainder(-2*math.Pi*f.front.Carrier, 2*math.Pi)
	slips, centre, width := jitter.Phase.slips(turn)
	if !slips.Varies() || jitter.Delay.Varies() {
		f.turnBy(jitter.Phase.Mean())
		return f
	}
	resolution := 1 / math.Sqrt(f.model.Noise.Distance(f.model.slope(phaseAxis, 0, complex(jitter.Pivot[0], jitter.Pivot[1]))))
	f.turnBy(centre)
	jitter.Phase, jitter.Delay, jitter.Turn = Grid{}, slips, turn
	// The grid's own spacing makes a sharp cluster about one resolution wide. A width that is left out is found again later.
	if width > 1.5*resolution {
		jitter.Phase = gaussianGrid(wobble{resolution: resolution, spread: width}, mostPoses/jitter.size())
	}
	// A late trigger moves the envelope with the carrier. A slip of the carrier's own clock does not.
	var best *candidate
	for _, shift := range []float64{1, 0} {
		trial := f.fork()
		jitter.Shift = shift
		trial.model.General.Jitter, trial.aligned = new(jitter), nil
		if trial.iterate(ctx, 3, 3) != nil {
			return nil
		}
		judged := s.judge(trial)
		if best == nil {
			best = judged
		} else if _, better := judged.beats(best); better {
			best = judged
		}
	}
	return best.fitter
}

// turnBy turns the records by an angle, and the phases back by it.
func (f *fitter) turnBy(angle float64) {
	m := f.model.Clone().posed(pose{factor: cmplx.Rect(1, angle)})
	jitter := *m.General.Jitter
	jitter.Phase.Values = slices.Clone(jitter.Phase.Values)
	floats.AddConst(-angle, jitter.Phase.Values)
	m.General.Jitter = &jitter
	f.model, f.aligned = m, nil
}

// slips looks for clusters of phases that are whole turns apart, with valleys between them.
// It returns their distribution in turns, the phase of the largest, and their rms width.
func (g Grid) slips(turn float64) (slips Grid, centre, width float64) {
	const leastShare, leastContrast = 0.003, 2
	if !g.Varies() || turn == 0 {
		return slips, 0, 0
	}
	spacing := math.Inf(1)
	for i := 1; i < len(g.Values); i++ {
		spacing = min(spacing, g.Values[i]-g.Values[i-1])
	}
	if math.Abs(turn) < 2*spacing {
		return slips, 0, 0
	}
	// near gives the share of the phases within a quarter of a turn of one, their mean offset from it and its mean square.
	near := func(phase float64) (share, offset, square float64) {
		for i, value := range g.Values {
			if d := math.Remainder(value-phase, 2*math.Pi); math.Abs(d) <= math.Abs(turn)/4 {
				share += g.Shares[i]
				offset += g.Shares[i] * d
				square += g.Shares[i] * d * d
			}
		}
		return share, offset / max(share, 1e-9), square / max(share, 1e-9)
	}
	centre = g.Values[floats.MaxIdx(g.Shares)]
	_, offset, _ := near(centre)
	centre += offset
	// The nearest slips come first, and those that wrap round onto them are left out.
	for _, slip := range []float64{0, 1, -1, 2, -2, 3, -3, mostSlip, -mostSlip} {
		share, _, square := near(centre + slip*turn)
		before, _, _ := near(centre + (slip-0.5)*turn)
		after, _, _ := near(centre + (slip+0.5)*turn)
		valley := max(before, after)
		wraps := slices.ContainsFunc(slips.Values, func(other float64) bool {
			return math.Abs(math.Remainder((slip-other)*turn, 2*math.Pi)) < math.Abs(turn)/2
		})
		if slip == 0 || !wraps && share > max(leastShare, leastContrast*valley) {
			slips.Values, slips.Shares = append(slips.Values, slip), append(slips.Shares, share)
			width += share * square
		}
	}
	clustered := floats.Sum(slips.Shares)
	floats.Scale(1/clustered, slips.Shares)
	// What lies outside the clusters' middle halves is about a third of a turn from the nearest.
	return slips, centre, math.Sqrt(width + (1-clustered)*turn*turn/9)
}

func tidyDelay(_ context.Context, _ *Search, f *fitter) *fitter {
	if !f.model.resolves(delayAxis) {
		return nil
	}
	return f
}

// resolves reports whether the spread on an axis is large enough, beside one shot's noise, to be told from none.
func (m *Model) resolves(axis int) bool {
	const least = 0.3
	phase, gain, delay := m.Resolutions()
	return m.General.Jitter.grids()[axis].Spread() > least*[axes]float64{phase, gain, delay}[axis]
}

// tidyGain finds the pivot, unless a spread in phase has done so.
func tidyGain(ctx context.Context, _ *Search, f *fitter) *fitter {
	if !f.model.resolves(gainAxis) || !f.model.General.Jitter.Phase.Varies() && f.refinePivot(ctx) != nil {
		return nil
	}
	return f
}

// refinePivot takes a Newton step in the pivot, which at baseband is the amplifier's unknown offset.
// A farther pivot with smaller phases and gains moves the record nearly alike, so those are scaled to keep its motion.
func (f *fitter) refinePivot(ctx context.Context) error {
	const stepShare, farthest = 0.02, 0.5 // of the signal's size
	if f.front.Carrier != 0 {
		return nil
	}
	m, outputs := f.model, f.model.Outputs
	size := m.signalSize(m.General.Jitter.Pivot)
	moved := func(step []float64) *Model {
		c, jitter := m.Clone(), *m.General.Jitter
		floats.AddScaled(jitter.Pivot[:outputs], size, step)
		for _, grid := range []*Grid{&jitter.Phase, &jitter.Gain} {
			grid.Values = floats.ScaleTo(make([]float64, len(grid.Values)), size/m.signalSize(jitter.Pivot), grid.Values)
		}
		c.General.Jitter = &jitter
		return c
	}
	here, slopes := f.logLikelihoods(m, f.shots), make([][]float64, outputs)
	gradient, information := make([]float64, outputs), identity(outputs)
	for k := range slopes {
		step := make([]float64, outputs)
		step[k] = stepShare
		slopes[k] = f.logLikelihoods(moved(step), f.shots)
		floats.Sub(slopes[k], here)
		floats.Scale(1/stepShare, slopes[k])
		gradient[k] = floats.Sum(slopes[k])
		for j := range k + 1 {
			information[k*outputs+j] += floats.Dot(slopes[k], slopes[j])
		}
	}
	curvature := NewCovariance(outputs, information)
	if curvature == nil {
		return ErrDiverged
	}
	step := curvature.Solve(gradient)
	floats.Scale(min(1, farthest/floats.Norm(step, 2)), step)
	if better := moved(step); better.General.Jitter.valid() && floats.Sum(f.logLikelihoods(better, f.shots)) > floats.Sum(here) {
		f.model = better
		return f.iterate(ctx, 2, 2)
	}
	return nil
}

// signalSize is the rms distance of the ground and the signal level's records from a pivot.
func (m *Model) signalSize(pivot [2]float64) float64 {
	var sum float64
	for b := range m.Bins() {
		ground := features.Complex(m.Ground, b, m.Outputs) - complex(pivot[0], pivot[1])
		sum += m.Width(b) * (squared(ground) + squared(ground+m.signalAt(b))) / 2
	}
	return math.Sqrt(sum / m.Length())
}
