package page

import (
	"strings"
	"testing"

	"qreplay/internal/summary"
)

func TestTheVerdictSaysWhatToChange(t *testing.T) {
	against := func(baseline, filter summary.Filter, gain, pValue float64) *summary.Comparison {
		return &summary.Comparison{Filter: filter, Baseline: baseline, Gain: summary.Estimate{Value: gain, Low: gain - 0.002, High: gain + 0.002}, PValue: pValue}
	}
	r := result{Result: &summary.Result{}}
	for want, change := range map[string]summary.Change{
		"Changing from given to lda gains 1.20 (1.00–1.40) points of F, and a controller can run it.": {
			Best: *against("given", "lda", 0.012, 1e-9)},
		"Changing from given to bayes gains 1.20 (1.00–1.40) points of F, offline only; on a controller, matched gains 0.50 (0.30–0.70) points of F.": {
			Best: *against("given", "bayes", 0.012, 1e-9), OnController: against("given", "matched", 0.005, 1e-4)},
		"Changing from given to neural gains 1.20 (1.00–1.40) points of F, offline only; no filter that a controller can run is better.": {
			Best: *against("given", "neural", 0.012, 1e-9), OnController: against("given", "matched", -0.005, 1e-4)},
		"Changing from given to bayes gains 1.20 (1.00–1.40) points of F, offline only; on a controller, lda gains 0.10 (−0.10 to 0.30) points of F, which is not significant.": {
			Best: *against("given", "bayes", 0.012, 1e-9), OnController: against("given", "lda", 0.001, 0.3)},
		"No filter is better than given.": {Best: *against("given", "bayes", -0.012, 1e-9)},
		"No filter is significantly better than given: bayes gains 0.10 (−0.10 to 0.30) points of F.": {
			Best: *against("given", "bayes", 0.001, 0.3)},
	} {
		r.Best = change.Best.Filter
		if got := r.changeSentence(change, flagName); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
	r.Best = summary.Matched
	tied := summary.Change{Best: *against("given", "bayes", 0.001, 0.3)}
	if got := r.changeSentence(tied, flagName); !strings.HasSuffix(got, "The mark of best goes to matched, the simplest filter that ties with the leader.") {
		t.Errorf("the best filter is not explained: %s", got)
	}
	r.Filters = map[summary.Filter]summary.FilterResult{summary.Neural: {}}
	for want, learned := range map[string]*summary.Comparison{
		"The model is incomplete: neural, which has no model, beats bayes by 1.20 (1.00–1.40) points of F.": against("bayes", "neural", 0.012, 1e-9),
		"No learned filter beats bayes, which is evidence that the shots hold no more information.":         against("bayes", "neural", -0.012, 1e-9),
	} {
		r.Comparisons = &summary.Comparisons{Learned: learned}
		if got := r.learnedSentence(flagName); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
