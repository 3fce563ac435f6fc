package catalog

import (
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/names"
)

// A pairing is the words that two channels of one signal go by.
type pairing struct {
	first, second names.Vocabulary
	polar         bool
	// after must precede the word, and third must be absent, where the word alone proves little.
	after, third names.Vocabulary
}

var pairings = []pairing{
	{first: names.VocabularyOf("i inphase"), second: names.VocabularyOf("q quadrature quad")},
	{first: names.VocabularyOf("r re real"), second: names.VocabularyOf("i im imag imaginary")},
	{first: names.VocabularyOf("mag magn magnitude amp ampl amplitude abs r"), second: names.VocabularyOf("phase pha phi angle arg theta"), polar: true},
	{first: names.VocabularyOf("cos"), second: names.VocabularyOf("sin")},
	{first: names.VocabularyOf("x"), second: names.VocabularyOf("y"), third: names.VocabularyOf("z")},
	{first: names.VocabularyOf("a"), second: names.VocabularyOf("b"), after: channelWords, third: names.VocabularyOf("c d")},
	{first: names.VocabularyOf("0"), second: names.VocabularyOf("1"), after: channelWords, third: names.VocabularyOf("2 3")},
	{first: names.VocabularyOf("1"), second: names.VocabularyOf("2"), after: channelWords, third: names.VocabularyOf("0 3 4")},
}

var (
	channelWords = names.VocabularyOf("ch chan channel adc in input")
	angleUnits   = names.VocabularyOf("deg degree rad radian")
)

// OrderChannels puts the two members of a compound in order, and reports whether they are one signal.
func (v *Variable) OrderChannels() bool {
	a := names.Words(v.Channels[0].Name)
	b := names.Words(v.Channels[1].Name)
	for _, p := range pairings {
		if p.first.In(b) && p.second.In(a) && (!p.first.In(a) || !p.second.In(b)) {
			slices.Reverse(v.Channels)
			a, b = b, a
		}
		if p.first.In(a) && p.second.In(b) {
			v.Polar = p.polar
			return true
		}
	}
	v.Polar = isAngle(v.Channels[1].Unit) && !isAngle(v.Channels[0].Unit)
	return !slices.ContainsFunc(v.Channels, func(c Channel) bool {
		words := names.Words(c.Name)
		return names.LabelStrength(words) > 0 || names.RoleOf(c.Name) != names.NoRole || names.StampWords.In(words)
	})
}

func isAngle(unit string) bool { return unit == "°" || angleUnits.In(names.Words(unit)) }

// Joined makes one signal of two real ones.
func Joined(first, second *Variable) (*Variable, error) {
	first, second = first.CutShortTo(second), second.CutShortTo(first)
	sameAxes := slices.EqualFunc(first.Axes, second.Axes, func(a, b Axis) bool { return a.Axis == b.Axis })
	switch {
	case len(first.Channels) != 1 || len(second.Channels) != 1:
		return nil, fmt.Errorf("%s and %s cannot be I and Q, since they are not both real numbers: name one of them", first.Path, second.Path)
	case !sameAxes && slices.Equal(first.Shape(), second.Shape()):
		return nil, fmt.Errorf("%s and %s cannot be I and Q, since only one is in Fortran order: save both alike", first, second)
	case !sameAxes || len(first.Continued) != len(second.Continued):
		return nil, fmt.Errorf("%s and %s cannot be I and Q, since their shapes differ", first, second)
	}
	v := first.Clone()
	v.Path = first.Path + "," + second.Path
	v.Channels = append(v.Channels, second.Channels[0])
	v.Notes = slices.Concat(first.Notes, second.Notes)
	v.Halves = []*Variable{first, second}
	v.Continued = nil
	v.Auxiliary = false
	v.OrderChannels()
	for i := range first.Continued {
		next, err := Joined(first.Continued[i], second.Continued[i])
		if err != nil {
			return nil, err
		}
		v.Continued = append(v.Continued, next)
	}
	return v, nil
}

