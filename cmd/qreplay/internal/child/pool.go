package child

import (
	"context"
	"sync"
)

// mostCalls is how many calls a child serves before a new one takes over, in case a C library leaks memory.
const mostCalls = 500

// Pool runs calls in children that each serve many, since starting one takes longer than analysing a small file.
// Its zero value is ready, and it is safe for concurrent use.
type Pool struct {
	mu      sync.Mutex
	idle    []*process
	threads int // of the idle children
}

// Run is Call.Run, for a call that has no Stdout or Stderr.
//
// A child is kept only after a success, since a damaged file may leave a C library in a bad state. A call that
// crashes a used child is tried again in a new one, so that no file is blamed for an earlier one.
func (pool *Pool) Run(ctx context.Context, c Call) (read []string, err error) {
	var exit *Exit
	p := pool.take(c.Threads)
	if p != nil {
		if p.request(c.Args) == nil {
			read, exit = p.await(ctx, c.Progress)
		}
		if exit == nil && ctx.Err() == nil {
			p.stop()
			p = nil
		}
	}
	if p == nil {
		if p, err = start(c); err != nil {
			return nil, err
		}
		read, exit = p.await(ctx, c.Progress)
	}
	if exit == nil || exit.Status != 0 || p.calls >= mostCalls || !pool.keep(p, c.Threads) {
		return p.conclude(ctx, read, exit, nil)
	}
	return read, nil
}

// take is nil if no child with that many threads is idle. Those with another number make way for it.
func (pool *Pool) take(threads int) *process {
	pool.mu.Lock()
	defer pool.mu.Unlock()
	if threads != pool.threads {
		pool.stopIdle()
		pool.threads = threads
	}
	if len(pool.idle) == 0 {
		return nil
	}
	last := len(pool.idle) - 1
	p := pool.idle[last]
	pool.idle = pool.idle[:last]
	return p
}

func (pool *Pool) keep(p *process, threads int) bool {
	pool.mu.Lock()
	defer pool.mu.Unlock()
	if threads == pool.threads {
		pool.idle = append(pool.idle, p)
	}
	return threads == pool.threads
}

// Close ends the idle children. The pool may be used again.
func (pool *Pool) Close() {
	pool.mu.Lock()
	defer pool.mu.Unlock()
	pool.stopIdle()
}

func (pool *Pool) stopIdle() {
	for _, p := range pool.idle {
		p.stop()
	}
	pool.idle = nil
}
