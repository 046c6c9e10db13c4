package training

import (
	"cmp"
	"slices"
	"sync"

	"github.com/crease/crease/internal/fit/training/linear"
	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/regularizers"
)

// Penalties keeps a run's latest penalty. A path's folds usually ask for the same
// one in turn, and on a wide table building it takes as long as a fit. The zero
// value is ready, and it is safe for concurrent use.
type Penalties struct {
	mutex  sync.Mutex
	name   string // No two of a run's regularizers have the same.
	layout regularizers.Layout
	lambda float64
	job    Job
}

// Job returns one that has only its penalty, which the caller must not modify.
func (c *Penalties) Job(r regularizers.Regularizer, layout regularizers.Layout, lambda float64) (Job, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.job.shared == nil || c.lambda != lambda || c.name != r.Name() || !slices.Equal(c.layout.Widths, layout.Widths) ||
		!slices.Equal(c.layout.Columns, layout.Columns) || !slices.Equal(c.layout.Factors, layout.Factors) {
		penalty, err := regularizers.Build(r, layout, lambda)
		if err != nil {
			return Job{}, err
		}
		c.name, c.layout, c.lambda, c.job = r.Name(), layout, lambda, Job{Penalty: penalty, shared: new(shared)}
	}
	return c.job, nil
}

// PathJob is Job for one of many λs. A lasso's Penalty is then that of λ = 1, so that
// it is built only once, and the job is fit only for Solve and RoughTolerance.
func (c *Penalties) PathJob(r regularizers.Regularizer, layout regularizers.Layout, lambda float64) (Job, error) {
	if _, l1 := r.(regularizers.L1); !l1 || len(layout.Widths) > 2 || lambda <= 0 || finite.Not(lambda) {
		return c.Job(r, layout, lambda)
	}
	job, err := c.Job(r, layout, 1)
	job.multiple = lambda
	return job, err
}

// weighted returns the job's penalty under its multiple and Trainer.Spreads.
func (j Job) weighted(spreads []float64) piecewise.Function {
	if spreads == nil && j.multiple == 0 {
		return j.Penalty
	}
	penalty := slices.Clone(j.Penalty)
	for k := range penalty {
		if penalty[k].Weight *= cmp.Or(j.multiple, 1); spreads != nil {
			penalty[k].Weight *= spreads[penalty[k].Index[0]]
		}
	}
	return penalty
}

// shared keeps what jobs work out from the same Penalty.
type shared struct {
	toleranceOnce, descentOnce sync.Once
	tolerance                  float64
	descent                    *linear.Penalty
}

// RoughTolerance is the function of that name for the job's penalty.
func (j Job) RoughTolerance() float64 {
	s := cmp.Or(j.shared, new(shared))
	s.toleranceOnce.Do(func() { s.tolerance = RoughTolerance(j.Penalty) })
	return cmp.Or(j.multiple, 1) * s.tolerance
}

// forDescent returns the job's penalty on so many weights, or nil if it does not suit coordinate descent.
func (j Job) forDescent(weights int) *linear.Penalty {
	s := cmp.Or(j.shared, new(shared))
	s.descentOnce.Do(func() { s.descent = linear.NewPenalty(j.Penalty, weights) })
	if s.descent == nil || j.multiple == 0 {
		return s.descent
	}
	return s.descent.Times(j.multiple)
}
