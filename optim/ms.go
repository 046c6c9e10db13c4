package optim

import (
	"context"

	"github.com/crease/crease/internal/lbfgs"
	"github.com/crease/crease/internal/radial"
)

// ManifoldSampling is the default method, "ms". It samples the pieces of h that
// are active near the current point, keeps their kinks in a quasi-Newton model
// of f, and accepts a step only if f falls. It has nothing to tune, and picks
// its route from the problem's structure.
//
// It descends from Ma (2021) and from Khan, Larson and Wild (2018);
// docs/manifold-sampling.md says how it differs.
type ManifoldSampling struct {
	run
	memory lbfgs.Memory // outlives a run, as a path starts many
}

var _ Optimizer = (*ManifoldSampling)(nil)

func init() { register(func() Optimizer { return new(ManifoldSampling) }) }

// Name implements Optimizer.
func (*ManifoldSampling) Name() string { return "ms" }

// Check implements Optimizer.
func (*ManifoldSampling) Check(p Problem) error {
	if p = p.normalized(); p.linearTime() {
		return nil
	}
	return p.fitsModelRoute(p.leastVariables())
}

// Start implements Optimizer.
func (m *ManifoldSampling) Start(ctx context.Context, p Problem, x0 []float64, settings *Settings) error {
	return m.start(ctx, m, p, x0, settings)
}

func (m *ManifoldSampling) begin(r *run) (func() error, error) {
	if r.problem.linearTime() {
		return beginLinearTime(r, &m.memory)
	}
	if r.problem.derivativeFree() {
		return beginDerivativeFree(r)
	}
	return beginModelRoute(r)
}

// linearTime reports whether the least-norm generator has a closed form.
func (p Problem) linearTime() bool {
	return p.F == nil && radial.Applies(p.Penalty) && (!p.bounded() || radial.Separable(p.Penalty))
}
