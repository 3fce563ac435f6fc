package mixture

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"qreplay/internal/iq"
)

// Validate reports what is wrong with a stored Model.
func (m *Model) Validate() error {
	if w := m.Whiten; !iq.Finite(m.Origin[0], m.Origin[1], w.II, w.QI, w.QQ) || w.II <= 0 || w.QQ <= 0 {
		return errors.New("the mixture's origin or scale is not valid")
	}
	if f := m.Flexible; f != nil {
		if f.Channels != m.Channels || f.prepared() != m.prepared() || f.Poisson != m.Poisson {
			return errors.New("the mixture's two sets of blobs are for different shots")
		}
		if err := f.validate(); err != nil {
			return err
		}
	}
	return m.validate()
}

func (p *Parameters) validate() error {
	switch {
	case p.Channels != 1 && (p.Channels != 2 || p.Poisson):
		return fmt.Errorf("the mixture cannot have %d channels", p.Channels)
	case p.prepared() < 2 || p.prepared() > maxPrepared || len(p.Levels) < p.prepared() || len(p.Levels) > maxLevels:
		return fmt.Errorf("the mixture has %d preparations and %d levels", p.prepared(), len(p.Levels))
	case !(p.Stray >= minStray && p.Stray < 1):
		return errors.New("the mixture's share of stray shots is not between 0 and 1")
	}
	for i := range p.Levels {
		if err := p.validateLevel(i); err != nil {
			return err
		}
	}
	for i, row := range p.Start {
		if len(row) != len(p.Levels) || slices.Min(row) < 0 || !(math.Abs(floats.Sum(row)-1) < 1e-6) {
			return fmt.Errorf("the mixture's shares for preparation %d are not one for each level, adding up to 1", i)
		}
	}
	return nil
}

func (p *Parameters) validateLevel(i int) error {
	l := &p.Levels[i]
	switch {
	case !(iq.Dot(l.Centre, l.Centre) < 1e60) || !l.Cov.Positive() || !iq.Finite(1/l.Cov.Det(), l.Cov.Det()):
		return fmt.Errorf("the mixture's level %d has no valid centre and covariance", i)
	case p.Poisson && !(l.Centre[0] > 0 && l.Centre[0] <= highestMean):
		return fmt.Errorf("the mixture's level %d has no valid mean count", i)
	case !(l.Rate >= 0 && l.Rate <= maxRate) || l.Target < 0 || l.Target >= p.prepared() || l.Target == i:
		return fmt.Errorf("the mixture's level %d has no valid jump", i)
	}
	return nil
}
