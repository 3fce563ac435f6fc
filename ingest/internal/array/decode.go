package array

import (
	"fmt"
	"slices"
	"sync/atomic"

	"qreplay/internal/hdf5"
	"qreplay/internal/hdf5/codec"
)

// A decoder holds the buffers for decoding one chunk at a time.
type decoder struct {
	raw     hdf5.RawChunk
	filters codec.Decoder
	scratch []byte
}

// decodedChunks counts the work done, so that tests can show that no chunk is decoded twice.
var decodedChunks atomic.Int64

// decode fills dst with one whole chunk.
func (d *decoder) decode(a *Array, dst []byte, whole Box) error {
	decodedChunks.Add(1)
	if a.pipeline == nil {
		return d.decodeInLibrary(a, dst, whole)
	}
	raw := &d.raw
	if len(a.pipeline.Filters) == 0 && !a.Type.Converted {
		raw = &hdf5.RawChunk{Data: slices.Clip(dst)}
	}
	if err := a.dataset.ReadChunk(raw, whole.Start); err != nil {
		return err
	}
	if len(raw.Data) == 0 {
		return d.decodeInLibrary(a, dst, whole) // for its fill value
	}
	stored := dst
	if a.Type.Converted {
		d.scratch = resize(d.scratch, hdf5.Elements(whole.Count)*a.Type.StoredSize)
		stored = d.scratch
	}
	if err := d.filters.Decode(stored, raw.Data, *a.pipeline, raw.Skipped); err != nil {
		return a.damagedAt(whole, err)
	}
	if !a.Type.Converted {
		return nil
	}
	converted, err := a.dataset.Convert(stored)
	copy(dst, converted)
	return err
}

func (a *Array) damagedAt(whole Box, cause error) error {
	if a.dataset.File.Grew() {
		return fmt.Errorf("cannot read %s: %w", a.Path, hdf5.ErrGrowing)
	}
	return fmt.Errorf("%s is damaged at index %v (%w): copy the file again from its source", a.Path, whole.Start, cause)
}

func (d *decoder) decodeInLibrary(a *Array, dst []byte, whole Box) error {
	inside := Box{whole.Start, slices.Clone(whole.Count)}
	for i := range inside.Count {
		inside.Count[i] = min(inside.Count[i], a.Shape[i]-inside.Start[i])
	}
	if slices.Equal(inside.Count, whole.Count) {
		return a.dataset.Read(dst, inside.Start, inside.Count)
	}
	d.scratch = resize(d.scratch, hdf5.Elements(inside.Count)*a.Type.Size)
	if err := a.dataset.Read(d.scratch, inside.Start, inside.Count); err != nil {
		return err
	}
	planTransfer(whole, inside, inside, a.Type.Size).copy(dst, d.scratch)
	return nil
}
