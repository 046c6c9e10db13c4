package optim

import (
	"context"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/vu"
)

// DFOVU is the method "dfo-vu" of Hare, Planiden and Sagastizábal (2019), for a
// maximum of smooth functions that are known only by value, or a sum of such
// maxima. It alternates a proximal step, which finds the kink, with a
// quasi-Newton step along it. It uses no derivatives even where there are some.
//
// Its stationarity is the largest entry of the shortest combination of the
// pieces' difference gradients, or the square root of the weighted gap between
// those pieces if that is larger. The dimension of V is in State.Subspaces.
type DFOVU struct{ run }

var _ Optimizer = (*DFOVU)(nil)

func init() { register(func() Optimizer { return new(DFOVU) }) }

// Name implements Optimizer.
func (*DFOVU) Name() string { return "dfo-vu" }

// Check implements Optimizer.
func (*DFOVU) Check(p Problem) error { return vu.Check(p.normalized()) }

// Start implements Optimizer.
func (m *DFOVU) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (*DFOVU) begin(r *core.Run) (func() error, error) { return vu.Begin(r) }
