package mixture

import (
	"fmt"
	"testing"

	"qreplay/internal/iq"
)

func TestScoresAreTheLikelihoodsSlopes(t *testing.T) {
	s := leaky(4, iq.Point{4, 5}, 0.1)
	gaussian, shots := s.fit(t, 1, 1000)
	counts := drawCounts(qubit(0).with(func(s *scene) { s.centres = []iq.Point{{1}, {9}} }), 1, 1000)
	poisson := fitCounts(t, counts)
	for m, table := range map[*Model]*table{gaussian: newTable(shots, &gaussian.Frame, 2), poisson: newCountTable(counts, &poisson.Frame)} {
		// Away from the top, where the slopes are not 0.
		p := padded(&m.Parameters, []float64{10, 10})
		p.Levels[1].Centre[0] += 0.3
		p.Stray = 0.01
		var info, moved information
		info.gather(p.compile(), table.cells)
		for i, slope := range info.gradient {
			const step = 1e-6
			change := make([]float64, info.size)
			change[i] = 1
			next := info.moved(&p, step, change)
			moved.gather(next.compile(), table.cells)
			near(t, fmt.Sprint("slope ", i), slope, (moved.logLikelihood-info.logLikelihood)/step, 0.5)
		}
	}
}

func TestNewtonReachesTheTopThatPlainStepsDo(t *testing.T) {
	for _, s := range []scene{qubit(1.5), qubit(3), qubit(8), qutrit(), qubit(5).with(func(s *scene) { s.thermal, s.down = 0, 0.5 })} {
		for seed := range runCount(2) {
			m, shots := s.fit(t, seed, 2000)
			f := &fitter{table: newTable(shots, &m.Frame, 2)}
			p := m.clone()
			for l := range p.Levels {
				p.Levels[l].Cov = p.Levels[l].Cov.Plus(1, f.rounding)
			}
			f.shared = p.Levels[0].Cov
			_, reached := f.emStep(&p)
			near(t, "log-posterior", reached, f.squarem(p, 1e-5, anyFit).logPosterior, 0.05)
		}
	}
}
