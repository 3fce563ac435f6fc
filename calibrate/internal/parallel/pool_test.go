package parallel

import (
	"errors"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
)

func TestNestedTasksRunOnceEachOnNoMoreThanTheWorkers(t *testing.T) {
	const outer, inner = 7, 5
	for _, workers := range []int{0, 1, 2, 3, 16} {
		pool := NewPool(workers)
		var running atomic.Int64
		runs := make([]int, outer*inner)
		pool.Each(outer, func(i int) {
			pool.Each(inner, func(j int) {
				if now := int(running.Add(1)); now > max(1, workers) {
					t.Errorf("%d tasks run at once on %d workers", now, workers)
				}
				runtime.Gosched()
				runs[i*inner+j]++
				running.Add(-1)
			})
		})
		if !slices.Equal(runs, slices.Repeat([]int{1}, len(runs))) {
			t.Errorf("%d workers ran the tasks %v times", workers, runs)
		}
	}
}

// The two subtasks meet, which they can do only on two workers at once.
func TestAWorkerThatFallsIdleTakesASubtask(t *testing.T) {
	pool := NewPool(2)
	meeting := make(chan int)
	begun := make(chan struct{})
	var got int
	pool.Do(func() { <-begun }, func() {
		close(begun)
		pool.Do(func() { meeting <- 7 }, func() { got = <-meeting })
	})
	if got != 7 {
		t.Errorf("got %d", got)
	}
}

func TestTryGivesTheFirstErrorInTheList(t *testing.T) {
	first, second := errors.New("first"), errors.New("second")
	secondFailed := make(chan struct{})
	err := NewPool(3).Try(func() error { return nil }, func() error {
		<-secondFailed
		return first
	}, func() error {
		close(secondFailed)
		return second
	})
	if !errors.Is(err, first) {
		t.Errorf("got %v", err)
	}
}
