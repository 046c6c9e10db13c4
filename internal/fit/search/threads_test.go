package search

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"
)

// Each task ends only when all have begun, which they can only by taking turns.
func TestTasksTakeTurnsWithinTheirThreads(t *testing.T) {
	const threads, tasks = 2, 5
	var begun, running, ended atomic.Int64
	err := each(threads, tasks, func(k int, own *turn) error {
		defer ended.Add(1)
		begun.Add(1)
		for share := own.threads(); begun.Load() < tasks || k == 0 && share < threads; share = own.next() {
			if running.Add(int64(share)) > threads {
				t.Errorf("more than %d threads are in use", threads)
			}
			runtime.Gosched()
			running.Add(-int64(share))
		}
		if k == 0 && ended.Load() != tasks-1 {
			t.Errorf("a task got every thread when %d others had ended", ended.Load())
		}
		if k < 2 {
			return nil
		}
		return fmt.Errorf("task %d", k)
	})
	if err == nil || err.Error() != "task 2" {
		t.Errorf("got the error %v, not the first in order", err)
	}
}
