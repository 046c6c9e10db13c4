package ms

import (
	"cmp"
	"math"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
)

// manyKinks reports whether f has so many kinks, on so large a Jacobian, that a
// long step from a point with that many nonzeros would cost the program far more
// than many short ones cost F.
func manyKinks(p core.Problem, n, nonzero int) bool {
	if p.F == nil || p.F.JacobianSize(n) < 1<<17 || p.Constraints > 0 || leastSquares(p) || takesSparseSteps(p, n) {
		return false
	}
	return len(p.H) >= 10*n || p.F.Pullback != nil && (len(p.H) >= n || nonzero > 1000)
}

// A coarseStart goes ahead of the model route when f has many kinks. Seen from
// afar they blur into curvature, so it treats φ + H∘F as smooth, and hands over
// once that stops paying. If the model then finds a way off a plateau, it takes
// over again.
type coarseStart struct {
	*core.Run
	exact, blurred core.Problem
	route          *jacobianRoute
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

func beginCoarse(r *core.Run) (step func() error, err error) {
	c := &coarseStart{Run: r, exact: r.Problem, route: newJacobianRoute(r)}
	// The run counts the calls of Phi, so the box gets one without a budget.
	box := core.NewBlackBox(&core.Run{Problem: c.exact, State: core.State{X: r.State.X}})
	c.blurred = core.Problem{Penalty: c.exact.Penalty, Lower: c.exact.Lower, Upper: c.exact.Upper}
	c.blurred.Phi = func(grad, x []float64) (float64, error) {
		box.Ctx, box.State.Evaluations, box.Failure = r.Ctx, 0, nil
		value, _ := box.EvaluateUnpenalised(grad, x)
		return value, box.Failure
	}
	return c.iterate, c.beginTurn()
}

func (c *coarseStart) beginTurn() (err error) {
	c.Problem = c.blurred
	c.turns++
	before := c.State
	c.step, err = new(Solver).Begin(c.Run)
	if !finite.Is(c.State.Objective) {
		c.State.X, c.State.Objective, c.State.Stationarity = before.X, before.Objective, before.Stationarity
		return cmp.Or(err, c.Exhausted(), core.ErrStalled)
	}
	c.objective, c.evaluations = c.State.Objective, c.State.Evaluations
	c.disownMeasure()
	return err
}

// disownMeasure withdraws the stationarity of a coarse step, which is absolute,
// where the problem's is relative. Such a step does not keep F either.
func (c *coarseStart) disownMeasure() {
	if c.State.Outputs = nil; c.route.relative() {
		c.State.Stationarity = math.Inf(1)
	}
}

// gained reports whether f has fallen by that share since it was last asked, with
// half of the evaluations still left for the exact model.
func (c *coarseStart) gained(share float64) bool {
	gain := c.objective - c.State.Objective
	c.objective, c.evaluations = c.State.Objective, c.State.Evaluations
	return gain > share*math.Abs(c.objective) && c.evaluations < c.Settings.MaxEvaluations/2
}

func (c *coarseStart) iterate() error {
	if c.step == nil {
		err := c.route.iterate()
		if err == nil && c.gained(longStepGain) && c.turns < maxCoarseTurns && c.State.Stationarity > c.Settings.Tolerance {
			return c.beginTurn()
		}
		return err
	}
	err := c.step()
	switch c.disownMeasure(); {
	case err != nil && err != core.ErrStalled:
		return err
	case err == nil && (c.State.Evaluations < c.evaluations+coarseSpan || c.gained(coarseGain)):
		return nil
	}
	c.Problem, c.step, c.objective = c.exact, nil, c.State.Objective
	return c.route.begin()
}
