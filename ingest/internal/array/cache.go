package array

import (
	"container/list"
	"sync"

	"qreplay/ingest/internal/store"
)

// cache keeps the decoded chunks that were used last, of all arrays, for the other blocks that need them.
var cache = chunkCache{entries: map[chunkKey]*entry{}}

type chunkCache struct {
	mutex   sync.Mutex
	entries map[chunkKey]*entry
	order   list.List // of *entry, the last used first
	bytes   int
}

type entry struct {
	key   chunkKey
	place *list.Element
	users int
	ready chan struct{} // closed when data and err are set
	data  []byte
	err   error
}

const entryOverhead = 320

// cacheBytes is the room that chunks of so many bytes in all take in the cache.
func (a *Array) cacheBytes(decoded int) int {
	return store.Elements([]int{decoded / a.chunkBytes(), a.chunkBytes() + entryOverhead})
}

// acquire returns a decoded chunk, to be released. Unless told to wait, it returns nil for one that another goroutine is decoding.
func (c *chunkCache) acquire(p *piece, wait bool) *entry {
	c.mutex.Lock()
	e, found := c.entries[p.chunkKey]
	if found && !wait && !e.done() {
		c.mutex.Unlock()
		return nil
	}
	if !found {
		e = c.insert(p.chunkKey)
	}
	e.users++
	c.order.MoveToFront(e.place)
	c.mutex.Unlock()
	if !found {
		e.fill(p)
	}
	<-e.ready
	return e
}

// insert makes room for an entry, and gives it the buffer of one that goes.
func (c *chunkCache) insert(key chunkKey) *entry {
	e := &entry{key: key, ready: make(chan struct{})}
	size := key.array.chunkBytes()
	c.bytes += size + entryOverhead
	for place := c.order.Back(); place != nil && c.bytes > budget.cache+budget.cache/16; {
		old := place.Value.(*entry)
		if place = place.Prev(); old.users == 0 {
			if len(old.data) == size && e.data == nil {
				e.data = old.data
				old.data = nil
			}
			c.remove(old)
		}
	}
	e.place = c.order.PushFront(e)
	c.entries[key] = e
	return e
}

func (c *chunkCache) remove(e *entry) {
	c.order.Remove(e.place)
	delete(c.entries, e.key)
	free(e.data)
	c.bytes -= e.key.array.chunkBytes() + entryOverhead
}

func (e *entry) fill(p *piece) {
	defer close(e.ready)
	a := p.array
	d, giveBack := borrowDecoder(a.chunkBytes())
	defer giveBack()
	if e.data == nil {
		e.data = allocate(a.chunkBytes())
	}
	if e.err = d.decode(a, e.data, p.whole); e.err == nil && a.spillBytes > 0 && len(a.data.Chunks.Filters) > 0 {
		e.err = a.spill.keep(p, e.data)
	}
}

func (e *entry) done() bool {
	select {
	case <-e.ready:
		return true
	default:
		return false
	}
}

func (c *chunkCache) release(e *entry) {
	if e != nil {
		c.mutex.Lock()
		defer c.mutex.Unlock()
		e.users--
	}
}

// busy reports whether a chunk is being decoded.
func (c *chunkCache) busy(key chunkKey) bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	e := c.entries[key]
	return e != nil && !e.done()
}

// forget drops an array's chunks, and reports whether there were any.
func (c *chunkCache) forget(a *Array) (had bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for key, e := range c.entries {
		if key.array == a && e.users == 0 {
			c.remove(e)
			had = true
		}
	}
	return had
}
