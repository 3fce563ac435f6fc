// Package crosstalk takes the neighbours' signals out of a qubit's integrated shots, where each qubit has a channel of
// its own. Traces need none of this: their model projects a neighbour's signal out as noise.
package crosstalk

import (
	"fmt"
	"slices"

	"qreplay/internal/iq"
	"qreplay/internal/shots"
)

// Term says that Matrix·(x − Centre) is to be taken from a qubit's I and Q, where x is a neighbour's. All are in the file's unit.
type Term struct {
	Qubit  string        `json:"qubit"`
	Centre [2]float64    `json:"centre"`
	Matrix [2][2]float64 `json:"matrix"`
}

// Remove returns the source with the terms taken out. Its shots are float64, on the scale of the stored numbers.
func Remove(source shots.Source, units shots.Units, terms []Term) (shots.Source, error) {
	if len(terms) == 0 {
		return source, nil
	}
	var neighbours []shots.Neighbour
	for _, term := range terms {
		i := slices.IndexFunc(source.Neighbours, func(n shots.Neighbour) bool { return n.Name == term.Qubit && n.Format.Samples == 1 })
		if i < 0 {
			return source, fmt.Errorf("the calibration takes out the crosstalk from qubit %q, whose shots are not beside these: calibrate with Options.KeepCrosstalk", term.Qubit)
		}
		neighbours = append(neighbours, source.Neighbours[i])
	}
	cleaned := source
	cleaned.Format.Type = shots.Float64
	cleaned.Streams = slices.Clone(source.Streams)
	for i := range cleaned.Streams {
		cleaned.Streams[i].NewReader = func() shots.Reader {
			r := newReader(source, neighbours, i)
			return func(first, count int) (shots.Block, error) {
				if err := r.read(first, count); err != nil {
					return shots.Block{}, err
				}
				for k, term := range terms {
					term.subtract(r.own, r.others[k], source.Format.Channels, units)
				}
				return shots.Block{Format: cleaned.Format, First: first, Data: shots.Raw(r.own)}, nil
			}
		}
	}
	return cleaned, nil
}

// subtract passes over a neighbour's shot that is not finite, and leaves a blank shot blank.
func (t *Term) subtract(own []float64, other [][2]float64, channels int, units shots.Units) {
	for row, x := range other {
		shot := own[row*channels : (row+1)*channels]
		di, dq := x[0]-t.Centre[0], x[1]-t.Centre[1]
		blank := shot[0] == 0 && shot[channels-1] == 0 && x == [2]float64{}
		if blank || !iq.Finite(di+dq) {
			continue
		}
		for c := range shot {
			shot[c] -= (t.Matrix[c][0]*di + t.Matrix[c][1]*dq) / units.Gain[c]
		}
	}
}

// reader reads a qubit's stored numbers together with its neighbours' signals.
type reader struct {
	neighbours []shots.Neighbour
	readers    []shots.Reader // the qubit's own comes last
	own        []float64
	others     [][][2]float64
}

func newReader(source shots.Source, neighbours []shots.Neighbour, stream int) *reader {
	r := &reader{neighbours: neighbours, others: make([][][2]float64, len(neighbours))}
	for _, n := range neighbours {
		r.readers = append(r.readers, n.Streams[stream].NewReader())
	}
	r.readers = append(r.readers, source.Streams[stream].NewReader())
	return r
}

func (r *reader) read(first, count int) error {
	for k, read := range r.readers {
		block, err := read(first, count)
		if err != nil {
			return err
		}
		channels := block.Format.Channels
		r.own = shots.Resize(r.own, count*channels)
		shots.Decode(r.own, block.Data, block.Format.Type)
		if k == len(r.neighbours) {
			break
		}
		units := r.neighbours[k].Units
		r.others[k] = shots.Resize(r.others[k], count)
		clear(r.others[k])
		for i, v := range r.own {
			r.others[k][i/channels][i%channels] = units.Gain[i%channels]*v + units.Offset[i%channels]
		}
	}
	return nil
}
