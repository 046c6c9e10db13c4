package published

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/published/generators"
	"github.com/crease/crease/optim/internal/published/interpolate"
	"github.com/crease/crease/optim/internal/qp"
	"github.com/crease/crease/piecewise"
)

// historyLength is how many evaluations are kept, beyond those that a model
// needs. Older ones are rarely within the radius and would slow every search.
const historyLength = 200

// stackedOuter returns H + Penalty as one function of z = (F(x), x).
func stackedOuter(p core.Problem) piecewise.Function {
	if p.F == nil {
		return p.Penalty
	}
	h := slices.Clone(p.H)
	for _, b := range p.Penalty {
		b.Index = slices.Clone(b.Index)
		for k := range b.Index {
			b.Index[k] += p.F.Outputs
		}
		h = append(h, b)
	}
	return h
}

// A point is an evaluated point. One that only serves the models of F
// has no φ and no objective.
type point struct {
	interpolate.Point // both parts of z
	z, phiGradient    []float64
	phi, objective    float64
	active            *generators.Tangent
}

func (p *point) tangent(h piecewise.Function) generators.Tangent {
	if p.active == nil {
		p.active = new(generators.TangentAt(h, p.z, nil))
	}
	return *p.active
}

// remember adds a point to the history.
func (m *trustRegion) remember(x, values []float64) *point {
	z := slices.Concat(values, x)
	p := &point{Point: interpolate.Point{X: z[len(values):], F: z[:len(values)]}, z: z}
	limit := historyLength
	if m.Problem.DerivativeFree() {
		limit += 3 * len(x)
	}
	m.history = append(m.history[max(0, len(m.history)-limit):], p)
	return p
}

// evaluate spends one evaluation at x. The point is nil if that fails.
func (m *trustRegion) evaluate(x []float64) (*point, error) {
	if !finite.All(x) {
		return nil, nil
	}
	values := [][]float64{{}}
	var err error
	if m.Problem.F == nil {
		err = m.Spend()
	} else {
		values, err = m.InnerBatch([][]float64{x})
	}
	if err != nil || values[0] == nil {
		return nil, err
	}
	p := m.remember(x, values[0])
	p.phiGradient = make([]float64, len(x))
	p.phi = m.Phi(p.phiGradient, x)
	if p.objective = p.phi + m.h.Value(p.z); !finite.Is(p.objective) {
		return nil, nil
	}
	return p, nil
}

func (m *trustRegion) evaluateStep(step []float64) (*point, error) {
	return m.evaluate(floats.AddTo(make([]float64, len(step)), m.centre.X, step))
}

// An innerModel is the model of z = (F(x), x) at the centre.
type innerModel struct {
	rows      []qp.Vector // of the Jacobian of F
	curvature *interpolate.Curvature
	// blind means that F had one value at all the model's points, as happens
	// when it is rounded. The model's slope of zero then proves nothing.
	blind bool
}

// buildModel leaves the model nil if F or its Jacobian fails.
func (m *trustRegion) buildModel() (err error) {
	switch f := m.Problem.F; {
	case f == nil:
		m.model = &innerModel{}
	case f.Jacobian == nil:
		m.model, err = m.interpolatedModel()
	case m.model == nil:
		values := make([]float64, f.JacobianSize(len(m.centre.X)))
		if !m.Usable(f.Jacobian(values, m.centre.X), values) {
			return core.ErrStalled
		}
		m.model = &innerModel{rows: f.Rows(values)}
	}
	return err
}

// interpolatedModel evaluates F only in the directions that the history lacks,
// and on their other side where it fails.
func (m *trustRegion) interpolatedModel() (*innerModel, error) {
	set := interpolate.NewSet(m.centre.Point, m.radius)
	for p := range m.newestFirst {
		set.Offer(p)
	}
	for _, sign := range []float64{1, -1} {
		points := set.Missing(sign)
		values, err := m.InnerBatch(points)
		if err != nil {
			return nil, err
		}
		for k, z := range values {
			if z != nil {
				set.Offer(m.remember(points[k], z).Point)
			}
		}
	}
	if !set.Complete() {
		return nil, nil
	}
	extra := slices.Values([]interpolate.Point(nil))
	if m.quadratic {
		extra = m.newestFirst
	}
	fit, ok := set.Fit(extra)
	if !ok {
		return nil, nil
	}
	jacobian := fit.Jacobian.RawMatrix().Data
	dense := core.Map{Outputs: m.Problem.F.Outputs}
	return &innerModel{rows: dense.Rows(jacobian), curvature: fit.Curvature, blind: core.Largest(jacobian) == 0}, nil
}

func (m *trustRegion) newestFirst(yield func(interpolate.Point) bool) {
	for _, p := range slices.Backward(m.history) {
		if p != m.centre && !yield(p.Point) {
			return
		}
	}
}

// pullback returns the gradient of weightsᵀz.
func (m *innerModel) pullback(weights []float64) []float64 {
	gradient := slices.Clone(weights[len(m.rows):])
	for i, row := range m.rows {
		if weights[i] != 0 {
			row.AddTo(gradient, weights[i])
		}
	}
	return gradient
}

// hessian returns the product with the Hessian of weightsᵀz.
func (m *innerModel) hessian(weights []float64) func(v []float64) []float64 {
	if m.curvature == nil {
		return func(v []float64) []float64 { return make([]float64, len(v)) }
	}
	return m.curvature.Hessian(weights[:len(m.rows)])
}

// change predicts how a step changes weightsᵀz.
func (m *innerModel) change(weights, step []float64) float64 {
	return floats.Dot(m.pullback(weights), step) + floats.Dot(m.hessian(weights)(step), step)/2
}
