package ingest

import (
	"errors"
	"fmt"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"qreplay/internal/shots"
)

// attachReference gives the signals the records of a phase reference that the selection names.
func (in *input) attachReference(r *reading) error {
	if in.Reference == "" {
		return nil
	}
	references, err := in.companions(in.Reference, r.signals)
	if err != nil {
		return fmt.Errorf("Selection.Reference: %w", err)
	}
	for i, s := range r.signals {
		switch {
		case s.heralds != nil:
			return errors.New("heralds that lie apart have no records in Selection.Reference: drop one or the other")
		case len(s.Channels) == 2:
			s.reference = references[i]
			s.Assume("Each shot of %s is turned back by the phase of its record in %s.", s.Path, references[i].Path)
		case s.samples() == 1:
			return errors.New("integrated shots of one channel have no phase for Selection.Reference to correct")
		default:
			s.Channels = append(s.Channels, s.companion(references[i]).Channels[0])
			s.referenceBeside = true
			s.Assume("%s is the phase reference of %s, and is read as its channel 1.", references[i].Path, s.Path)
		}
	}
	return nil
}

// A rotator turns each shot of I and Q back by the phase of its record of a reference tone.
type rotator struct {
	records *Stream
	// template is the mean record, whose phase at its middle is zero in every file.
	template []complex128
}

// templateOf averages the first records of a reference, each turned to the phase of those before it.
func templateOf(records *Stream) ([]complex128, error) {
	const mostRecords, weakest = 256, 0.25
	samples := records.view.Format().Samples
	count := max(1, min(records.Shots, mostRecords, sampledValues/samples))
	data, err := records.view.NewReader(count).Read(0, count)
	if err != nil {
		return nil, err
	}
	all := slices.Collect(slices.Chunk(asComplex(nil, data), samples))
	all = slices.DeleteFunc(all, func(record []complex128) bool {
		return cmplx.IsNaN(cmplxs.Sum(record)) || cmplx.IsInf(cmplxs.Sum(record))
	})
	template := make([]complex128, samples)
	for _, record := range all {
		turn := complex(1, 0)
		if overlap := cmplxs.Dot(record, template); overlap != 0 {
			turn = overlap / complex(cmplx.Abs(overlap), 0)
		}
		cmplxs.AddScaled(template, turn, record)
	}
	middle := template[samples/2]
	if !(cmplx.Abs(middle) > weakest*cmplx.Abs(cmplxs.MaxAbs(template))) {
		return nil, fmt.Errorf("%s is no steady tone, so it cannot be Selection.Reference: it is silent at the middle of its records", records.Name)
	}
	cmplxs.Scale(1/middle, template)
	return template, nil
}

func asComplex(dst []complex128, data []byte) []complex128 {
	for pair := range slices.Chunk(shots.View[float64](data), 2) {
		dst = append(dst, complex(pair[0], pair[1]))
	}
	return dst
}

// rotate turns back a block of shots from first on. One whose reference is silent becomes NaN, and so is dropped.
func (r *Reader) rotate(data []byte, first, count int) error {
	block, err := r.reference.Read(first, count)
	if err != nil {
		return err
	}
	template := r.stream.rotator.template
	values := shots.View[float64](data)
	for i := range count {
		r.record = asComplex(r.record[:0], block.Shot(i))
		overlap := cmplxs.Dot(r.record, template) // Σ conj(record)·template
		turn := overlap / complex(cmplx.Abs(overlap), 0)
		for pair := range slices.Chunk(values[2*i*len(template):][:2*len(template)], 2) {
			z := complex(pair[0], pair[1]) * turn
			pair[0] = real(z)
			pair[1] = imag(z)
		}
	}
	return nil
}

// takeReferences readies the streams whose shots are to be turned. They share one template.
func takeReferences(drafts []draft) error {
	var template []complex128
	for _, d := range drafts {
		if d.reference == nil {
			continue
		}
		records := d.reference
		records.view.Type = Float64
		records.view.Scale = &records.units
		if template == nil {
			var err error
			if template, err = templateOf(records.Stream); err != nil {
				return err
			}
		}
		d.rotator = &rotator{records.Stream, template}
	}
	return nil
}
