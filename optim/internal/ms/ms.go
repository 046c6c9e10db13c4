// Package ms is manifold sampling, the default method. It has one route for each
// structure of problem; docs/manifold-sampling.md describes them.
package ms

import (
	"errors"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/lbfgs"
	"github.com/crease/crease/optim/internal/radial"
)

// A Solver holds the storage that outlives a run, since a λ path starts many.
type Solver struct{ memory lbfgs.Memory }

// Check refuses a problem that is too large.
func Check(p core.Problem) error {
	if p.MinStep != nil && !p.DerivativeFree() {
		return errors.New("it takes Problem.MinStep only for an F without a Jacobian")
	}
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
	return p.F == nil && p.Scale == nil && p.Penalty.AllRadial() && (!p.Bounded() || radial.Separable(p.Penalty))
}

// findsScales reports whether steps and stationarity are relative to the scales of
// the variables and of f.
func findsScales(p core.Problem) bool { return p.Scale != nil || p.F != nil && !p.Standardized }
