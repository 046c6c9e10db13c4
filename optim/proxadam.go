package optim

import (
	"context"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/proximal"
)

// ProxAdam, "prox-adam", is a minibatch method that gives exact zeros: Adam on φ
// alone, then the penalty's proximal map in Adam's metric. One iteration is a
// pass over the samples, followed by a full evaluation.
//
// Once a pass fails to lower f, it corrects each minibatch gradient against that
// full one (Johnson and Zhang 2013), so that noise no longer lifts weights off
// zero; after each further failure it halves the rate.
type ProxAdam struct {
	// Rate is the initial learning rate. The default is 0.02.
	Rate float64
	// Batch is the number of samples in a minibatch. The default is 256.
	Batch int
	// Seed fixes the order of the samples.
	Seed uint64

	run
}

var _ Optimizer = (*ProxAdam)(nil)

func init() { register(func() Optimizer { return new(ProxAdam) }) }

// Name implements Optimizer.
func (*ProxAdam) Name() string { return "prox-adam" }

// Check implements Optimizer.
func (m *ProxAdam) Check(p Problem) error { return proximal.CheckAdam(p.normalized(), m.Rate, m.Batch) }

// Start implements Optimizer.
func (m *ProxAdam) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (m *ProxAdam) begin(r *core.Run) (func() error, error) {
	return proximal.BeginAdam(r, m.Rate, m.Batch, m.Seed)
}
