package array

import (
	"slices"

	"qreplay/ingest/internal/store"
)

const (
	// minRunBytes is the least that one system call should fetch when shots lie across the storage.
	// It is no power of two, since rows of such a length would compete for the same sets of the cache.
	minRunBytes = 4<<10 + 64
	// maxBlockShots keeps blocks of short shots modest, since later stages hold more for each shot than the file does.
	maxBlockShots = 1 << 14
	// tileShots is how many shots the kernels take at once. A tile that is not full costs as much as one that is.
	tileShots = 32
)

// A schedule says how an array's decoded chunks are kept until every block that needs them has been read.
// A band is the chunks that are in use at one time.
type schedule struct {
	bandBytes  int // of the largest band that must go to disk
	spillBytes int // how much to keep on disk; 0 if memory is enough
	// Where a band outlasts a block, a reader that waits for it decodes up to bandsAhead more along bandAxis.
	bandAxis, bandsAhead int
	firstView            *Channel
}

// Plan chooses how many shots to read at a time, and arranges that a pass through the blocks decodes
// no chunk twice. It must be called for every view of an array before any goroutine reads.
func (v *View) Plan() int {
	shotBytes := max(1, v.Time.Length*len(v.Channels)*max(v.Type.Size(), v.Channels[0].number().Size))
	most := max(1, budget.aligned/shotBytes)
	period := 1
	wanted := min(max(1, budget.block/shotBytes/tileShots)*tileShots, most, maxBlockShots)
	for _, c := range v.Channels {
		if both := lcm(period, v.chunkPeriod(c)); both <= min(most, 4*maxBlockShots) {
			period = both
		}
		// Long shots take a larger block rather than runs under a quarter of the least.
		long := v.shotsForLongRuns(c)
		wanted = max(wanted, min(long, most), min(long/4, 4*most))
	}
	// Other shots may lie between ours, and be read with them.
	for wanted > 1 && v.Len() > 0 && v.storedBytes(wanted) > 4*budget.aligned {
		wanted /= 2
	}
	blockShots := max(1, wanted/period) * period
	if v.Len() > 0 {
		v.keepChunks(blockShots)
	}
	return blockShots
}

func (v *View) storedBytes(shots int) int {
	box := v.storedBox(v.Channels[:1], v.shotBox(0, shots))
	return store.Elements(append(box.Count, v.Channels[0].Array.Type.Size))
}

// shotsForLongRuns is how many shots make a run of minRunBytes, when time is the slower axis.
func (v *View) shotsForLongRuns(c Channel) int {
	if c.Array.chunkShape() != nil || v.Time.Length == 1 {
		return 1
	}
	for i, axis := range v.Shots {
		if axis.Length > 1 && axis.Stored > v.Time.Stored {
			step := axis.Step * strides(c.Array.Shape, c.Array.Type.Size)[axis.Stored]
			return max(1, minRunBytes/step) * lengthOf(v.Shots[i+1:])
		}
	}
	return 1
}

// chunkPeriod is the least number of shots whose multiples never cut a chunk, if the view starts on a chunk's edge.
func (v *View) chunkPeriod(c Channel) int {
	shape := c.Array.chunkShape()
	if shape == nil {
		return 1
	}
	for i, axis := range v.Shots {
		extent := min(axis.Length, lcm(shape[axis.Stored], axis.Step)/axis.Step)
		if extent <= 1 {
			continue
		}
		if lengthOf(v.Shots[:i]) > 1 && axis.Length%extent != 0 {
			extent = axis.Length
		}
		return extent * lengthOf(v.Shots[i+1:])
	}
	return 1
}

// bandAxis is the outermost shot axis along which neighbours share chunks, or −1.
func (v *View) bandAxis(c Channel) int {
	shape := c.Array.chunkShape()
	for i, axis := range v.Shots {
		size := shape[axis.Stored]
		// With inner axes on the same stored one, neighbours that share a chunk are read one after the other.
		joined := !slices.ContainsFunc(v.Shots[i+1:], func(inner Axis) bool { return inner.Length > 1 && inner.Stored != axis.Stored })
		cuts := axis.Step%size != 0 || c.Origin[axis.Stored]%size != 0
		if axis.Length > 1 && (size > axis.Step || cuts && !joined) {
			return i
		}
	}
	return -1
}

// keepChunks chooses between memory and disk for the chunks that more than one block needs.
func (v *View) keepChunks(blockShots int) {
	bands := map[*Array]int{}
	total, whole := 0, 0 // the room in the cache that a band would take, and all chunks
	for i, c := range v.Channels {
		if c.Array.chunkShape() == nil || i == 1 && v.readTogether() {
			continue
		}
		band := c.Array.Cost(v.storedBox(v.Channels[i:i+1], v.shotBox(0, lengthOf(v.Shots[v.bandShots(c):]))))
		if bands[c.Array] == 0 {
			whole += min(c.Array.cacheBytes(c.Array.paddedBytes()), budget.cache)
		}
		bands[c.Array] = bands[c.Array] + band
		total = total + c.Array.cacheBytes(band)
	}
	for i, c := range v.Channels {
		a := c.Array
		if a.chunkShape() == nil {
			continue
		}
		if total > budget.cache/2 { // a block may lie across two bands
			a.bandBytes = max(a.bandBytes, bands[a])
			a.spillBytes = max(a.spillBytes, 4*bands[a])
		}
		if a.firstView == nil {
			a.firstView = &v.Channels[i]
		}
		if v.sharesChunks(c) && whole > budget.cache/2 && !slices.ContainsFunc(v.Channels, a.firstView.same) {
			a.spillBytes = a.paddedBytes()
		}
		if at := v.bandAxis(c); at >= 0 {
			axis := v.Shots[at]
			if a.chunkShape()[axis.Stored]/axis.Step*lengthOf(v.Shots[at+1:]) > blockShots {
				a.bandAxis = axis.Stored
				a.bandsAhead = max(0, budget.cache/total-2)
			}
		}
	}
}

// bandShots is the first of the shot axes that a band covers from end to end.
func (v *View) bandShots(c Channel) int {
	if at := v.bandAxis(c); at >= 0 {
		return at + 1
	}
	return len(v.Shots)
}

func (c *Channel) same(other Channel) bool {
	return c.Array == other.Array && c.Field == other.Field && slices.Equal(c.Origin, other.Origin)
}

// sharesChunks reports whether chunks may also hold shots of another view: another state, qubit or sweep point.
func (v *View) sharesChunks(c Channel) bool {
	if len(c.Array.Type.Fields) > len(v.Channels) {
		return true
	}
	i, q := v.Channels[0], v.Channels[len(v.Channels)-1]
	for stored, size := range c.Array.chunkShape() {
		covered, span := 1, 1
		for _, axis := range append(slices.Clone(v.Shots), v.Time) {
			if axis.Stored == stored {
				covered = covered * axis.Length
				span = span + (axis.Length-1)*axis.Step
			}
		}
		// Views that follow one another share only the chunks where they meet, and those are still in memory.
		consecutive := covered == span && covered > size && len(v.Shots) > 0 && v.Shots[0].Stored == stored
		if i.Array == q.Array && i.Origin[stored] != q.Origin[stored] {
			covered *= 2
		}
		if size > 1 && covered < c.Array.Shape[stored] && !consecutive {
			return true
		}
	}
	return false
}

func lcm(a, b int) int {
	x, y := a, b
	for y != 0 {
		x, y = y, x%y
	}
	return store.Elements([]int{a / x, b})
}
