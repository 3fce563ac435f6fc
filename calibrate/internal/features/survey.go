package features

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/simd"
	"qreplay/internal/shots"
)

// Survey is a first look at a few hundred raw shots: their scale, and what a genuine one looks like.
type Survey struct {
	Format shots.Format
	Screen Screen

	most, written int

	shots  []surveyed
	centre [2]float64
	live   []int
	spread float64 // a typical distance from the centre
	reach  float64 // the distance from the centre that marks an outlier
}

type surveyed struct {
	raw    []byte
	values []float64
	labels []shots.Label
}

// ErrNoSignal says that no shot holds anything to analyse.
var ErrNoSignal = errors.New("every shot is constant or not a number: check that the acquisition wrote its data, and that this is the right dataset")

// NewSurvey starts a survey that keeps at most the given number of shots.
func NewSurvey(format shots.Format, most int) *Survey { return &Survey{Format: format, most: most} }

// Add copies one shot into the survey.
func (s *Survey) Add(shot []byte, labels []shots.Label) {
	zero := !slices.ContainsFunc(shot, func(b byte) bool { return b != 0 })
	if zero && len(s.shots)-s.written >= s.most/4 || !zero && s.written >= s.most {
		return
	}
	values := make([]float64, s.Format.Values())
	shots.Decode(values, shot, s.Format.Type)
	if sum := floats.Sum(values); !math.IsNaN(sum) && !math.IsInf(sum, 0) {
		s.shots = append(s.shots, surveyed{slices.Clone(shot), values, slices.Clone(labels)})
		if !zero {
			s.written++
		}
	}
}

// Written counts the shots that are finite and not all zero.
func (s *Survey) Written() int { return s.written }

// Finish sets the screen and the scale from the shots that were added.
func (s *Survey) Finish() error {
	s.judgeLevels()
	s.shots = slices.DeleteFunc(s.shots, func(shot surveyed) bool {
		return s.Screen.blank(floats.Min(shot.values), floats.Max(shot.values))
	})
	if len(s.shots) == 0 {
		return ErrNoSignal
	}
	s.findCentre()
	if len(s.live) == 0 {
		return ErrNoSignal
	}
	peaks := make([]float64, len(s.shots))
	for i, shot := range s.shots {
		peaks[i] = s.peak(shot.values)
	}
	s.reach = 6 * upperBulk(peaks)
	s.Screen.Low = floats.Min(s.centre[:s.Format.Channels]) - s.reach
	s.Screen.High = floats.Max(s.centre[:s.Format.Channels]) + s.reach
	s.shots = slices.DeleteFunc(s.shots, func(shot surveyed) bool { return !s.admits(shot.values) })
	return nil
}

// judgeLevels decides which coincidences are faults: none where values are discrete, such as thresholded bits.
func (s *Survey) judgeLevels() {
	levels := map[float64]int{}
	for _, shot := range s.shots {
		for _, v := range shot.values[:min(len(shot.values), 16)] {
			levels[v]++
		}
	}
	zeros, commonest := levels[0], 0
	delete(levels, 0)
	for _, count := range levels {
		commonest = max(commonest, count)
	}
	screen := &s.Screen
	screen.Analogue = len(levels) >= 8
	screen.DropFlat = screen.Analogue && s.Format.Samples >= 16
	screen.DropZero = screen.Analogue && (zeros > 4+4*commonest || commonest <= 2 && !s.Format.Type.Integer())
	screen.DropRepeats = s.Format.Samples >= 16 && (len(levels) >= 40 || screen.Analogue && s.Format.Type.Size() == 1)
}

func (s *Survey) findCentre() {
	channels := s.Format.Channels
	stride := 1 + len(s.shots)*s.Format.Samples/4096
	var distances []float64
	for c := range channels {
		var values []float64
		for i, shot := range s.shots {
			for t := i % min(stride, s.Format.Samples); t < s.Format.Samples; t += stride {
				values = append(values, shot.values[t*channels+c])
			}
		}
		slices.Sort(values)
		s.centre[c] = values[len(values)/2]
		if values[len(values)/100] == values[len(values)-1-len(values)/100] {
			continue
		}
		s.live = append(s.live, c)
		for _, v := range values {
			distances = append(distances, math.Abs(v-s.centre[c]))
		}
	}
	if len(s.live) > 0 {
		s.spread = upperBulk(distances)
	}
}

// upperBulk is the 90th percentile, or the greatest value if that is zero. It sorts its argument.
func upperBulk(values []float64) float64 {
	slices.Sort(values)
	if bulk := values[(len(values)-1)*9/10]; bulk > 0 {
		return bulk
	}
	return values[len(values)-1]
}

// peak is NaN for a shot that holds one.
func (s *Survey) peak(values []float64) float64 {
	var peak, sum float64
	mask := s.Format.Channels - 1
	for i, v := range values {
		sum += v
		if distance := math.Abs(v - s.centre[i&mask]); distance > peak {
			peak = distance
		}
	}
	return peak + 0*sum
}

func (s *Survey) admits(values []float64) bool {
	first := values[0]
	flat := !slices.ContainsFunc(values, func(v float64) bool { return v != first })
	return s.peak(values) <= s.reach && (!flat || !s.Screen.blank(first, first))
}

// signal is a shot's live channels as I + iQ about the centre.
func (s *Survey) signal(values []float64) []complex128 {
	z := make([]complex128, s.Format.Samples)
	for t := range z {
		var parts [2]float64
		for part, c := range s.live {
			parts[part] = values[t*s.Format.Channels+c] - s.centre[c]
		}
		z[t] = complex(parts[0], parts[1])
	}
	return z
}

// ScreenFor completes the screen with the limit on a front end's features.
func (s *Survey) ScreenFor(front *FrontEnd) Screen {
	projector := simd.NewProjector(front.Binning(s.Format.Type))
	features := make([]simd.Row, front.Features())
	var energies []float64
	for group := range slices.Chunk(s.shots, simd.Lanes) {
		var raw []byte
		for _, shot := range group {
			raw = append(raw, shot.raw...)
		}
		var energy simd.Row
		projector.Project(features, &simd.Extremes{}, raw)
		simd.Dot(&energy, features, features)
		for _, e := range energy[:len(group)] {
			energies = append(energies, float64(e))
		}
	}
	screen := s.Screen
	screen.Energy = 36 * upperBulk(energies)
	return screen
}
