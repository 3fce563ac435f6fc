package ingest

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/store"
	"qreplay/internal/shots"
)

// units reads how each channel's values map to physical ones.
func (s *signal) units() (Units, error) {
	units := shots.StoredUnits()
	for i, c := range s.Channels {
		own := ownScaling(c, i)
		if own.Gain == 0 || math.IsNaN(own.Gain+own.Offset) || math.IsInf(own.Gain+own.Offset, 0) {
			return units, fmt.Errorf("%s has a scale of %g and an offset of %g, which cannot be right: correct its attributes", s.Path, own.Gain, own.Offset)
		}
		if own.Gain != 1 || own.Offset != 0 {
			s.Assume("A stored value v of %s stands for %s.", c.Object.Path, strings.TrimSpace(fmt.Sprintf("%g·v %+g %s", own.Gain, own.Offset, own.Unit)))
		}
		if i == 0 {
			units.Name = own.Unit
		} else if !s.Polar {
			factor := cmp.Or(conversion(own.Unit, units.Name), 1)
			own.Gain = own.Gain * factor
			own.Offset = own.Offset * factor
		}
		units.Gain[i] = own.Gain
		units.Offset[i] = own.Offset
	}
	return units, nil
}

// ownScaling reads the attributes of channel i, each of which is one number or one for each channel.
func ownScaling(c catalog.Channel, i int) catalog.Scaling {
	if c.Scaling != nil {
		return *c.Scaling
	}
	integer := c.Number.Class != store.Float
	number := func(inherit bool, names ...string) (float64, *store.Object) {
		for o := c.Object; o != nil; o = o.Parent {
			if numbers := o.Attr(names...).Numbers; len(numbers) == 1 || len(numbers) == 2 {
				return numbers[min(i, len(numbers)-1)], o
			}
			if !inherit {
				break
			}
		}
		return 0, nil
	}
	offset, _ := number(false, "add_offset", "offset", "y_offset", "yorigin", "y_origin", "offset_v")
	if gain, owner := number(integer, "volts_per_code", "volts_per_count", "volts_per_lsb", "volts_per_bit", "v_per_lsb", "lsb_v"); owner != nil {
		return catalog.Scaling{Gain: gain, Offset: offset, Unit: "V"}
	}
	if gain, owner := number(false, "scale_factor", "scale", "y_scale", "yscale", "yincrement", "y_increment", "lsb"); owner != nil {
		return catalog.Scaling{Gain: gain, Offset: offset, Unit: c.Unit}
	}
	// Alazar's codes are offset binary, at the top of the word.
	if limit, owner := number(true, "input_range", "input_range_v", "inputRange", "input_range_volts"); owner != nil && c.Number.Class == store.Unsigned && limit > 0 {
		word := float64(8 * c.Number.Size)
		bits, _ := number(true, "bits_per_sample", "bitsPerSample", "bits", "adc_bits")
		if bits < 2 || bits > word {
			bits = word
		}
		half := math.Exp2(bits-1) - 0.5
		return catalog.Scaling{Gain: limit / half / math.Exp2(word-bits), Offset: -limit, Unit: "V"}
	}
	offset, _ = number(false, "add_offset")
	return catalog.Scaling{Gain: 1, Offset: offset, Unit: c.Unit}
}

var volts = map[string]float64{"v": 1, "volt": 1, "volts": 1, "mv": 1e-3, "uv": 1e-6, "µv": 1e-6, "μv": 1e-6, "nv": 1e-9}

// conversion is the factor from one unit to another, or 0 if there is none. An unnamed unit is taken to be the other.
func conversion(from, to string) float64 {
	if from == "" || to == "" || strings.EqualFold(from, to) {
		return 1
	}
	if a, b := volts[strings.ToLower(from)], volts[strings.ToLower(to)]; b != 0 {
		return a / b
	}
	return 0
}

// harmonise gives a readout's streams one type and one unit. Values stay as stored unless the streams differ.
func (r *Readout) harmonise(drafts []draft) error {
	first := drafts[0]
	r.Units = first.units
	sameType := !slices.ContainsFunc(drafts, func(d draft) bool { return d.view.Type != first.view.Type })
	rescale := slices.ContainsFunc(drafts, func(d draft) bool { return d.units != first.units || d.view.Polar.Radians != 0 })
	if rescale {
		r.Units = shots.StoredUnits()
		if !first.view.Polar.Decibels {
			r.Units.Name = first.units.Name
		}
	}
	for _, d := range drafts {
		if rescale || !sameType {
			d.view.Type = shots.Float64
		}
		if rescale {
			factor := conversion(d.units.Name, first.units.Name)
			if factor == 0 {
				return fmt.Errorf("%s is in %s and %s is in %s: every state needs the same unit", first.Name, first.units.Name, d.Name, d.units.Name)
			}
			for c := range d.view.Channels {
				if c == 0 || d.view.Polar.Radians == 0 {
					d.units.Gain[c] = d.units.Gain[c] * factor
					d.units.Offset[c] = d.units.Offset[c] * factor
				}
			}
			d.view.Scale = &d.units
		}
	}
	r.Format = first.view.Format()
	return nil
}
