package core

import (
	"sync"

	"github.com/crease/crease/internal/numeric/finite"
)

// InnerBatch spends one evaluation on F at each point, up to F.Workers of them
// at once, and returns the values in the order of the points: nil where F
// failed. An error ends the run; the values of the points that were paid for
// before it are still returned, so there may be fewer values than points.
func (r *Run) InnerBatch(points [][]float64) (values [][]float64, err error) {
	f := r.Problem.F
	values = make([][]float64, len(points))
	failures := make([]error, len(points))
	slots := make(chan struct{}, max(f.Workers, 1))
	var running sync.WaitGroup
	for k, x := range points {
		// The budgets are consulted once a worker is free, and always in order.
		slots <- struct{}{}
		if err = r.Spend(); err != nil {
			values = values[:k]
			break
		}
		z := make([]float64, f.Outputs)
		values[k] = z
		evaluate := func() {
			if failures[k] = ErrNotFinite; finite.All(x) { // A step may have overflowed.
				failures[k] = f.Eval(r.Ctx, z, x)
			}
			<-slots
		}
		if cap(slots) == 1 {
			evaluate()
		} else {
			running.Go(evaluate)
		}
	}
	running.Wait()
	for k, z := range values {
		if failures[k] != nil && r.Ctx.Err() != nil {
			// An evaluation that was cut short says nothing about its point.
			values[k], err = nil, ErrInterrupted
		} else if !r.Usable(failures[k], z) {
			values[k] = nil
		}
	}
	return values, err
}
