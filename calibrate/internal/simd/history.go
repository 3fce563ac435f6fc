package simd

// Segment is a family of histories whose templates lie on the line between two nodes.
type Segment struct {
	From, To    int32
	Curve, Bias float32
}

// nodesNamed is one more than the greatest index in segments. A negative index counts as a huge one.
func nodesNamed(segments []Segment) int {
	var last uint32
	for i := range segments {
		last = max(last, max(uint32(segments[i].From), uint32(segments[i].To)))
	}
	return int(last) + min(len(segments), 1)
}

// ScoreSegments sets dst[h] = (a + b)/2 + Curve·(b − a)² + Bias, where a and b are segment h's nodes.
func ScoreSegments(dst, nodes []Row, segments []Segment) {
	scoreSegments(need(dst, len(segments)), need(nodes, nodesNamed(segments)), segments)
}

func scoreSegmentsPortable(dst, nodes []Row, segments []Segment) {
	for h, s := range segments {
		out, from, to := &dst[h], &nodes[s.From], &nodes[s.To]
		for l, a := range from {
			b := to[l]
			out[l] = (a+b)/2 + s.Bias + s.Curve*(b-a)*(b-a)
		}
	}
}

// SplitSegments shares each segment's posterior p between its nodes. With e = 2·Curve·(b − a), it adds
// p·(½ − e) to weights[From], p·(½ + e) to weights[To], p to counts[h] and p·e² to spreads[h].
func SplitSegments(weights, counts, spreads, posterior, nodes []Row, segments []Segment) {
	n, named := len(segments), nodesNamed(segments)
	splitSegments(need(weights, named), need(counts, n), need(spreads, n), need(posterior, n), need(nodes, named), segments)
}

func splitSegmentsPortable(weights, counts, spreads, posterior, nodes []Row, segments []Segment) {
	for h, s := range segments {
		a, b, from, to, count, spread := &nodes[s.From], &nodes[s.To], &weights[s.From], &weights[s.To], &counts[h], &spreads[h]
		for l, p := range &posterior[h] {
			e := 2 * s.Curve * (b[l] - a[l])
			from[l] += p * (0.5 - e)
			to[l] += p * (0.5 + e)
			count[l] += p
			spread[l] += p * e * e
		}
	}
}

// Pair is a history of two jumps, scored from the histories of one.
type Pair struct {
	First, Second, Shared int32
	Bias                  float32
}

// singlesNamed is one more than the greatest index in pairs. A negative index counts as a huge one.
func singlesNamed(pairs []Pair) int {
	var last uint32
	for i := range pairs {
		p := &pairs[i]
		last = max(last, max(uint32(p.First), uint32(p.Second), uint32(p.Shared)))
	}
	return int(last) + min(len(pairs), 1)
}

// ScorePairs sets dst[h] = scores[First] + (scores[Second] − scores[Shared]) + Bias.
// dst may be a part of scores that no pair names.
func ScorePairs(dst, scores []Row, pairs []Pair) {
	scorePairs(need(dst, len(pairs)), need(scores, singlesNamed(pairs)), pairs)
}

func scorePairsPortable(dst, scores []Row, pairs []Pair) {
	for h, p := range pairs {
		out, first, second, shared := &dst[h], &scores[p.First], &scores[p.Second], &scores[p.Shared]
		for l := range out {
			out[l] = first[l] + (second[l] - shared[l]) + p.Bias
		}
	}
}

// SplitPairs adds each pair's posterior to singles[First], singles[Second] and counts[h],
// and takes it from singles[Shared].
func SplitPairs(singles, counts, posterior []Row, pairs []Pair) {
	splitPairs(need(singles, singlesNamed(pairs)), need(counts, len(pairs)), need(posterior, len(pairs)), pairs)
}

func splitPairsPortable(singles, counts, posterior []Row, pairs []Pair) {
	for h, pair := range pairs {
		first, second, shared, count := &singles[pair.First], &singles[pair.Second], &singles[pair.Shared], &counts[h]
		for l, p := range &posterior[h] {
			first[l] += p
			second[l] += p
			shared[l] -= p
			count[l] += p
		}
	}
}
