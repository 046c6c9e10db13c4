package ms

import (
	"math"
	"slices"

	"github.com/crease/crease/internal/finite"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/difference"
	"github.com/crease/crease/optim/internal/ms/surrogate"
	"github.com/crease/crease/piecewise"
)

// firstProbe is the share of its scale by which each variable is first moved.
const firstProbe = 0.01

// A valuesSearch is what the two routes without derivatives of F share: the points
// evaluated, the best of them, and what is known of scales and noise.
type valuesSearch struct {
	*core.Run
	estimator *difference.Estimator
	// A sample's values are F and then, if there is a φ, its gradient.
	best  surrogate.Sample
	fresh []surrogate.Sample // not yet in a model
}

// beginDerivativeFree evaluates the start. The first iteration moves each
// variable once, and then picks the route.
func beginDerivativeFree(r *core.Run) (func() error, error) {
	p, n := &r.Problem, len(r.State.X)
	// Where the Jacobian is zero is found out, not taken on trust.
	p.F = &core.Map{Outputs: p.F.Outputs, Eval: p.F.Eval, Workers: p.F.Workers}
	if err := fitsModelRoute(*p, n); err != nil {
		return nil, core.Refusal{Reason: err}
	}
	lower, upper := make([]float64, n), make([]float64, n)
	for j := range n {
		lower[j], upper[j] = p.Bounds(j)
	}
	p.Lower, p.Upper = lower, upper
	s := &valuesSearch{Run: r, estimator: difference.New(r.State.X, lower, upper)}
	var route func() error
	_, err := s.visit([][]float64{slices.Clone(r.State.X)})
	if slices.Equal(lower, upper) {
		r.State.Stationarity = 0
	}
	return func() error {
		if route != nil {
			return route()
		}
		if err := s.estimator.Calibrate(s.visit, s.best.X, s.inner(), firstProbe); err != nil {
			return err
		}
		if s.affordsQuadratics() {
			route = newInterpolationRoute(s).iterate
		} else {
			route = newDifferenceRoute(s).step
		}
		return nil
	}, err
}

// affordsQuadratics reports whether a quadratic for each component can be fitted
// in some tens of milliseconds. The work is in proportion to components × n³.
func (s *valuesSearch) affordsQuadratics() bool {
	n := len(s.best.X)
	return n <= 32 && len(s.best.Values)*n*n*n <= 1e7
}

// inner returns F at the best point.
func (s *valuesSearch) inner() []float64 { return s.best.Values[:s.Problem.F.Outputs] }

// visit evaluates F at points, like innerBatch, and moves to the best.
func (s *valuesSearch) visit(points [][]float64) ([][]float64, error) {
	values, err := s.InnerBatch(points)
	for k, z := range values {
		sample, objective := s.complete(points[k], z)
		if !finite.Is(objective) {
			values[k] = nil
			continue
		}
		if s.fresh = append(s.fresh, sample); objective < s.State.Objective {
			s.moveTo(sample, objective)
		}
	}
	return values, err
}

// complete adds φ to an evaluation of F, and returns f: +Inf if either failed.
func (s *valuesSearch) complete(x, z []float64) (surrogate.Sample, float64) {
	if z == nil {
		return surrogate.Sample{}, math.Inf(1)
	}
	grad := make([]float64, len(x))
	smooth, rest := s.Phi(grad, x), s.Problem.H.Value(z)+s.Problem.Penalty.Value(x)
	if !finite.Is(smooth) || !s.Usable(nil, []float64{smooth + rest}) {
		return surrogate.Sample{}, math.Inf(1)
	}
	if s.Problem.Phi != nil {
		z = slices.Concat(z, grad)
	}
	return surrogate.Sample{X: x, Values: z}, smooth + rest
}

func (s *valuesSearch) moveTo(sample surrogate.Sample, objective float64) {
	s.best = sample
	s.State.X, s.State.Objective, s.State.Stationarity = sample.X, objective, math.Inf(1)
}

// noiseOfH bounds the error that rounding and the noise of F put into h(z).
func noiseOfH(h piecewise.Function, z []float64, estimator *difference.Estimator) float64 {
	slopes := make([]float64, len(z))
	value := h.AddSubgradient(slopes, z)
	return core.RoundingError(value) + estimator.Noise(slopes)
}

// negligibleDecrease returns the fall of f that is not worth a step once g is
// within the tolerance. Where f is flat, a small g alone leaves it inaccurate.
func negligibleDecrease(tolerance float64) float64 { return tolerance * tolerance / 100 }

// unverified returns what may be reported of an estimate of the stationarity:
// nothing, if it would end the run.
func unverified(estimate, tolerance float64) float64 {
	if estimate <= tolerance {
		return math.Inf(1)
	}
	return estimate
}
