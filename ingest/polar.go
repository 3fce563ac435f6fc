package ingest

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"qreplay/ingest/internal/array"
	"qreplay/ingest/internal/names"
)

// polarRange is what the values of magnitudes and phases say of their units, where the file does not.
type polarRange struct {
	negative   bool // magnitudes, which are then in decibels
	beyondTurn bool // phases, which are then in degrees
}

// polarRange looks at all signals together. States that were read in different units would seem far apart.
func (r *reading) polarRange() (polarRange, error) {
	var seen polarRange
	for _, s := range r.signals {
		if !s.Polar {
			continue
		}
		negative, err := s.often(0, func(x float64) bool { return x < 0 })
		if err != nil {
			return seen, r.blame(s, err)
		}
		beyondTurn, err := s.often(1, func(x float64) bool { return math.Abs(x) > 2*math.Pi+0.01 })
		if err != nil {
			return seen, r.blame(s, err)
		}
		seen.negative = seen.negative || negative
		seen.beyondTurn = seen.beyondTurn || beyondTurn
	}
	return seen, nil
}

// often reports whether a test holds for more than one in a hundred of a channel's first values.
func (s *signal) often(channel int, holds func(float64) bool) (bool, error) {
	units, err := s.units()
	if err != nil {
		return false, err
	}
	one := s.Clone()
	one.Channels = one.Channels[channel : channel+1]
	values, err := one.Head(1 << 14)
	count := floats.Count(func(v float64) bool { return holds(units.Gain[channel]*v + units.Offset[channel]) }, values)
	return count > len(values)/100, err
}

// polarForm says how magnitude and phase become I and Q.
func (s *signal) polarForm(seen polarRange) array.Polar {
	if !s.Polar {
		return array.Polar{}
	}
	magnitude, phase := s.Channels[0], s.Channels[1]
	form := array.Polar{Radians: 1}
	scale, angle := "", "radians"

	said := strings.ToLower(phase.Unit + " " + phase.Name)
	if strings.Contains(said, "deg") || strings.Contains(said, "°") || seen.beyondTurn && !strings.Contains(said, "rad") {
		form.Radians = math.Pi / 180
		angle = "degrees"
	}
	named := slices.ContainsFunc(names.Words(magnitude.Name), names.DecibelWords.Has)
	if named || strings.HasPrefix(strings.ToLower(magnitude.Unit), "db") || seen.negative && magnitude.Unit == "" {
		form.Decibels = true
		scale = " in decibels"
	}
	s.Assume("%s is a magnitude%s and a phase in %s, which are turned into I and Q.", s.Path, scale, angle)
	return form
}
