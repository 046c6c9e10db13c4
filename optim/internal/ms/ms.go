// Package ms is manifold sampling, the default method. It has one route for each
// structure of problem; docs/manifold-sampling.md describes them.
package ms

import (
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/lbfgs"
	"github.com/crease/crease/optim/internal/radial"
)

// A Solver holds the storage that outlives a run, since a λ path starts many.
type Solver struct{ memory lbfgs.Memory }

// Check refuses a problem that is too large.
func Check(p core.Problem) error {
	if linearTime(p) {
		return nil
	}
	return fitsModelRoute(p, leastVariables(p))
}

// Begin picks the route, evaluates the start and returns the iteration.
func (m *Solver) Begin(r *core.Run) (func() error, error) {
	if linearTime(r.Problem) {
		return beginLinearTime(r, &m.memory)
	}
	if r.Problem.DerivativeFree() {
		return beginDerivativeFree(r)
	}
	return beginModelRoute(r)
}

// linearTime reports whether the shortest subgradient has a closed form.
func linearTime(p core.Problem) bool {
	return p.F == nil && p.Penalty.AllRadial() && (!p.Bounded() || radial.Separable(p.Penalty))
}
