package detector

import (
	"slices"

	"qreplay/calibrate/internal/learned"
	"qreplay/internal/summary"
)

// ldaMethod is the regularised linear discriminant on the whole record. It needs no model of the qubit.
var ldaMethod = Method{Name: summary.LDA, Fit: fitLDA, Blank: blankWeighted, Standalone: true}

// fineAdvantage is how much better the fine bins must separate the states to be used. They cost a second sum over each shot.
const fineAdvantage = 1.002

func fitLDA(t *Training) error {
	d := t.Detector
	var chosen learned.Discriminant
	// The model may have far more bins than a linear filter needs.
	tried := len(d.Front.Edges) < len(d.FineEdges) || d.FineEdges == nil
	if tried {
		chosen = learned.FitDiscriminant(t.Shots, learned.Grid{Edges: d.Front.Edges, Outputs: d.Front.Outputs()})
	}
	if d.FineEdges != nil {
		fine := learned.FitDiscriminant(t.fineShots(), d.fineGrid())
		if !tried || fine.Separation > fineAdvantage*max(0, chosen.Separation) {
			skipped := make([]float64, d.Front.Features()+len(d.Remainders))
			chosen.Kernel = slices.Concat(skipped, fine.Kernel)
			for k, kernel := range fine.Plane {
				chosen.Plane[k] = slices.Concat(skipped, kernel)
			}
		}
	}
	f := t.weighted(chosen.Kernel, nil, chosen.Plane)
	f.Scale = 1
	d.Add(summary.LDA, f)
	return nil
}

// fineGrid describes the features that Training.fineShots returns.
func (d *Detector) fineGrid() learned.Grid {
	if d.FineEdges == nil {
		return learned.Grid{Edges: d.Front.Edges, Outputs: d.Front.Outputs()}
	}
	return learned.Grid{Edges: d.FineEdges, Outputs: d.Front.Outputs()}
}
