package ms

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/bfgs"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/sampling"
	"github.com/crease/crease/optim/internal/ms/scale"
	"github.com/crease/crease/optim/internal/qp"
)

// modelRoute is manifold sampling for any structure. Each step minimises a model
// that has the nearby kinks of h in it and a quasi-Newton curvature.
type modelRoute struct {
	*core.Run
	// inner spends an evaluation on z = F(x), and may first round x. differentiate
	// overwrites values with the Jacobian at x, where F is z. Both report whether they
	// succeeded; an error ends the run.
	inner         func(z, x []float64) (bool, error)
	differentiate func(values, x, z []float64) (bool, error)
	// findUnits overwrites dst with the scales of the variables at a point whose
	// Jacobian has just been found. It is nil if the measure is absolute.
	findUnits func(dst []float64, p *modelPoint) []float64

	model       *sampling.Model
	curvature   curvature
	damping     float64
	region      *trustRegion // nil but for least squares
	constraints *constraints
	edge        *edge
	watch       core.ProgressWatch

	here, trial, spare  modelPoint
	jacobian, generator []float64
	rows                []qp.Vector // of jacobian
	units, firstUnits   []float64   // now, and when the curvature was last dropped
	// secondSlopes is how fast each entry of the gradient changed over a short step.
	secondSlopes []float64
	yardstick    yardstick

	side       *sampling.HalfSpace // of the edge
	next       sampling.Step       // from here
	solved     bool                // whether there is a next
	promise    float64             // the decrease that may be left
	noise      float64             // the rounding error of f here
	branchedAt float64             // f where the branches were last tried
}

// A modelPoint is an evaluated point, with F there.
type modelPoint struct {
	core.Point
	z []float64
	// size is that of the terms of the objective.
	size float64
}

func structureOf(p core.Problem, n int) sampling.Structure {
	s := sampling.Structure{Variables: n, H: p.H, Penalty: p.Penalty, Lower: p.Lower, Upper: p.Upper, Sparse: takesSparseSteps(p, n)}
	if p.F != nil {
		s.Outputs, s.Pattern = p.F.Outputs, p.F.Pattern
	}
	return s
}

// newModelRoute returns the route with its measure absolute, and F's own Jacobian.
func newModelRoute(r *core.Run) *modelRoute {
	p, n := r.Problem, len(r.State.X)
	structure := structureOf(p, n)
	m := &modelRoute{
		Run: r, model: sampling.New(structure), curvature: bfgs.NewEstimate(n, sampling.MaxOrder),
		constraints: newConstraints(r), edge: new(edge), watch: core.NewProgressWatch(50),
		generator: make([]float64, n), units: slices.Repeat([]float64{1}, n), branchedAt: math.Inf(1),
	}
	if structure.Sparse {
		m.curvature = new(bfgs.Limited)
	}
	if leastSquares(p) && !p.Standardized {
		m.region = &trustRegion{radius: math.Sqrt(float64(n))}
	}
	if p.F != nil {
		m.jacobian = make([]float64, p.F.JacobianSize(n))
		m.rows = p.F.Rows(m.jacobian)
	}
	for _, point := range []*modelPoint{&m.here, &m.trial, &m.spare} {
		*point = modelPoint{Point: core.NewPoint(n), z: make([]float64, structure.Outputs)}
	}
	m.inner = func(z, x []float64) (bool, error) {
		if err := r.Spend(); err != nil || p.F == nil {
			return err == nil, err
		}
		ok := r.Inner(z, x)
		if m.relative() {
			m.edge.note(x, ok)
		}
		return ok, nil
	}
	m.differentiate = func(values, x, _ []float64) (bool, error) { return r.Usable(p.F.Jacobian(values, x), values), nil }
	return m
}

func (m *modelRoute) relative() bool { return m.findUnits != nil }

// evaluateStart puts the route at the run's point, with its first plan.
func (m *modelRoute) evaluateStart() error {
	if err := m.evaluate(&m.here, m.State.X); err != nil || !finite.Is(m.here.Objective) {
		return cmp.Or(err, m.Exhausted(), core.ErrStalled)
	}
	if ok, err := m.linearise(&m.here); !ok {
		return cmp.Or(err, m.Exhausted(), core.ErrStalled)
	}
	m.forget()
	m.plan()
	return nil
}

func (m *modelRoute) modelAt(p *modelPoint, branch *sampling.Branch) sampling.Point {
	return sampling.Point{X: p.X, Gradient: p.Grad, Z: p.z, Jacobian: m.jacobian, Branch: branch}
}

func (m *modelRoute) evaluate(p *modelPoint, x []float64) error {
	copy(p.X, x)
	if p.Objective = math.Inf(1); !finite.All(x) {
		return nil // The step has overflowed.
	}
	if ok, err := m.inner(p.z, p.X); !ok {
		return err
	}
	if p.Phi = m.Phi(p.Grad, p.X); finite.Is(p.Phi) {
		m.total(p)
	}
	return nil
}

