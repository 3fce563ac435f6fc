package ingest

import (
	"fmt"
	"slices"
	"strings"

	"qreplay/ingest/internal/catalog"
	"qreplay/ingest/internal/names"
)

// attachHeralds gives the signals the heralds that the selection names.
func (in *input) attachHeralds(r *reading) error {
	for _, given := range []struct {
		field, selector string
		of              func(*signal) bool
	}{
		{"Selection.Herald", in.Herald, func(*signal) bool { return true }},
		{"Selection.HeraldGround", in.HeraldGround, func(s *signal) bool { return s.HasState && s.State == Ground }},
		{"Selection.HeraldExcited", in.HeraldExcited, func(s *signal) bool { return s.HasState && s.State == Excited }},
	} {
		if given.selector == "" {
			continue
		}
		signals := slices.DeleteFunc(slices.Clone(r.signals), func(s *signal) bool { return !given.of(s) })
		if len(signals) == 0 {
			return fmt.Errorf("%s does not fit shots that lie as these do: use Selection.HeraldGround and Selection.HeraldExcited "+
				"where each state has its own dataset, and otherwise Selection.Herald", given.field)
		}
		heralds, err := in.companions(given.selector, signals)
		if err != nil {
			return fmt.Errorf("%s: %w", given.field, err)
		}
		for i, s := range signals {
			s.heralds = heralds[i]
		}
	}
	return nil
}

// companions finds, for each signal, the variable of a selector that has a record for each of its shots.
func (in *input) companions(selector string, signals []*signal) (family, error) {
	targets, err := in.resolve(selector)
	if err != nil {
		return nil, err
	}
	var found family
	for _, t := range targets {
		members, err := in.onlyFamily(t, "the selector")
		if err != nil {
			return nil, err
		}
		found = append(found, members...)
	}
	if found.states() > 1 && signals[0].HasState {
		found = inOrderOfStates(found, signals)
	}
	if len(found) != len(signals) {
		return nil, fmt.Errorf("it names %d datasets, and the shots lie in %d: name one for each", len(found), len(signals))
	}
	for i, s := range signals {
		if found[i].SharesData(s.whole) {
			return nil, fmt.Errorf("%s is the shots themselves: name another dataset", found[i].Path)
		}
		if !s.whole.IsStoredLike(found[i]) {
			return nil, fmt.Errorf("%s is not saved like %s: it needs the same shape and channels, with a record for each shot", found[i], s.whole)
		}
	}
	return found, nil
}

// inOrderOfStates gives each signal in turn the next variable of its own state.
func inOrderOfStates(variables family, signals []*signal) (ordered family) {
	for _, s := range signals {
		if i := slices.IndexFunc(variables, func(v *catalog.Variable) bool { return v.HasState && v.State == s.State }); i >= 0 {
			ordered = append(ordered, variables[i])
			variables = slices.Delete(variables, i, i+1)
		}
	}
	return ordered
}

// findHeralds takes for heralds the variables that are named so, if every signal has exactly one that is saved like it.
// It returns those that it took.
func (r *reading) findHeralds(candidates []*catalog.Variable) (taken family) {
	in := r.in()
	if in.Unlabelled || in.Herald+in.HeraldGround != "" || slices.Contains(r.signals[0].table.labels, Herald) || r.signals[0].sequence.hasHeralds() {
		return nil
	}
	taken = r.namedCompanions(candidates, names.HeraldWords)
	for i, v := range taken {
		s := r.signals[i]
		s.heralds = v
		s.Assume("%s holds the heralds of %s, each read just before its shot's preparation.", v.Path, s.Path)
	}
	r.heraldsFound = taken != nil
	return taken
}

// namedCompanions gives each signal the one variable that has one of the words in its name and is saved like it, or else nil.
func (r *reading) namedCompanions(candidates []*catalog.Variable, words names.Vocabulary) (taken family) {
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(v *catalog.Variable) bool { return !words.In(strings.Fields(v.Stem)) })
	for _, s := range r.signals {
		own := slices.DeleteFunc(slices.Clone(candidates), func(v *catalog.Variable) bool {
			return v.HasState != s.HasState || v.State != s.State || v.Qubit != s.Qubit || !slices.Equal(v.Sweep, s.Sweep) ||
				!s.whole.IsStoredLike(v) || v.HoldsLabels() != s.whole.HoldsLabels() || slices.Contains(r.members, v)
		})
		own = preferred(own, func(v *catalog.Variable) bool { return names.LastNumber(v.Stem) == names.LastNumber(s.Stem) })
		if len(own) != 1 || slices.Contains(taken, own[0]) {
			return nil
		}
		taken = append(taken, own[0])
	}
	return taken
}

// companion is the signal as it would be if another variable, which is stored like it, had been read in its place.
func (s *signal) companion(v *catalog.Variable) *signal {
	other := *s
	other.Variable = s.Clone()
	other.Path = v.Path
	other.File = v.File
	other.Polar = v.Polar || s.Polar && len(v.Channels) == 1
	other.heralds = nil
	other.reference = nil
	for i, c := range s.Channels {
		k := min(i, len(v.Channels)-1)
		moved := v.Channels[k]
		moved.Origin = slices.Clone(moved.Origin)
		for axis := range moved.Origin {
			moved.Origin[axis] += c.Origin[axis] - s.whole.Channels[k].Origin[axis]
		}
		other.Channels[i] = moved
	}
	return &other
}

// putHeraldsBetween makes the stream alternate between a herald and its shot.
func (s *Stream) putHeraldsBetween() {
	own := s.labels
	s.Shots *= 2
	s.BlockShots *= 2
	s.labels = func(dst []Label, first, qubit int) {
		if len(dst) == 0 {
			return
		}
		labels := make([]Label, (first+len(dst)+1)/2-first/2)
		own(labels, first/2, qubit)
		for i := range dst {
			dst[i] = labels[(first+i)/2-first/2]
			if (first+i)%2 == 0 && dst[i] != Skip {
				dst[i] = Herald
			}
		}
	}
}

// readWithHeralds reads whole pairs of a herald and its shot, and returns the records that were asked for.
func (r *Reader) readWithHeralds(first, count int) ([]byte, error) {
	if count == 0 {
		return nil, nil
	}
	size := r.stream.view.Format().Bytes()
	pairs := (first+count+1)/2 - first/2
	joined := slices.Grow((*r.joined)[:0], 2*pairs*size)[:2*pairs*size]
	*r.joined = joined
	heralds, err := r.heralds.Read(first/2, pairs)
	if err != nil {
		return nil, err
	}
	shots, err := r.reader.Read(first/2, pairs)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.stream.file, err)
	}
	for i := range pairs {
		copy(joined[2*i*size:], heralds.Shot(i))
		copy(joined[(2*i+1)*size:], shots[i*size:(i+1)*size])
	}
	return joined[first%2*size:][:count*size], nil
}
