package features

import (
	"testing"

	"qreplay/fixtures"
	"qreplay/internal/shots"
)

func designFor(t *testing.T, s fixtures.Scene) *FrontEnd {
	t.Helper()
	var blocks []shots.Block
	for state := range shots.Label(2) {
		block, _, err := s.Simulate(state)
		if err != nil {
			t.Fatal(err)
		}
		blocks = append(blocks, block)
	}
	addAll := func(add func([]byte, []shots.Label)) {
		for state, block := range blocks {
			size := len(block.Data) / block.Len()
			for row := range block.Len() {
				add(block.Data[row*size:(row+1)*size], []shots.Label{shots.Label(state)})
			}
		}
	}
	survey := NewSurvey(blocks[0].Format, 2*s.Shots)
	addAll(survey.Add)
	if err := survey.Finish(); err != nil {
		t.Fatal(err)
	}
	averages := NewAverages(survey, []int{2})
	addAll(averages.Add)
	front, _ := averages.Design(0, 0)
	return front
}

func TestBinsAreAsWideAsASharpFilterNeeds(t *testing.T) {
	const dt = 8e-9
	for name, c := range map[string]struct {
		noise       fixtures.Noise
		snr         float64
		least, most int
	}{
		"white noise":                  {fixtures.Noise{}, 400, 1, 1},
		"jumps far above the noise":    {fixtures.Noise{}, 1e6, 1, 1},
		"strong exponential noise":     {fixtures.Noise{Slow: 10, SlowTime: 20 * dt}, 400, 1, 1},
		"a corner at 1/20 of the rate": {fixtures.Noise{BandwidthHz: 0.05 / dt}, 400, 7, 10},
		"a corner at 1/8 of the rate":  {fixtures.Noise{BandwidthHz: 0.125 / dt}, 400, 3, 4},
	} {
		s, _ := fixtures.Preset("hot")
		s.Shots, s.Dt, s.Noise, s.Qubits[0].SNR = 200, dt, c.noise, c.snr
		s.Noise.SlowTime = max(dt, s.Noise.SlowTime)
		front := designFor(t, s)
		if got := front.Narrowest(); got < c.least || got > c.most {
			t.Errorf("%s: the narrowest bin may be %d samples, want %d to %d", name, got, c.least, c.most)
		}
		for b := range front.Bins() {
			if width := front.Edges[b+1] - front.Edges[b]; width < c.least {
				t.Errorf("%s: bin %d has %d samples", name, b, width)
			}
		}
	}
}
