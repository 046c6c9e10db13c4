package optim

import (
	"cmp"
	"context"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/subgradient"
)

// SGD, "sgd", is minibatch descent with momentum 0.9, on a subgradient of all of f.
// It is a baseline, and makes no zeros. The rate falls to zero over the last 30% of
// the steps. Its state is the best point so far.
type SGD struct {
	// Rate is the learning rate. The default is to make a whole run at each of several,
	// a factor of 3 apart, until the best has a worse one on each side.
	Rate float64
	// Batch, Epochs and Seed are as for [ProxAdam], but a run always ends with its Epochs.
	Batch, Epochs int
	Seed          uint64

	run
}

var _ Optimizer = (*SGD)(nil)

func init() { register(func() Optimizer { return new(SGD) }) }

// Name implements Optimizer.
func (*SGD) Name() string { return "sgd" }

// Check implements Optimizer.
func (m *SGD) Check(p Problem) error {
	return cmp.Or(m.schedule().Check(p.normalized()), subgradient.CheckRate(m.Rate))
}

// Start implements Optimizer.
func (m *SGD) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (m *SGD) schedule() core.Schedule {
	return core.Schedule{Rate: m.Rate, Batch: m.Batch, Epochs: m.Epochs, Seed: m.Seed}
}

func (m *SGD) begin(r *core.Run) (func() error, error) {
	return subgradient.BeginMomentum(r, m.schedule())
}
