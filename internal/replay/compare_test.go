package replay

import (
	"testing"

	"qreplay/internal/summary"
)

// nested has 10,000 shots of each state. Each filter misses so many excited shots, the same ones first.
func nested(names []summary.Filter, missed []int) *Account {
	counts := newJointCounts(2)
	for shot := range 10_000 {
		ground := make([][]uint8, len(names))
		excited := make([][]uint8, len(names))
		for k := range names {
			ground[k] = []uint8{0}
			excited[k] = []uint8{1}
			if shot < missed[k] {
				excited[k][0] = 0
			}
		}
		counts.add(0, ground, []int{0})
		counts.add(1, excited, []int{0})
	}
	return &Account{Filters: names, Counts: &Counts{all: counts}, Info: Info{Prior: 0.5}}
}

// By McNemar's test a lead of 4 shots is a tie, and one of 8 is not.
func TestALeaderIsNotHiddenByAFilterThatTiesWithBoth(t *testing.T) {
	compare := func(names ...summary.Filter) summary.Result {
		a := nested(names, []int{1008, 1004, 1000})
		var result summary.Result
		result.Filters, result.Best = a.Counts.results(names, 0.5)
		a.Compare(&result, names)
		return result
	}
	result := compare(summary.Given, summary.Boxcar, summary.Bayes)
	change := result.Comparisons.Changes[0]
	if result.Best != summary.Boxcar || change.Best.Filter != summary.Bayes || !change.Best.Better() || change.OnController.Better() {
		t.Errorf("the best filter is %s, and the change is %+v", result.Best, change)
	}
	result = compare(summary.Bayes, summary.LDA, summary.Neural)
	if learned := result.Comparisons.Learned; learned.Filter != summary.Neural || !learned.Better() || result.Best != summary.Neural {
		t.Errorf("the best filter is %s, and the learned one is %+v", result.Best, learned)
	}
}

func TestAGainIsSignificantJustWhereItsIntervalExcludesZero(t *testing.T) {
	for onlyBoxcar := range 30 {
		a := Account{Filters: two, Counts: &Counts{all: paired(onlyBoxcar, 4)}, Info: Info{Prior: 0.5}}
		if c := a.comparison(summary.Bayes, summary.Boxcar); c.Better() != (c.Gain.Low > 0) {
			t.Errorf("%d shots against 4 give %+v", onlyBoxcar, c)
		}
	}
}
