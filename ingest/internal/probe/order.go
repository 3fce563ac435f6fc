package probe

// FlawedOrder reports labels that follow a regular order, in turn or in blocks, but for scattered exceptions.
// Preparations follow their order exactly or have none. Verdicts follow it as well as the readout does.
func FlawedOrder[L ~uint8](labels []L) bool {
	const longestPeriod, fewestRounds = 6, 50
	for period := 2; period <= longestPeriod && len(labels) >= fewestRounds*period; period++ {
		if nearlyFollows(labels, period, period, func(i int) int { return i % period }) {
			return true
		}
		if period <= 3 && nearlyFollows(labels, period, 1, func(i int) int { return i * period / len(labels) }) {
			return true
		}
	}
	return false
}

// nearlyFollows tests an order that puts each shot in one of a few slots. Shots of one slot lie a stride apart.
func nearlyFollows[L ~uint8](labels []L, slots, stride int, slotOf func(int) int) bool {
	const fewestExceptions, leastAgreement = 3, 0.7
	counts, sizes := make([][256]int, slots), make([]int, slots)
	usual := make([]L, slots)
	for i, label := range labels {
		slot := slotOf(i)
		sizes[slot]++
		if counts[slot][label]++; counts[slot][label] > counts[slot][usual[slot]] {
			usual[slot] = label
		}
	}
	varies := false
	for slot, label := range usual {
		varies = varies || label != usual[0]
		if float64(counts[slot][label]) < leastAgreement*float64(sizes[slot]) {
			return false
		}
	}
	// An exception stands alone, unlike what follows a lost trigger. It names another slot's state, and is no shot to skip.
	exceptions := 0
	for i := stride; i+stride < len(labels); i++ {
		if want := usual[slotOf(i)]; labels[i] != want && labels[i] < 2 && labels[i-stride] == want && labels[i+stride] == want {
			exceptions++
		}
	}
	return varies && exceptions >= fewestExceptions
}
