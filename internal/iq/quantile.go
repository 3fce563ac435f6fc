package iq

import "slices"

// Real is a floating-point type.
type Real interface{ ~float32 | ~float64 }

// Median is the middle value, or the mean of the middle two. It reorders values, which must not be empty.
func Median[T Real](values []T) T {
	middle := (len(values) - 1) / 2
	lower := Rank(values, middle)
	if len(values)%2 == 1 {
		return lower
	}
	return (lower + slices.Min(values[middle+1:])) / 2
}

// Quantile is the value that the given share of the others lie below, rounded down to one of the values.
// It reorders values, which must not be empty.
func Quantile[T Real](values []T, share float64) T {
	return Rank(values, int(share*float64(len(values)-1)))
}

// Rank returns the value that sorting would put at index k, in linear time (quickselect).
// It leaves that value at k, with none larger before it and none smaller after it.
func Rank[T Real](values []T, k int) T {
	const (
		sortBelow  = 12 // values, which are quicker to sort than to partition
		mostRounds = 48 // beyond which the pivots are poor, as they are with NaNs
	)
	for round := 0; len(values) >= sortBelow && round < mostRounds; round++ {
		a, b, c := values[0], values[len(values)/2], values[len(values)-1]
		pivot := max(min(a, b), min(max(a, b), c))
		below := moveBelow(values, pivot)
		if k < below {
			values = values[:below]
			continue
		}
		if below == 0 {
			// The pivot is the least value, so its copies are split off in its place.
			below = moveEqual(values, pivot)
			if k < below {
				return pivot
			}
		}
		values = values[below:]
		k -= below
	}
	slices.Sort(values)
	return values[k]
}

// moveBelow moves the values below the pivot to the front, and counts them.
// It always swaps, because a branch on random values is mispredicted half of the time.
func moveBelow[T Real](values []T, pivot T) (count int) {
	for i, v := range values {
		values[i] = values[count]
		values[count] = v
		var step int
		if v < pivot {
			step = 1
		}
		count += step
	}
	return count
}

// moveEqual moves the copies of the pivot to the front, and counts them.
func moveEqual[T Real](values []T, pivot T) (count int) {
	for i, v := range values {
		if v == pivot {
			values[i] = values[count]
			values[count] = v
			count++
		}
	}
	return count
}
