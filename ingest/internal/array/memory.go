package array

import (
	"context"
	"sync"

	"qreplay/internal/system"

	"golang.org/x/sync/semaphore"
)

// minOffHeap is the least size that is worth a mapping of its own.
const minOffHeap = 16 << 10

// allocate keeps a large buffer off Go's heap, where it would let as much garbage again pile up. It must be freed.
func allocate(size int) []byte {
	if size >= minOffHeap {
		return system.Allocate(size)
	}
	return make([]byte, size)
}

func free(data []byte) {
	if len(data) >= minOffHeap {
		system.Free(data)
	}
}

// decoders are lent for the cache's chunks, so that their buffers are bounded however many goroutines read.
var decoders = struct {
	room *semaphore.Weighted
	sync.Mutex
	idle []*decoder
}{room: semaphore.NewWeighted(int64(budget.chunk))}

func borrowDecoder(chunkBytes int) (d *decoder, giveBack func()) {
	weight := int64(min(chunkBytes, budget.chunk))
	_ = decoders.room.Acquire(context.Background(), weight) // fails only when its context ends
	decoders.Lock()
	defer decoders.Unlock()
	if n := len(decoders.idle); n > 0 {
		d = decoders.idle[n-1]
		decoders.idle = decoders.idle[:n-1]
	} else {
		d = new(decoder)
	}
	return d, func() {
		decoders.Lock()
		defer decoders.Unlock()
		decoders.idle = append(decoders.idle, d)
		decoders.room.Release(weight)
	}
}

func dropIdleDecoders() {
	decoders.Lock()
	defer decoders.Unlock()
	decoders.idle = nil
}
