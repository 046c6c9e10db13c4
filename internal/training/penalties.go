package search

import (
	"slices"
	"sync"

	"github.com/crease/crease/internal/training"
	"github.com/crease/crease/regularizers"
)

// A penaltyCache keeps a run's latest penalty. A path's folds usually ask for the
// same one in turn, and on a wide table building it takes as long as a fit.
type penaltyCache struct {
	sync.Mutex
	name   string // No two of a run's regularizers have the same.
	layout regularizers.Layout
	lambda float64
	job    training.Job
}

// newJob returns one that has only its penalty, which the caller must not modify.
func (c *penaltyCache) newJob(r regularizers.Regularizer, layout regularizers.Layout, lambda float64) (training.Job, error) {
	c.Lock()
	defer c.Unlock()
	if c.lambda != lambda || c.name != r.Name() || !slices.Equal(c.layout.Widths, layout.Widths) ||
		!slices.Equal(c.layout.Columns, layout.Columns) || !slices.Equal(c.layout.Factors, layout.Factors) {
		penalty, err := regularizers.Build(r, layout, lambda)
		if err != nil {
			return training.Job{}, err
		}
		c.name, c.layout, c.lambda, c.job = r.Name(), layout, lambda, training.Job{Penalty: penalty, Shared: new(training.Shared)}
	}
	return c.job, nil
}
