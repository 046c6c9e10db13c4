package optim

import "math"

// manyKinks reports whether f has so many kinks, on so large a Jacobian, that a
// long step from a point with that many nonzeros would cost the program far more
// than many short ones cost F.
func (p Problem) manyKinks(n, nonzero int) bool {
	if p.F == nil || p.F.jacobianSize(n) < 1<<17 {
		return false
	}
	return len(p.H) >= 10*n || p.F.Pullback != nil && (len(p.H) >= n || nonzero > 1000)
}

// A coarseStart goes ahead of the model route when H has many kinks. Seen from
// afar they blur into curvature, so it treats φ + H∘F as smooth, and hands over
// once that stops paying.
type coarseStart struct {
	*run
	exact Problem
	step  func() error
	// The state when progress was last judged.
	objective   float64
	evaluations int
	over        bool
}

func beginCoarse(r *run) (step func() error, err error) {
	c := &coarseStart{run: r, exact: r.problem}
	// The run counts the calls of Phi, so the box gets one without a budget.
	box := newBlackBox(&run{problem: c.exact, settings: Settings{MaxEvaluations: math.MaxInt}, state: State{X: r.state.X}})
	r.problem = Problem{Penalty: c.exact.Penalty, Lower: c.exact.Lower, Upper: c.exact.Upper}
	r.problem.Phi = func(grad, x []float64) (float64, error) {
		box.ctx, box.state.Evaluations, box.failure = r.ctx, 0, nil
		value, _ := box.evaluateUnpenalised(grad, x)
		return value, box.failure
	}
	c.step, err = new(ManifoldSampling).begin(r)
	c.objective = r.state.Objective
	return c.iterate, err
}

func (c *coarseStart) iterate() error {
	// Each span of evaluations must lower f by the worthwhile share.
	const span, worthwhile = 40, 1e-4
	err := c.step()
	if c.over || err != nil && err != errStalled {
		return err
	}
	if err == nil {
		if c.state.Evaluations < c.evaluations+span {
			return nil
		}
		gain := c.objective - c.state.Objective
		c.objective, c.evaluations = c.state.Objective, c.state.Evaluations
		if gain > worthwhile*math.Abs(c.objective) && c.evaluations < c.settings.MaxEvaluations/2 {
			return nil
		}
	}
	c.problem, c.over = c.exact, true
	route := newModelRoute(c.run)
	c.step = route.iterate
	return route.begin()
}