// CutShortTo drops a last row that the other variable lacks, as when a run was stopped between two writes.
func (v *Variable) CutShortTo(other *Variable) *Variable {
	const fewestRows = 32
	if len(v.Axes) == 0 || len(other.Axes) == 0 || v.Axes[0].Length != other.Axes[0].Length+1 || v.Axes[0].Length < fewestRows || len(v.Channels) == 0 && len(v.Axes) > 1 {
		return v
	}
	c := v.Between(0, 0, other.Axes[0].Length)
	c.Assume("The last row of %s is left out, since %s lacks it.", v.Path, other.Path)
	return c
}

func (v *Variable) isAboutAsLarge(other *Variable) bool {
	return len(v.Axes) == len(other.Axes) && v.Size()/2 < other.Size() && other.Size()/2 < v.Size()
}

// JoinedInOrder is Joined for two that the user has named. Their order stands, whatever the names say.
func JoinedInOrder(first, second *Variable) (*Variable, error) {
	v, err := Joined(first, second)
	if err != nil {
		return nil, err
	}
	if !v.Polar {
		v.Channels = []Channel{first.Channels[0], second.Channels[0]}
	}
	if pairs := Paired([]*Variable{first, second}); len(pairs) == 1 {
		v.Title = pairs[0].Title
		v.WasPair = true
	}
	return v, nil
}

// Paired joins the variables whose names differ only as I differs from Q, and leaves the others as they are.
func Paired(variables []*Variable) []*Variable {
	// A slot is a name with one word left open.
	type filler struct {
		v    *Variable
		word string
	}
	slots := map[string][]filler{}
	slotOf := func(tokens []names.Token, i int) string {
		var key strings.Builder
		for k, t := range tokens {
			if k == i {
				key.WriteString("* ")
			} else if !angleUnits.Has(t.Word) && !names.DecibelWords.Has(t.Word) && t.Word != "v" {
				key.WriteString(t.Word + " ")
			}
		}
		return key.String()
	}
	for _, v := range variables {
		tokens := names.Tokens(v.Title)
		for i := range tokens {
			slots[slotOf(tokens, i)] = append(slots[slotOf(tokens, i)], filler{v, tokens[i].Word})
		}
	}
	replaced := map[*Variable]*Variable{} // by the pair for its first channel, and by nil for its second
	free := func(v *Variable) bool { _, taken := replaced[v]; return !taken && len(v.Channels) == 1 }
	for _, p := range pairings {
		for _, v := range variables {
			tokens := names.Tokens(v.Title)
			for i, t := range tokens {
				if !free(v) || !p.first[t.Word] || p.after != nil && (i == 0 || !p.after[tokens[i-1].Word]) {
					continue
				}
				others := slots[slotOf(tokens, i)]
				k := slices.IndexFunc(others, func(f filler) bool { return p.second[f.word] && free(f.v) })
				if k < 0 || slices.ContainsFunc(others, func(f filler) bool { return p.third[f.word] }) {
					continue
				}
				pair, err := Joined(v, others[k].v)
				if err != nil && p.third == nil && !p.polar && v.isAboutAsLarge(others[k].v) {
					pair = v.Clone()
					pair.Problem = err // neither alone is the signal
					err = nil
				}
				if err == nil && (p.third == nil || !others[k].v.HoldsLabels()) {
					pair.Title = v.Title[:t.Start] + " " + v.Title[t.End:]
					pair.Polar = p.polar
					pair.WasPair = true
					if p.third != nil {
						pair.Assume("%s and %s are I and Q of one signal.", v.Path, others[k].v.Path)
					}
					replaced[v] = pair
					replaced[others[k].v] = nil
				}
			}
		}
	}
	var result []*Variable
	for _, v := range variables {
		if pair, taken := replaced[v]; !taken {
			result = append(result, v)
		} else if pair != nil {
			result = append(result, pair)
		}
	}
	return result
}

// HoldsLabels tells the y of a classifier's (x, y) from that of a lock-in's.
func (v *Variable) HoldsLabels() bool {
	if len(v.Extents()) != 1 {
		return false
	}
	values, _ := v.Head(64)
	return !slices.ContainsFunc(values, func(value float64) bool { return value != 0 && value != 1 && value != 2 })
}
