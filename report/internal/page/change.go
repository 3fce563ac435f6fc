package page

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"qreplay/internal/summary"
	"qreplay/report/internal/chart"
	"qreplay/report/internal/document"
	"qreplay/report/internal/format"
)

const shouldIChange = "Should I change my filter?"

// changeCards answers for each set of given weights. Without any, the filter card holds the answer for the simplest filter.
func (r result) changeCards() document.Cards {
	var cards document.Cards
	for _, about := range r.Given {
		change := r.changeFrom(about.Filter)
		if change == nil {
			continue
		}
		card := document.Card{Question: shouldIChange, Answer: "Keep " + about.Name}
		if change.Best.Better() {
			card.Answer = "Yes: to " + filterName(change.Best.Filter)
		}
		if onController := change.OnController; onController != nil && change.Best.Better() && !onController.Better() {
			card.Answer = "Only offline: to " + filterName(change.Best.Filter)
		}
		card.Details = append(r.givenSentences(about, filterName), r.changeSentence(*change, filterName))
		card.Details = append(card.Details, about.Assumed...)
		cards = append(cards, card)
	}
	return cards
}

func (r result) changeFrom(baseline summary.Filter) *summary.Change {
	if r.Comparisons == nil {
		return nil
	}
	for _, change := range r.Comparisons.Changes {
		if change.Best.Baseline == baseline {
			return &change
		}
	}
	return nil
}

// namer names a filter within a sentence.
type namer func(summary.Filter) string

func flagName(f summary.Filter) string { return string(f) }

// givenSentences says what a user's weights score, at their own threshold and at the best one.
func (r result) givenSentences(about summary.GivenWeights, name namer) []string {
	subject := fmt.Sprintf("%s (%s) gives %s", about.Name, name(about.Filter), r.meritOf(about.Filter))
	if about.Retuned == "" {
		return []string{subject + " at the best threshold; it states none of its own."}
	}
	return []string{subject + " at its own threshold, and " + r.meritOf(about.Retuned) + " at the best one."}
}

// gain writes a difference of fidelities with its interval.
func (r result) gain(c summary.Comparison) string {
	value, interval := points.Estimate(&c.Gain)
	measure := inSentence(r.headline().name)
	if r.Fit != nil && r.Fit.Prior != 0.5 && !r.threeStates() {
		measure = "prior-weighted " + measure
	}
	return joined(" ", value, interval, "points of "+measure)
}

// changeSentence is gainSentence, with the reason where the filter that is marked best is not one of the two that it compares.
func (r result) changeSentence(change summary.Change, name namer) string {
	sentence := r.gainSentence(change, name)
	if c := change.Best; r.Best != c.Filter && r.Best != c.Baseline {
		sentence += fmt.Sprintf(" The mark of best goes to %s, the simplest filter that ties with the leader.", name(r.Best))
	}
	return sentence
}

// gainSentence says what to change, the gain with its interval, and whether a controller can run the new filter.
func (r result) gainSentence(change summary.Change, name namer) string {
	best := change.Best
	if best.Gain.Value <= 0 {
		return fmt.Sprintf("No filter is better than %s.", name(best.Baseline))
	}
	if !best.Better() {
		return fmt.Sprintf("No filter is significantly better than %s: %s gains %s.", name(best.Baseline), name(best.Filter), r.gain(best))
	}
	sentence := fmt.Sprintf("Changing from %s to %s gains %s", name(best.Baseline), name(best.Filter), r.gain(best))
	switch linear := change.OnController; {
	case r.needsReference():
		return sentence + ", offline only."
	case best.Filter.Linear():
		return sentence + ", and a controller can run it."
	case linear == nil:
		return sentence + ", offline only."
	case linear.Better():
		return fmt.Sprintf("%s, offline only; on a controller, %s gains %s.", sentence, name(linear.Filter), r.gain(*linear))
	case linear.Gain.Value > 0:
		return fmt.Sprintf("%s, offline only; on a controller, %s gains %s, which is not significant.", sentence, name(linear.Filter), r.gain(*linear))
	}
	return sentence + ", offline only; no filter that a controller can run is better."
}

// simplestChange is the change from the simplest filter, where the user gave no weights of their own.
func (r result) simplestChange(name namer) string {
	if r.Comparisons == nil || len(r.Comparisons.Changes) == 0 || r.Given != nil {
		return ""
	}
	return r.changeSentence(r.Comparisons.Changes[0], name)
}

