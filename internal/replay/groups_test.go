package replay

import (
	"reflect"
	"slices"
	"testing"

	"qreplay/internal/shots"
)

func TestGroupsHoldTheGoodRowsOfEachLabel(t *testing.T) {
	const g, e, h = shots.Ground, shots.Excited, shots.Herald
	j := Judged{
		Labels: []shots.Label{e, g, h, e, g, e, g},
		Status: []Status{Good, Good, Blank, Outlier, Good, Good, Good},
	}
	j.group()
	want := []Group{{e, []int{0, 5}}, {g, []int{1, 4, 6}}, {h, []int{}}}
	if !reflect.DeepEqual(j.Groups, want) || !slices.Equal(j.dropped, []int{2, 3}) {
		t.Fatalf("got %v and the dropped rows %v", j.Groups, j.dropped)
	}
	if !j.Holds(h) || j.Holds(shots.Skip) {
		t.Error("a block holds the labels of its dropped shots, and no others")
	}
	counts := []int{10, 20, 30}
	j.Groups[1].CountOutcomes(counts, []uint8{1, 2, 1, 1, 0, 1, 2})
	if !slices.Equal(counts, []int{11, 20, 32}) {
		t.Errorf("got the counts %v", counts)
	}
}