// total adds up the objective at an evaluated point.
func (m *modelRoute) total(p *modelPoint) {
	if rest := m.model.Value(p.X, p.z); m.Usable(nil, []float64{p.Phi + rest}) {
		p.Objective, p.size = p.Phi+rest, math.Abs(p.Phi)+math.Abs(rest)
	}
}

// linearise moves the model to p, and reports whether the derivatives there are usable.
func (m *modelRoute) linearise(p *modelPoint) (bool, error) {
	if m.Problem.F != nil {
		if ok, err := m.differentiate(m.jacobian, p.X, p.z); !ok || err != nil {
			return false, err
		}
	}
	if m.relative() {
		units := m.findUnits(make([]float64, len(p.X)), p)
		m.model.SetUnits(units)
		m.curvature.Rescale(floats.DivTo(m.units, units, m.units))
		m.units, m.State.Scales = units, units
	}
	if m.constraints.observe(scale.Slopes{X: p.X, Values: p.z, Rows: m.rows}, p.Grad, m.units) {
		m.model.Reweigh(m.Problem.H)
		m.total(p)
	}
	if !m.model.Linearise(m.modelAt(p, nil)) {
		return m.Usable(core.ErrNotFinite, nil), nil
	}
	return true, nil
}

// length returns the distance from here to x, in units.
func (m *modelRoute) length(x []float64) float64 { return m.distance(x, m.here.X) }

func (m *modelRoute) distance(a, b []float64) float64 {
	gaps := floats.SubTo(make([]float64, len(a)), a, b)
	floats.Div(gaps, m.units)
	return floats.Norm(gaps, 2)
}

// slope returns the length of the generator, in units.
func (m *modelRoute) slope() float64 {
	return floats.Norm(floats.MulTo(make([]float64, len(m.units)), m.model.Generator(m.generator), m.units), 2)
}

// solve minimises the model under the present damping.
func (m *modelRoute) solve() {
	limits := sampling.Limits{Damping: m.damping, Abandon: m.outOfTime, Edge: m.side}
	curved := m.region == nil || m.region.secondTerm
	switch c := m.curvature.(type) {
	case *bfgs.Limited:
		if !curved {
			c = new(bfgs.Limited)
		}
		diagonal, terms := c.Terms()
		m.next, m.solved = m.model.SolveSparse(diagonal, terms, limits)
	case *bfgs.Estimate:
		if curved {
			m.next, m.solved = m.model.SolveWith(c, limits)
		} else {
			m.next, m.solved = m.model.Solve(nil, limits)
		}
	}
}

func (m *modelRoute) findStep() sampling.Step {
	if m.region != nil {
		m.promise = m.solveWithinRadius()
	} else {
		m.solve()
		m.promise = m.next.Decrease
	}
	return m.next
}

// plan finds the next step, whose weights also give the stationarity here.
func (m *modelRoute) plan() {
	m.side = m.edge.halfSpace(m.here.X, m.units)
	if m.constraints.steer(m.here.z, m.findStep(), func() sampling.Step {
		m.model.Reweigh(m.Problem.H)
		m.total(&m.here)
		m.model.Linearise(m.modelAt(&m.here, nil))
		return m.findStep()
	}) {
		m.watch.Reset()
	}
	// φ and each component of F may well be sums over all the variables.
	size := m.here.size
	for i, weight := range m.next.Weights {
		size += math.Abs(weight * m.here.z[i])
	}
	m.noise = max(core.RoundingError(size)*max(1, math.Sqrt(float64(len(m.here.X)))/8), math.SmallestNonzeroFloat64)
	if m.relative() {
		m.noise += m.model.ArgumentRounding(m.next.Weights)
		m.yardstick = newYardstick(m.units, m.variation(), m.here.size)
	}
	m.State.MoveTo(&m.here.Point, m.here.z)
	m.State.Stationarity = m.measure(m.model.Generator(m.generator))
}

// variation returns how much f varies over each variable's unit.
func (m *modelRoute) variation() sampling.Variation {
	variation := m.model.Variation()
	for j, change := range m.secondSlopes {
		variation.Each[j] += change
	}
	return variation
}

func (m *modelRoute) measure(generator []float64) float64 {
	if m.relative() {
		return m.yardstick.stationarity(generator, nil)
	}
	return core.Largest(generator)
}

// outOfTime lets a long solve end early. A spent budget of evaluations does not,
// since the solve may yet show that the last point is stationary.
func (m *modelRoute) outOfTime() bool {
	return m.State.Evaluations < m.Settings.MaxEvaluations && m.Exhausted() != nil
}
