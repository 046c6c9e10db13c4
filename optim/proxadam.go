package optim

import (
	"context"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/proximal"
)

// ProxAdam, "prox-adam", is a minibatch method that gives exact zeros: Adam on φ
// alone, then the penalty's proximal map in Adam's metric. One iteration is an epoch,
// which is a pass over the samples, followed by a full evaluation. The rate falls to zero
// by the last epoch.
//
// Unless Epochs or MaxWeights is given, it then goes on towards a stationary point. For that
// it corrects each minibatch gradient against a full one (Johnson and Zhang 2013), and halves
// the rate whenever f has not fallen.
type ProxAdam struct {
	// Rate is the initial learning rate. The default follows the size of the starting
	// point's entries, between 0.002 and 0.02.
	Rate float64
	// Batch is the number of samples in a minibatch. The default is 128, or fewer if
	// there would be few steps.
	Batch int
	// Epochs is the number of passes. The default is 10, but fewer for very many samples
	// and, with MaxWeights, more for few.
	Epochs int
	// MaxWeights, unless 0, is the most variables under the Penalty that may be nonzero, in
	// every State. The Penalty is raised for as long as it takes to get there, and the last
	// steps are under the Penalty as given, so give a weak one, such as Lq at λ = 1e-7. Once the
	// limit is reached, the stationarity leaves out the zeros.
	MaxWeights int
	// Seed fixes the order of the samples.
	Seed uint64

	run
}

var _ Optimizer = (*ProxAdam)(nil)

func init() { register(func() Optimizer { return new(ProxAdam) }) }

// Name implements Optimizer.
func (*ProxAdam) Name() string { return "prox-adam" }

// Check implements Optimizer.
func (m *ProxAdam) Check(p Problem) error { return proximal.CheckAdam(p.normalized(), m.schedule()) }

// Start implements Optimizer.
func (m *ProxAdam) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (m *ProxAdam) schedule() core.Schedule {
	return core.Schedule{Rate: m.Rate, Batch: m.Batch, Epochs: m.Epochs, MaxWeights: m.MaxWeights, Seed: m.Seed}
}

func (m *ProxAdam) begin(r *core.Run) (func() error, error) {
	return proximal.BeginAdam(r, m.schedule())
}
