package simd

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomSegments(rng *rand.Rand, n int, nodes int32) []Segment {
	segments := make([]Segment, n)
	for h := range segments {
		segments[h] = Segment{rng.Int32N(nodes), rng.Int32N(nodes), rng.Float32(), rng.Float32()}
	}
	return segments
}

func randomPairs(rng *rand.Rand, n int, singles int32) []Pair {
	pairs := make([]Pair, n)
	for h := range pairs {
		pairs[h] = Pair{rng.Int32N(singles), rng.Int32N(singles), rng.Int32N(singles), rng.Float32()}
	}
	return pairs
}

// So few nodes make many segments and pairs name one twice.
const fewNodes, someHistories = 4, 30

func TestSegments(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) []float64 {
		segments, nodes, weights := randomSegments(rng, someHistories, fewNodes), randomTile(rng, fewNodes), randomTile(rng, fewNodes)
		tile := func() []Row { return randomTile(rng, someHistories+1) }
		scores, counts, spreads, posterior := tile(), tile(), tile(), tile()
		wantScores, wantWeights, wantCounts, wantSpreads := flat(scores), flat(weights), flat(counts), flat(spreads)
		for n, p := range flat(posterior[:someHistories]) {
			s, l := segments[n/Lanes], n%Lanes
			a, b, curve := float64(nodes[s.From][l]), float64(nodes[s.To][l]), float64(s.Curve)
			e := 2 * curve * (b - a)
			wantScores[n] = (a+b)/2 + curve*(b-a)*(b-a) + float64(s.Bias)
			wantWeights[int(s.From)*Lanes+l] += p * (0.5 - e)
			wantWeights[int(s.To)*Lanes+l] += p * (0.5 + e)
			wantCounts[n] += p
			wantSpreads[n] += p * e * e
		}
		ScoreSegments(scores, nodes, segments)
		SplitSegments(weights, counts, spreads, posterior, nodes, segments)
		got := flat(scores, weights, counts, spreads)
		checkClose(t, got, slices.Concat(wantScores, wantWeights, wantCounts, wantSpreads), 1e-5)
		return got
	})
}

func TestPairs(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) []float64 {
		pairs, scores, singles := randomPairs(rng, someHistories, fewNodes), randomTile(rng, fewNodes+someHistories+1), randomTile(rng, fewNodes)
		counts, posterior := randomTile(rng, someHistories+1), randomTile(rng, someHistories)
		wantScores, wantSingles, wantCounts := flat(scores), flat(singles), flat(counts)
		for n, p := range flat(posterior) {
			pair, l := pairs[n/Lanes], n%Lanes
			first, second, shared := int(pair.First)*Lanes+l, int(pair.Second)*Lanes+l, int(pair.Shared)*Lanes+l
			wantScores[fewNodes*Lanes+n] = wantScores[first] + wantScores[second] - wantScores[shared] + float64(pair.Bias)
			wantSingles[first] += p
			wantSingles[second] += p
			wantSingles[shared] -= p
			wantCounts[n] += p
		}
		ScorePairs(scores[fewNodes:], scores, pairs)
		SplitPairs(singles, counts, posterior, pairs)
		got := flat(scores, singles, counts)
		checkClose(t, got, slices.Concat(wantScores, wantSingles, wantCounts), 1e-5)
		return got
	})
}
