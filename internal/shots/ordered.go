package shots

import (
	"context"
	"iter"
	"sync"

	"golang.org/x/sync/errgroup"
)

// Ordered reads the ranges in parallel. Each worker turns a block into an R with its own function from newWorker,
// and consume then sees the Rs one at a time, in the order of the ranges. Rs are reused.
func Ordered[R any](ctx context.Context, source Source, ranges iter.Seq[Range], workers int,
	newWorker func() func(Range, Block, *R), consume func(Range, *R) error) error {
	if workers == 1 {
		return inTurn(ctx, source, ranges, newWorker(), consume)
	}
	next, stop := iter.Pull(ranges)
	defer stop()
	group, ctx := errgroup.WithContext(ctx)
	q := &queue[R]{next: next, consume: consume, slots: make([]*slot[R], max(2*workers+2, source.lead()))}
	q.freed.L = &q.lock
	defer context.AfterFunc(ctx, q.abort)()
	for range workers {
		group.Go(func() error {
			work := newWorker()
			var read Reader
			stream := -1
			for s := q.claim(); s != nil; s = q.claim() {
				if s.where.Stream != stream {
					stream = s.where.Stream
					read = source.Streams[stream].NewReader()
				}
				block, err := read(s.where.First, s.where.Count)
				if err != nil {
					return err
				}
				work(s.where, block, &s.result)
				if err := q.finish(s); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

// inTurn is Ordered for one worker, without the goroutines, which take longer to start than a small source to read.
func inTurn[R any](ctx context.Context, source Source, ranges iter.Seq[Range], work func(Range, Block, *R), consume func(Range, *R) error) error {
	var result R
	var read Reader
	stream := -1
	for r := range ranges {
		if err := ctx.Err(); err != nil {
			return err
		}
		if r.Stream != stream {
			stream = r.Stream
			read = source.Streams[stream].NewReader()
		}
		block, err := read(r.First, r.Count)
		if err != nil {
			return err
		}
		work(r, block, &result)
		if err := consume(r, &result); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// lead is how many blocks the other workers may run ahead of one that the system has paused.
func (s Source) lead() int {
	const mostBytes, mostShots = 16 << 20, 1 << 16
	shots := 1
	for _, stream := range s.Streams {
		shots = max(shots, stream.BlockShots)
	}
	return min(mostShots, mostBytes/s.Format.Bytes()) / shots
}

type slot[R any] struct {
	where  Range
	result R
	ready  bool
}

// queue is a ring of results. Whichever worker completes the oldest one consumes it,
// which spares a hand-over to another goroutine for every block.
type queue[R any] struct {
	lock              sync.Mutex
	freed             sync.Cond
	next              func() (Range, bool)
	consume           func(Range, *R) error
	slots             []*slot[R]
	spare             []*slot[R] // the last one is the warmest in the cache
	claimed, consumed int
	draining, aborted bool
}

func (q *queue[R]) claim() *slot[R] {
	q.lock.Lock()
	defer q.lock.Unlock()
	for q.claimed-q.consumed == len(q.slots) && !q.aborted {
		q.freed.Wait()
	}
	if q.aborted {
		return nil
	}
	where, ok := q.next()
	if !ok {
		return nil
	}
	if len(q.spare) == 0 {
		q.spare = append(q.spare, &slot[R]{})
	}
	s := q.spare[len(q.spare)-1]
	s.where, q.spare, q.slots[q.claimed%len(q.slots)] = where, q.spare[:len(q.spare)-1], s
	q.claimed++
	return s
}

func (q *queue[R]) finish(done *slot[R]) error {
	q.lock.Lock()
	defer q.lock.Unlock()
	done.ready = true
	for !q.draining && q.consumed < q.claimed {
		s := q.slots[q.consumed%len(q.slots)]
		if !s.ready {
			break
		}
		q.draining = true
		q.lock.Unlock()
		err := q.consume(s.where, &s.result)
		q.lock.Lock()
		if err != nil {
			return err
		}
		s.ready, q.draining, q.spare = false, false, append(q.spare, s)
		q.consumed++
		q.freed.Broadcast()
	}
	return nil
}

func (q *queue[R]) abort() {
	q.lock.Lock()
	defer q.lock.Unlock()
	q.aborted = true
	q.freed.Broadcast()
}
