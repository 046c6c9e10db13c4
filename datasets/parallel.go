package datasets

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// inParallel calls work for each of n columns, on all cores if they have enough
// rows to pay for that.
func inParallel(n, rows int, work func(column int)) {
	var next atomic.Int64
	worker := func() {
		for j := int(next.Add(1)) - 1; j < n; j = int(next.Add(1)) - 1 {
			work(j)
		}
	}
	var group sync.WaitGroup
	if n*rows >= 1<<17 {
		for range min(n, runtime.GOMAXPROCS(0)) - 1 {
			group.Go(worker)
		}
	}
	worker()
	group.Wait()
}
