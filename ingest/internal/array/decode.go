package array

import (
	"fmt"
	"slices"
	"sync/atomic"

	"qreplay/ingest/internal/store"
	"qreplay/internal/hdf5/codec"
)

// A decoder holds the buffers for decoding one chunk at a time.
type decoder struct {
	raw     []byte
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
	chunks, buffer := a.data.Chunks.Raw, d.raw
	direct := len(a.pipeline.Filters) == 0 && !a.Type.Converted
	if direct {
		buffer = slices.Clip(dst)
	}
	raw, skipped, err := chunks.Read(buffer, whole.Start)
	if err != nil {
		return err
	}
	if !direct {
		d.raw = raw
	}
	if len(raw) == 0 {
		return d.decodeInLibrary(a, dst, whole) // for its fill value
	}
	stored := dst
	if a.Type.Converted {
		d.scratch = resize(d.scratch, store.Elements(whole.Count)*a.Type.StoredSize)
		stored = d.scratch
	}
	if err := d.filters.Decode(stored, raw, *a.pipeline, skipped); err != nil {
		return a.damagedAt(whole, err)
	}
	if !a.Type.Converted {
		return nil
	}
	converted, err := chunks.Convert(stored)
	copy(dst, converted)
	return err
}

func (a *Array) damagedAt(whole Box, cause error) error {
	if raw := a.data.Chunks.Raw; raw != nil && raw.Growing() != nil {
		return fmt.Errorf("cannot read %s: %w", a.Path, raw.Growing())
	}
	return fmt.Errorf("%s is damaged at index %v (%w): copy the file again from its source", a.Path, whole.Start, cause)
}

func (d *decoder) decodeInLibrary(a *Array, dst []byte, whole Box) error {
	inside := Box{whole.Start, slices.Clone(whole.Count)}
	for i := range inside.Count {
		inside.Count[i] = min(inside.Count[i], a.Shape[i]-inside.Start[i])
	}
	if slices.Equal(inside.Count, whole.Count) {
		return a.data.Box(dst, inside.Start, inside.Count)
	}
	d.scratch = resize(d.scratch, store.Elements(inside.Count)*a.Type.Size)
	if err := a.data.Box(d.scratch, inside.Start, inside.Count); err != nil {
		return err
	}
	planTransfer(whole, inside, inside, a.Type.Size).copy(dst, d.scratch)
	return nil
}
