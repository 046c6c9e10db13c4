package optim

import (
	"cmp"
	"math"

	"github.com/crease/crease/internal/finite"
)

// manyKinks reports whether f has so many kinks, on so large a Jacobian, that a
// long step from a point with that many nonzeros would cost the program far more
// than many short ones cost F.
func (p Problem) manyKinks(n, nonzero int) bool {
	if p.F == nil || p.F.jacobianSize(n) < 1<<17 {
		return false
	}
	return len(p.H) >= 10*n || p.F.Pullback != nil && (len(p.H) >= n || nonzero > 1000)
}

// A coarseStart goes ahead of the model route when f has many kinks. Seen from
// afar they blur into curvature, so it treats φ + H∘F as smooth, and hands over
// once that stops paying. If the model then finds a way off a plateau, it takes
// over again.
type coarseStart struct {
	*run
	exact, blurred Problem
	route          *modelRoute
	step           func() error // on the blurred problem; nil while route runs
	turns          int
	// The state when progress was last judged.
	objective   float64
	evaluations int
}

const (
	// A coarse turn lasts while each span of evaluations lowers f by a share.
	coarseSpan, coarseGain = 40, 1e-4
	// Another begins when one step of the model lowers f by this share.
	longStepGain   = 5e-4
	maxCoarseTurns = 10
)

func beginCoarse(r *run) (step func() error, err error) {
	c := &coarseStart{run: r, exact: r.problem, route: newModelRoute(r)}
	// The run counts the calls of Phi, so the box gets one without a budget.
	box := newBlackBox(&run{problem: c.exact, state: State{X: r.state.X}})
	c.blurred = Problem{Penalty: c.exact.Penalty, Lower: c.exact.Lower, Upper: c.exact.Upper}
	c.blurred.Phi = func(grad, x []float64) (float64, error) {
		box.ctx, box.state.Evaluations, box.failure = r.ctx, 0, nil
		value, _ := box.evaluateUnpenalised(grad, x)
		return value, box.failure
	}
	return c.iterate, c.beginTurn()
}

func (c *coarseStart) beginTurn() (err error) {
	c.problem = c.blurred
	c.turns++
	before := c.state
	c.step, err = new(ManifoldSampling).begin(c.run)
	if !finite.Is(c.state.Objective) {
		c.state.X, c.state.Objective, c.state.Stationarity = before.X, before.Objective, before.Stationarity
		return cmp.Or(err, c.exhausted(), errStalled)
	}
	c.objective, c.evaluations = c.state.Objective, c.state.Evaluations
	return err
}

// gained reports whether f has fallen by that share since it was last asked, with
// half of the evaluations still left for the exact model.
func (c *coarseStart) gained(share float64) bool {
	gain := c.objective - c.state.Objective
	c.objective, c.evaluations = c.state.Objective, c.state.Evaluations
	return gain > share*math.Abs(c.objective) && c.evaluations < c.settings.MaxEvaluations/2
}

func (c *coarseStart) iterate() error {
	if c.step == nil {
		err := c.route.iterate()
		if err == nil && c.gained(longStepGain) && c.turns < maxCoarseTurns && c.state.Stationarity > c.settings.Tolerance {
			return c.beginTurn()
		}
		return err
	}
	switch err := c.step(); {
	case err != nil && err != errStalled:
		return err
	case err == nil && (c.state.Evaluations < c.evaluations+coarseSpan || c.gained(coarseGain)):
		return nil
	}
	c.problem, c.step, c.objective = c.exact, nil, c.state.Objective
	return c.route.begin()
}
