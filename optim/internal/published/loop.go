// Package published holds the manifold sampling algorithms as Ma (2021) and Khan,
// Larson and Wild (2018) published them. They are baselines.
package published

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/published/generators"
	"github.com/crease/crease/optim/internal/published/interpolate"
	"github.com/crease/crease/piecewise"
)

const (
	decreaseShare = 1e-4  // κ_d in both papers
	leastRadius   = 1e-13 // Δ_min
	// maxPasses bounds the selection functions that one iteration may
	// discover; the papers' only bound is their number, 2ᵖ for L1.
	maxPasses = 200
)

// rules are what sets one published algorithm apart from another.
type rules struct {
	success        float64 // η₁: a ratio above it accepts a step
	acceptability  float64 // η₂: a step is tried only if Δ < η₂‖g‖
	shrink, grow   float64 // γ_dec and γ_inc
	radius, widest float64 // Δ₀ and Δ_max
	sampleBall     bool    // start from the evaluated points within Δ, not x alone
	quadratic      bool    // give the models of F curvature
	// explain picks the selection function that accounts for a step.
	explain func(h piecewise.Function, from, to []float64) generators.Tangent
	// judge returns the ratio ρ of a trial that brought no new selection
	// function, and the point that it applies to.
	judge func(m *trustRegion, trial *point, explanation generators.Tangent) (float64, *point, error)
}

// A trustRegion is the trust-region loop that the published algorithms share.
// It sees H and Penalty as one function h of z = (F(x), x).
type trustRegion struct {
	*core.Run
	rules
	h       piecewise.Function
	centre  *point
	history []*point // the latest evaluations, oldest first

	model   *innerModel // nil if none could be built at this radius
	samples []generators.Tangent
	hull    generators.Hull
	// The master model's gradient g, and its weights d on the components of z.
	gradient, weights []float64
}

// Check refuses a problem with bounds.
func Check(p core.Problem) error {
	if p.Bounded() {
		return errors.New("the published algorithm has no bounds")
	}
	return p.RefuseExtras()
}

func begin(r *core.Run, rules rules) (func() error, error) {
	m := &trustRegion{Run: r, rules: rules, h: stackedOuter(r.Problem)}
	start, err := m.evaluate(slices.Clone(r.State.X))
	if start == nil {
		return nil, err
	}
	m.moveTo(start)
	return m.iterate, m.prepare()
}

// iterate ends by preparing the next iteration, so that the state holds the
// stationarity of the point that it returns.
func (m *trustRegion) iterate() error {
	next, err := m.seek()
	if err != nil {
		return err
	}
	if next != nil {
		m.moveTo(next)
		m.radius = min(m.grow*m.radius, m.widest)
	} else {
		m.radius *= m.shrink
	}
	if m.radius < max(leastRadius, core.RoundingError(core.Largest(m.centre.X))) {
		return core.ErrStalled
	}
	return m.prepare()
}

func (m *trustRegion) moveTo(p *point) {
	m.centre, m.model = p, nil
	copy(m.State.X, p.X)
	m.State.Outputs = p.F
	m.State.Objective, m.State.Stationarity = p.objective, math.Inf(1)
}

// prepare builds the model and the first generators of an iteration.
func (m *trustRegion) prepare() error {
	if err := m.buildModel(); err != nil || m.model == nil {
		return err
	}
	m.samples = m.samples[:0]
	m.rebuildHull()
	if !m.Problem.DerivativeFree() {
		m.project(0)
	}
	if m.sampleBall {
		for _, p := range slices.Backward(m.history) {
			if interpolate.Within(p.X, m.centre.X, (1+1e-9)*m.radius) {
				m.sample(p.tangent(m.h))
			}
		}
	}
	m.project(m.radius)
	return nil
}

// sample adds a selection function and reports whether it was new.
func (m *trustRegion) sample(t generators.Tangent) bool {
	added := m.hull.Add(t)
	if added {
		m.samples = append(m.samples, t)
	}
	return added
}

func (m *trustRegion) rebuildHull() {
	m.hull.Reset(m.h, m.centre.z, m.centre.phiGradient, m.model.pullback)
	for _, t := range m.samples {
		m.hull.Add(t)
	}
}

// project finds g. If that rests on points up to reach away, it shows the
// centre to be no nearer to stationary than that.
func (m *trustRegion) project(reach float64) {
	m.gradient, m.weights = m.hull.LeastNorm()
	if !m.model.blind {
		m.State.Stationarity = min(m.State.Stationarity, max(core.Largest(m.gradient), reach))
	}
}

// seek is the manifold sampling loop. It returns the next iterate, or nil if
// the iteration is unacceptable or unsuccessful.
func (m *trustRegion) seek() (*point, error) {
	for pass := 1; m.model != nil && m.radius < m.acceptability*floats.Norm(m.gradient, 2); pass++ {
		trial, err := m.evaluateStep(interpolate.TrustRegionStep(m.gradient, m.model.hessian(m.weights), m.radius))
		if trial == nil {
			return nil, err
		}
		explanation := m.explain(m.h, m.centre.z, trial.z)
		if pass == maxPasses || !m.sample(explanation) {
			ratio, next, err := m.judge(m, trial, explanation)
			// The ratio alone can accept a rise in f.
			if err == nil && ratio > m.success && next.objective <= m.centre.objective {
				return next, nil
			}
			return nil, err
		}
		// The models stay fully linear either way, and new ones mean projecting
		// afresh, so they take in the trial points at passes 1, 2, 4, 8, ….
		if m.Problem.DerivativeFree() && pass&(pass-1) == 0 {
			if err := m.buildModel(); err != nil || m.model == nil {
				return nil, err
			}
			m.rebuildHull()
		}
		m.project(m.radius)
	}
	return nil, nil
}

// ratio returns the actual over the predicted decrease of φ + weightsᵀz at the
// trial point, or 0 if the prediction is not a sufficient decrease.
func (m *trustRegion) ratio(trial *point, weights []float64) (ratio float64, sufficient bool) {
	step := floats.SubTo(make([]float64, len(trial.X)), trial.X, m.centre.X)
	smooth := m.centre.phi - trial.phi
	predicted, actual := smooth-m.model.change(weights, step), smooth
	for i, weight := range weights {
		actual += weight * (m.centre.z[i] - trial.z[i])
	}
	if !m.sufficient(predicted) {
		return 0, false
	}
	return actual / predicted, true
}

// sufficient is Ma's condition (6), and (7) of Khan, Larson and Wild. The
// curvature bound in both is unknown, and taken as 0 as in the latter's code.
func (m *trustRegion) sufficient(decrease float64) bool {
	return decrease >= decreaseShare/2*floats.Norm(m.gradient, 2)*m.radius
}
