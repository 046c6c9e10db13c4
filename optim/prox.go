package optim

import (
	"context"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/proximal"
)

// Prox is the accelerated proximal gradient method, "prox": FISTA (Beck and
// Teboulle 2009) with a step that adapts in both directions and with restarts
// (O'Donoghue and Candès 2015), which also keep f from rising. It needs a
// Penalty with a proximal map, and no F.
type Prox struct{ run }

// ISTA is Prox without the acceleration, "ista".
type ISTA struct{ run }

var (
	_ Optimizer = (*Prox)(nil)
	_ Optimizer = (*ISTA)(nil)
)

func init() {
	register(func() Optimizer { return new(Prox) })
	register(func() Optimizer { return new(ISTA) })
}

// Name implements Optimizer.
func (*Prox) Name() string { return "prox" }

// Check implements Optimizer.
func (*Prox) Check(p Problem) error { return proximal.Check(p.normalized()) }

// Start implements Optimizer.
func (m *Prox) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

// Name implements Optimizer.
func (*ISTA) Name() string { return "ista" }

// Check implements Optimizer.
func (*ISTA) Check(p Problem) error { return proximal.Check(p.normalized()) }

// Start implements Optimizer.
func (m *ISTA) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (*Prox) begin(r *core.Run) (func() error, error) { return proximal.BeginFISTA(r) }

func (*ISTA) begin(r *core.Run) (func() error, error) { return proximal.BeginISTA(r) }
