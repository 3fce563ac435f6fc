package features

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/calibrate/internal/simd"
	"qreplay/internal/iq"
	"qreplay/internal/shots"
)

// Survey is a first look at a few hundred raw shots: their scale, and what a genuine one looks like.
type Survey struct {
	Format shots.Format
	Screen Screen
	// Counts says that the values are photon counts: whole numbers from 0 up on one channel, with Poisson noise if they are traces.
	Counts bool

	most, written int
	room          surveyed // unused space for the next shots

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

// outlierReach is how many times the typical distance from the centre a genuine value may lie.
const outlierReach = 6

// ErrNoSignal says that no shot holds anything to analyse.
var ErrNoSignal = errors.New("every shot is constant or not a number: check that the acquisition wrote its data, and that this is the right dataset")

// NewSurvey starts a survey that keeps at most the given number of shots.
func NewSurvey(format shots.Format, most int) *Survey { return &Survey{Format: format, most: most} }

// Reserve makes room for the number of shots that are expected.
func (s *Survey) Reserve(count int) {
	s.shots = slices.Grow(s.shots, count)
	s.room.raw = make([]byte, count*s.Format.Bytes())
	s.room.values = make([]float64, count*s.Format.Values())
}

// Add copies one shot into the survey.
func (s *Survey) Add(shot []byte, labels []shots.Label) {
	zero := !slices.ContainsFunc(shot, func(b byte) bool { return b != 0 })
	if zero && len(s.shots)-s.written >= s.most/4 || !zero && s.written >= s.most {
		return
	}
	values := take(&s.room.values, s.Format.Values())
	shots.Decode(values, shot, s.Format.Type)
	if sum := floats.Sum(values); !math.IsNaN(sum) && !math.IsInf(sum, 0) {
		kept := surveyed{take(&s.room.raw, len(shot)), values, take(&s.room.labels, len(labels))}
		copy(kept.raw, shot)
		copy(kept.labels, labels)
		s.shots = append(s.shots, kept)
		if !zero {
			s.written++
		}
	}
}

// take cuts n items off the room, which it renews for several short shots at a time.
func take[T any](room *[]T, n int) []T {
	const batch = 256
	if len(*room) < n {
		*room = make([]T, max(n, batch))
	}
	taken := (*room)[:n:n]
	*room = (*room)[n:]
	return taken
}

// Written counts the shots that are finite and not all zero.
func (s *Survey) Written() int { return s.written }

// Finish sets the screen and the scale from the shots that were added.
func (s *Survey) Finish() error {
	s.judgeLevels()
	s.shots = slices.DeleteFunc(s.shots, func(shot surveyed) bool { return s.isBlank(shot.values) })
	if len(s.shots) == 0 {
		return ErrNoSignal
	}
	s.findCentre()
	if len(s.live) == 0 {
		return ErrNoSignal
	}
	s.Counts = s.Counts && len(s.live) == 1
	peaks := make([]float64, len(s.shots))
	for i, shot := range s.shots {
		peaks[i] = s.peak(shot.values)
	}
	s.reach = outlierReach * s.typical(peaks)
	s.Screen.Low = floats.Min(s.centre[:s.Format.Channels]) - s.reach
	s.Screen.High = floats.Max(s.centre[:s.Format.Channels]) + s.reach
	s.shots = slices.DeleteFunc(s.shots, func(shot surveyed) bool { return !s.admits(shot.values) })
	if s.Format.Samples == 1 {
		s.screenIntegratedRepeats()
	}
	return nil
}

func (s *Survey) findCentre() {
	channels := s.Format.Channels
	stride := 1 + len(s.shots)*s.Format.Samples/4096
	var distances []float64
	for c := range channels {
		values := make([]float64, 0, len(s.shots)*(1+s.Format.Samples/stride))
		for i, shot := range s.shots {
			for t := i % min(stride, s.Format.Samples); t < s.Format.Samples; t += stride {
				values = append(values, shot.values[t*channels+c])
			}
		}
		s.centre[c] = iq.Rank(values, len(values)/2)
		if isConstant(values, s.centre[c]) && (!s.Counts || s.Format.Samples == 1) {
			continue
		}
		distances = slices.Grow(distances, len(values))
		s.live = append(s.live, c)
		for _, v := range values {
			distances = append(distances, math.Abs(v-s.centre[c]))
		}
	}
	if len(s.live) > 0 {
		s.spread = upperBulk(distances)
	}
	if s.Counts && s.spread == 0 {
		s.spread = 1 // Sparse counts may have none among the values that were looked at.
	}
}

// isConstant reports whether at most 1% of the values lie on either side of their median.
func isConstant(values []float64, median float64) bool {
	var below, above int
	for _, v := range values {
		if v < median {
			below++
		}
		if v > median {
			above++
		}
	}
	return max(below, above) <= len(values)/100
}

// upperBulk is the 90th percentile, or the greatest value if that is zero. It reorders its argument.
func upperBulk(values []float64) float64 {
	if bulk := iq.Rank(values, (len(values)-1)*9/10); bulk > 0 {
		return bulk
	}
	return slices.Max(values)
}

// typical is the size that outliers are measured against. Where most counts are 0, a rare bright shot is no outlier.
func (s *Survey) typical(sizes []float64) float64 {
	if s.Counts && !s.Screen.Analogue {
		return slices.Max(sizes)
	}
	return upperBulk(sizes)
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
	return s.peak(values) <= s.reach && !s.isBlank(values)
}

func (s *Survey) isBlank(values []float64) bool {
	first := values[0]
	return s.Screen.blank(first, first) && !slices.ContainsFunc(values, func(v float64) bool { return v != first })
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
	features := make([]simd.Row, front.Rows())
	energies := make([]float64, 0, len(s.shots))
	var raw []byte
	for group := range slices.Chunk(s.shots, simd.Lanes) {
		raw = raw[:0]
		for _, shot := range group {
			raw = append(raw, shot.raw...)
		}
		var energy simd.Row
		projector.Project(features, &simd.Extremes{}, raw)
		simd.Dot(&energy, features[:front.Features()], features)
		for _, e := range energy[:len(group)] {
			energies = append(energies, float64(e))
		}
	}
	screen := s.Screen
	screen.Energy = outlierReach * outlierReach * s.typical(energies)
	return screen
}
