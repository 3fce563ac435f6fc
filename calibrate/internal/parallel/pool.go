// Package parallel shares a fixed number of workers among tasks that may have subtasks of their own.
package parallel

import (
	"cmp"
	"sync"
	"sync/atomic"
)

// Pool keeps at most a fixed number of goroutines at work, counting the one that made it. A nil Pool is that one alone.
// Only that goroutine and the pool's own tasks may call its methods.
type Pool struct {
	idle chan struct{} // holds a token for each worker that has no task
}

// NewPool makes a pool of so many workers.
func NewPool(workers int) *Pool {
	if workers <= 1 {
		return nil
	}
	p := &Pool{idle: make(chan struct{}, workers)}
	for range workers - 1 {
		p.idle <- struct{}{}
	}
	return p
}

// Each runs the tasks numbered 0 up to count, starting them in that order. The caller works on them,
// and so does any worker that is idle or becomes so.
func (p *Pool) Each(count int, task func(k int)) {
	var started, finished atomic.Int64
	work := func() {
		for k := int(started.Add(1)) - 1; k < count; k = int(started.Add(1)) - 1 {
			task(k)
			finished.Add(1)
		}
	}
	if p == nil || count < 2 {
		work()
		return
	}
	var helpers sync.WaitGroup
	allStarted := make(chan struct{})
	for range min(count, cap(p.idle)) - 1 {
		helpers.Go(func() {
			select {
			case token := <-p.idle:
				work()
				p.idle <- token
			case <-allStarted:
			}
		})
	}
	work()
	close(allStarted)
	if int(finished.Load()) < count {
		// While the caller waits, its worker is free for the subtasks of those that still run.
		p.idle <- struct{}{}
		helpers.Wait()
		<-p.idle
	}
}

// Do runs some tasks as Each does.
func (p *Pool) Do(tasks ...func()) {
	p.Each(len(tasks), func(k int) { tasks[k]() })
}

// Try runs some tasks as Each does, and returns the error of the first in the list that fails.
func (p *Pool) Try(tasks ...func() error) error {
	errs := make([]error, len(tasks))
	p.Each(len(tasks), func(k int) { errs[k] = tasks[k]() })
	return cmp.Or(errs...)
}
