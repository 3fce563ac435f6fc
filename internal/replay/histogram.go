package replay

import (
	"math"

	"qreplay/internal/summary"
)

const histogramBins = 128

// histogram counts one filter's scores for each preparation. Zero, the threshold, lies on an edge.
type histogram struct {
	low, perUnit float32
	counts       [][histogramBins]int
}

// newHistogram covers the scores from about low to high.
func newHistogram(states int, low, high float64) *histogram {
	width := (high - low) / histogramBins
	return &histogram{float32(width * math.Round(low/width)), float32(1 / width), make([][histogramBins]int, states)}
}

// add counts some rows of scores.
func (h *histogram) add(prepared int, scores []float32, rows []int) {
	counts := &h.counts[prepared]
	low, perUnit := h.low, h.perUnit
	for _, i := range rows {
		counts[max(0, min(histogramBins-1, int((scores[i]-low)*perUnit)))]++
	}
}

func (h *histogram) edge(bin int) float64 { return float64(h.low) + float64(bin)/float64(h.perUnit) }

// summary leaves out the empty bins at both ends. Every score is moved by shift.
func (h *histogram) summary(shift float64) summary.Histogram {
	first, end := histogramBins/2, histogramBins/2+1
	for _, counts := range h.counts {
		for bin, count := range counts {
			if count > 0 {
				first = min(first, bin)
				end = max(end, bin+1)
			}
		}
	}
	out := summary.Histogram{Low: h.edge(first) + shift, High: h.edge(end) + shift, Threshold: shift}
	for i := range h.counts {
		out.Counts = append(out.Counts, h.counts[i][first:end])
	}
	return out
}

// reliability takes the scores plus shift as log-odds, and compares them with the labels in groups of like log-odds.
func (h *histogram) reliability(shift float64) []summary.Reliability {
	const binsInGroup, leastShots = 4, 30
	var totals [2]float64
	for state := range totals {
		for _, count := range h.counts[state] {
			totals[state] += float64(count)
		}
	}
	var groups []summary.Reliability
	var claimed float64
	var shots, excited int
	for bin := 0; bin < histogramBins && totals[0]*totals[1] > 0; bin++ {
		count := h.counts[0][bin] + h.counts[1][bin]
		logOdds := (h.edge(bin)+h.edge(bin+1))/2 + shift
		claimed += float64(count) / (1 + math.Exp(-logOdds)*totals[0]/totals[1])
		shots += count
		excited += h.counts[1][bin]
		if bin%binsInGroup == binsInGroup-1 && shots >= leastShots {
			groups = append(groups, summary.Reliability{Claimed: claimed / float64(shots), Observed: summary.Share(excited, shots), Shots: shots})
			claimed, shots, excited = 0, 0, 0
		}
	}
	return groups
}