// learnedSentence says what the filters with no model tell of the model.
func (r result) learnedSentence(name namer) string {
	if r.Comparisons == nil || r.Comparisons.Learned == nil {
		return ""
	}
	c := *r.Comparisons.Learned
	if c.Better() {
		return fmt.Sprintf("The model is incomplete: %s, which has no model, beats %s by %s.", name(c.Filter), name(c.Baseline), r.gain(c))
	}
	if _, tried := r.Filters[summary.Neural]; tried {
		return fmt.Sprintf("No learned filter beats %s, which is evidence that the shots hold no more information.", name(c.Baseline))
	}
	return fmt.Sprintf("The learned filter, %s, does not beat %s, which is evidence that the shots hold no more information; --filters all also tries a neural network.",
		name(c.Filter), name(c.Baseline))
}

// changeText is the same answer for the terminal.
func (r result) changeText() []document.Block {
	if r.warns(summary.NoContrast) {
		return nil
	}
	var paragraphs []document.Block
	for _, about := range r.Given {
		sentences := r.givenSentences(about, flagName)
		if change := r.changeFrom(about.Filter); change != nil {
			sentences = append(sentences, r.changeSentence(*change, flagName))
		}
		paragraphs = append(paragraphs, document.Paragraph(strings.Join(append(sentences, about.Assumed...), " ")))
	}
	return append(paragraphs, document.Paragraph(r.simplestChange(flagName)), document.Paragraph(r.referenceSentence(flagName)))
}

// errorFigure shows each filter's error, simplest filter first.
func (r result) errorFigure() document.Figure {
	figure := document.Figure{
		Name: "error-by-filter", Title: "Error of each filter",
		Help: "Held-out errors with 95% intervals. All filters see the same shots, so their differences are known better than these bars suggest: the table tests them.",
	}
	names := inOrder(r.Filters)
	if len(names) < 2 {
		return figure
	}
	figure.Chart.X = chart.Axis{Label: "Filter", Min: 0.5, Max: float64(len(names)) + 0.5, Whole: true}
	figure.Chart.Y = chart.Axis{Label: "Error 1 − " + inSentence(r.headline().name) + " (%)"}
	var errors []float64
	for k, name := range names {
		look := format.Filter(name)
		look.Name = fmt.Sprintf("%d %s", k+1, look.Name)
		missed := complement(r.headline().of(r.favouring(name)))
		figure.Chart.X.Ticks = append(figure.Chart.X.Ticks, chart.Tick{Value: float64(k + 1), Label: fmt.Sprint(k + 1)})
		figure.Chart.Series = append(figure.Chart.Series, estimateSeries(look, chart.Points, []float64{float64(k + 1)}, []*summary.Estimate{missed}, format.Percent))
		errors = append(errors, size(missed))
	}
	const wideRange = 4 // errors that differ by more than this factor get a log scale
	figure.Chart.Y.Log = slices.Min(errors) > 0 && slices.Max(errors) > wideRange*slices.Min(errors)
	return figure
}

// learningFigure shows whether more shots would help the learned filters.
func (r result) learningFigure() document.Figure {
	figure := document.Figure{
		Name: "error-by-training-shots", Title: "Error against training shots",
		Help: "Each learned filter refitted to fewer shots, and scored on one held-out sample, so noisier than the table. A curve that still falls would gain from more shots.",
	}
	figure.Chart.X = chart.Axis{Label: "Training shots of each state", Log: true}
	figure.Chart.Y = chart.Axis{Label: "Error 1 − F (%)"}
	curves := r.figures().Learning
	first := math.Inf(1)
	for _, curve := range curves {
		first = slices.Min(append(scaled(curve.X, 1), first))
	}
	for _, name := range inOrder(curves) {
		series := format.Filter(name).Series(scaled(curves[name].X, 1), scaled(curves[name].Y, 100))
		series.Style = chart.LinePoints
		if len(series.X) == 1 && len(series.Y) == 1 { // The model's filter is a level to compare with.
			series.Name += ", at the most shots"
			series.Style = chart.Line
			series.X = []float64{first, series.X[0]}
			series.Y = append(series.Y, series.Y[0])
		}
		figure.Chart.Series = append(figure.Chart.Series, series)
	}
	return figure
}
