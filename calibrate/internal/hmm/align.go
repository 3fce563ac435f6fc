package hmm

import (
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/simd"
)

// poseTable holds each shot's likelihood of each pose and initial level, times the pose's share when it was made.
// For each preparation and tile it has a row for each pose and level, the level running fastest.
type poseTable struct {
	poses []pose
	rows  [][][]simd.Row
}

func (f *fitter) newPoseTable(m *Model, shots Shots) *poseTable {
	s, states := NewScorer(m), m.States()
	table := &poseTable{poses: s.recursion.poses, rows: make([][][]simd.Row, len(shots))}
	f.known.Workers.Each(len(shots), func(p int) {
		scores := s.NewScores()
		w := scores.walker
		for _, tile := range shots[p] {
			w.score(scores.started, tile.Features)
			rows := slices.Clone(w.values)
			for g := range w.poses {
				simd.Scale(rows[g*states:(g+1)*states], &w.weights[g])
			}
			table.rows[p] = append(table.rows[p], rows)
		}
	})
	return table
}

// priors gives the factor on each of the table's rows under a preparation of the model.
func (table *poseTable) priors(m *Model, preparation int) []float64 {
	var priors []float64
	for g, pose := range m.General.Jitter.poses() {
		for _, start := range m.Start[preparation] {
			priors = append(priors, start*pose.share/table.poses[g].share)
		}
	}
	return priors
}

// maximise takes one step of expectation-maximisation in the poses' shares and the starts.
// It returns each preparation's mean value on each axis, less the mean of all.
func (table *poseTable) maximise(m *Model, shots Shots) (offsets [][axes]float64) {
	// This share of a shot is added to every count, so that none sticks at zero.
	const priorCount = 0.1
	jitter, states := *m.General.Jitter, m.States()
	var shares [axes][]float64
	for axis, grid := range jitter.grids() {
		shares[axis] = slices.Repeat([]float64{priorCount}, max(1, len(grid.Values)))
	}
	offsets = make([][axes]float64, len(shots))
	for p, tiles := range table.rows {
		priors := table.priors(m, p)
		total, inverses := simd.NewMatrix(1, len(priors), priors, nil), make([][]simd.Row, len(tiles))
		for i, rows := range tiles {
			inverses[i] = make([]simd.Row, 1)
			total.Apply(inverses[i], rows)
			for l, sum := range &inverses[i][0] {
				if inverses[i][0][l] = 0; l < shots[p][i].Count {
					inverses[i][0][l] = 1 / sum
				}
			}
		}
		counts := make([]float64, len(priors))
		simd.AddOuter(counts, inverses, tiles)
		floats.Mul(counts, priors)
		starts := slices.Repeat([]float64{priorCount}, states)
		for g, pose := range table.poses {
			floats.Add(starts, counts[g*states:(g+1)*states])
			count := floats.Sum(counts[g*states : (g+1)*states])
			for axis, grid := range jitter.grids() {
				shares[axis][pose.index[axis]] += count
				if grid.Varies() {
					offsets[p][axis] += count * grid.Values[pose.index[axis]] / float64(shots[p].Len())
				}
			}
		}
		floats.ScaleTo(m.Start[p], 1/floats.Sum(starts), starts)
		odds{jump: -1, preparation: p, state: (p + 1) % states}.scale(m, 1)
	}
	for axis, grid := range jitter.grids() {
		if len(grid.Values) > 0 {
			floats.Scale(1/floats.Sum(shares[axis]), shares[axis])
			grid.Shares = shares[axis]
		}
		for p := 0; p < len(offsets) && grid.Varies(); p++ {
			offsets[p][axis] -= grid.Mean()
		}
	}
	m.General.Jitter = &jitter
	return offsets
}

// align fits the shares of the poses, and takes a draw of each shot's pose out of it.
// The rest of the model can then be fitted at the cost of one pose (stochastic expectation-maximisation).
func (f *fitter) align() {
	const steps = 8
	f.model = f.model.Clone()
	m := f.model
	table := f.newPoseTable(m, f.shots)
	var offsets [][axes]float64
	for range steps {
		offsets = table.maximise(m, f.shots)
	}
	// The poses do not depend on the preparation. Where they seem to, it is the level's record that is off,
	// and plain steps would take long to move it (parameter expansion).
	records, turns := m.levelRecords(), make([]complex128, len(offsets))
	for p, offset := range offsets {
		move := pose{factor: cmplx.Rect(1+offset[gainAxis], offset[phaseAxis])}
		if m.General.Jitter.Turn == 0 {
			move.shift = offset[delayAxis]
		}
		records[p], turns[p] = m.posedRecord(move, records[p]), move.factor
	}
	if m.Blips() {
		records[1], turns[1] = records[0], turns[0]
	}
	f.aligned = table.unposed(m, f.shots, records, turns, uint64(f.rounds))
	m.Ground = records[0]
	for level := 1; level < m.States(); level++ {
		m.Contrast[level] = m.Baseband(floats.SubTo(make([]float64, m.Features()), records[level], m.Ground))
	}
	m.General.Jitter = m.General.Jitter.pruned(floats.Sum(f.shots.Counts()))
}

// unposed draws each shot's pose from its posterior, and takes that out of the shot.
// Each preparation's shots then lie about the given record, which is the model's own turned by the given factor.
func (table *poseTable) unposed(m *Model, shots Shots, records [][]float64, turns []complex128, seed uint64) Shots {
	random, all := rand.New(rand.NewPCG(5, seed)), make(Shots, len(shots))
	for p, tiles := range shots {
		priors := table.priors(m, p)
		usual := floats.AddTo(make([]float64, m.Features()), m.Ground, m.Observed(m.Contrast[p]))
		posed := make([][]float64, len(table.poses))
		for g, pose := range table.poses {
			posed[g] = m.posedRecord(pose, usual)
		}
		total, sums := simd.NewMatrix(1, len(priors), priors, nil), make([]simd.Row, 1)
		for t, tile := range tiles {
			rows, aligned := table.rows[p][t], Tile{Features: slices.Clone(tile.Features), Count: tile.Count}
			total.Apply(sums, rows)
			for l := range tile.Count {
				g := drawIndex(len(priors), sums[0][l]*random.Float32(), func(i int) float32 { return float32(priors[i]) * rows[i][l] }) / m.States()
				m.unpose(aligned.Features, l, turns[p]/table.poses[g].factor, posed[g], records[p])
			}
			all[p] = append(all[p], aligned)
		}
	}
	return all
}

// unpose replaces one lane's features x by usual + factor·(x − posed).
func (m *Model) unpose(features []simd.Row, lane int, factor complex128, posed, usual []float64) {
	for i := 0; i < len(usual); i += m.Outputs {
		z := complex(float64(features[i][lane])-posed[i], 0)
		if m.Outputs == 2 {
			z += complex(0, float64(features[i+1][lane])-posed[i+1])
			features[i+1][lane] = float32(usual[i+1] + imag(factor*z))
		}
		features[i][lane] = float32(usual[i] + real(factor*z))
	}
}

// pruned leaves out the values that less than one of the shots has.
func (j *Jitter) pruned(shots float64) *Jitter {
	const rarest = 3e-4
	pruned := *j
	for _, grid := range pruned.grids() {
		var kept Grid
		for i, share := range grid.Shares {
			if share > max(rarest, 0.2/shots) {
				kept.Values, kept.Shares = append(kept.Values, grid.Values[i]), append(kept.Shares, share)
			}
		}
		floats.Scale(1/floats.Sum(kept.Shares), kept.Shares)
		*grid = kept
	}
	return &pruned
}
