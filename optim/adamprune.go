package optim

import (
	"cmp"
	"context"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/subgradient"
)

// AdamPrune, "adam-prune", is the usual baseline of sparse training: minibatch Adam on φ
// alone, which between 10% and 70% of its steps removes the smallest weights, fast at first
// and then slowly (Zhu and Gupta 2017). The Penalty only says which variables are weights.
// Its state is the point with the least φ so far, pruned to MaxWeights, and has f there.
type AdamPrune struct {
	// MaxWeights is the number of weights to keep. It has no default.
	MaxWeights int
	// Rate, Batch, Epochs and Seed are as for [SGD].
	Rate          float64
	Batch, Epochs int
	Seed          uint64

	run
}

var _ Optimizer = (*AdamPrune)(nil)

func init() { register(func() Optimizer { return new(AdamPrune) }) }

// Name implements Optimizer.
func (*AdamPrune) Name() string { return "adam-prune" }

// Check implements Optimizer.
func (m *AdamPrune) Check(p Problem) error {
	q, s := p.normalized(), m.schedule()
	return cmp.Or(s.Check(q), subgradient.CheckRate(m.Rate), subgradient.CheckPruning(q, s))
}

// Start implements Optimizer.
func (m *AdamPrune) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (m *AdamPrune) schedule() core.Schedule {
	return core.Schedule{Rate: m.Rate, Batch: m.Batch, Epochs: m.Epochs, MaxWeights: m.MaxWeights, Seed: m.Seed}
}

func (m *AdamPrune) begin(r *core.Run) (func() error, error) {
	return subgradient.BeginPruning(r, m.schedule())
}
