package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/ms/sampling"
	"github.com/crease/crease/piecewise"
)

const (
	maxNewtonSteps = 20
	// The first damping, as a share of the steepest slope over the region.
	firstDamping = 0.1
	// A minimisation ends when it expects no more than this share of its gain.
	accuracy = 3e-3
)

// A Minimiser minimises f with a Model in the place of F, by damped Newton steps
// of manifold sampling. If the model has more components than F, the rest are
// ∇φ, and their slopes serve as φ's Hessian.
type Minimiser struct {
	structure sampling.Structure
	kinks     *sampling.Model
	// The region within the bounds. These are the bounds that kinks sees.
	lower, upper []float64

	model    *Model
	hessian  *mat.SymDense // of φ
	weights  []float64     // d of the latest step
	jacobian []float64
	units    []float64
	edge     *sampling.HalfSpace
}

// NewMinimiser returns a minimiser for a structure with both its bounds given.
func NewMinimiser(s sampling.Structure, model *Model) *Minimiser {
	m := &Minimiser{
		structure: s, model: model, lower: slices.Clone(s.Lower), upper: slices.Clone(s.Upper),
		hessian: mat.NewSymDense(s.Variables, nil),
		weights: make([]float64, s.Outputs), jacobian: make([]float64, s.Outputs*s.Variables),
	}
	s.Lower, s.Upper = m.lower, m.upper
	m.kinks = sampling.New(s)
	return m
}

// Reweigh takes new weights for the blocks of H.
func (m *Minimiser) Reweigh(h piecewise.Function) { m.kinks.Reweigh(h) }

// SetUnits is that of sampling.Model. It must be called before anything is minimised.
func (m *Minimiser) SetUnits(units []float64) {
	m.kinks.SetUnits(units)
	m.units = units
}

// An estimate is what the model says of a point.
type estimate struct {
	sampling.Point
	step []float64 // from the centre
	// smooth is the change of φ since the centre, and rough the rest of f.
	smooth, rough float64
}

func (e estimate) above(other estimate) float64 {
	return (e.smooth - other.smooth) + (e.rough - other.rough)
}

func (m *Minimiser) at(x []float64) estimate {
	centre, outputs := m.model.centre, m.structure.Outputs
	e := estimate{step: floats.SubTo(make([]float64, len(x)), x, centre.X)}
	e.X, e.Z, e.Gradient = x, make([]float64, outputs), slices.Clone(centre.Values[outputs:])
	m.model.predict(e.Z, e.step)
	for i, slope := range e.Gradient {
		for j, s := range e.step {
			e.Gradient[i] += m.hessian.At(i, j) * s
		}
		e.smooth += e.step[i] * (slope + e.Gradient[i]) / 2
	}
	e.rough = m.kinks.Value(x, e.Z)
	return e
}

func (m *Minimiser) moveTo(e estimate) bool {
	e.Jacobian = m.jacobian
	m.model.slopes(e.Jacobian, e.step)
	return m.kinks.Linearise(e.Point)
}

// prepare takes in the model's latest fit, and returns its centre.
func (m *Minimiser) prepare() estimate {
	n, centre := m.structure.Variables, m.model.centre.X
	rows := m.model.Jacobian[m.structure.Outputs*n:]
	for i := range len(rows) / n {
		for j := range i + 1 {
			m.hessian.SetSym(i, j, (rows[i*n+j]+rows[j*n+i])/2)
		}
	}
	for j, reach := range m.model.region.Reach {
		m.lower[j], m.upper[j] = max(centre[j]-reach, m.structure.Lower[j]), min(centre[j]+reach, m.structure.Upper[j])
	}
	return m.at(centre)
}

// LeastNorm returns the model's least-norm generator at its centre, over the pieces
// whose kinks are within blur units, its weights on F, and the Variation of sampling.Model with φ's
// curvature added. The generator is nil if the model's numbers overflow.
func (m *Minimiser) LeastNorm(blur float64) (generator, weights []float64, variation sampling.Variation) {
	centre := m.prepare()
	copy(m.lower, m.structure.Lower)
	copy(m.upper, m.structure.Upper)
	if !m.moveTo(centre) {
		return nil, nil, variation
	}
	generator = m.kinks.LeastNorm(make([]float64, len(centre.X)), blur)
	variation = m.kinks.Variation()
	for j, unit := range m.units {
		variation.Each[j] += math.Abs(m.hessian.At(j, j) * unit * unit)
	}
	return generator, m.kinks.NetWeights()[:m.structure.Outputs], variation
}

// Minimise returns about the lowest point of the model within its region and, unless
// that is nil, the half-space.
func (m *Minimiser) Minimise(edge *sampling.HalfSpace) sampling.Step {
	m.edge = edge
	start := m.prepare()
	here, usable := start, m.moveTo(start)
	if usable {
		here = m.descend(start)
	}
	if least := 1e-12 * math.Abs(start.rough); usable && start.above(here) <= least {
		here = m.branch(start, here, least)
	}
	return sampling.Step{X: here.X, Decrease: start.above(here), Weights: m.weights, Z: here.Z}
}

// branch descends across the concave kinks that start is on. It returns the
// first end that gains more than least, or else the fallback.
func (m *Minimiser) branch(start, fallback estimate, least float64) estimate {
	weights := m.weights
	m.moveTo(start)
	for _, branch := range m.kinks.Branches() {
		if start.Branch = &branch; !m.moveTo(start) {
			continue
		}
		if end := m.descend(start); start.above(end) > least {
			return end
		}
	}
	m.weights = weights
	return fallback
}

func (m *Minimiser) descend(start estimate) estimate {
	region, here := m.model.region, start
	slope := m.kinks.Generator(make([]float64, len(here.X)))
	floats.Mul(slope, region.Reach)
	damping := firstDamping * max(floats.Norm(slope, math.Inf(1)), 1e-100)
	noise := 0x1p-50 * math.Abs(start.rough)
	curvature := m.curvature()
	for range maxNewtonSteps {
		step, ok := m.kinks.Solve(m.damped(curvature, damping), sampling.Limits{Edge: m.edge})
		if !ok {
			break
		}
		m.weights = step.Weights
		length := region.distance(step.X, here.X)
		expected := step.Decrease + damping*length*length/2
		next := m.follow(step, here, expected-noise)
		// Below rounding error the Newton step is trusted: it still lowers g.
		gain := here.above(next) + noise
		if gain > 0 {
			here = next
		}
		enough := accuracy * start.above(here)
		if here.rough > 0 && len(here.Gradient) == 0 {
			enough = min(enough, 10*accuracy*here.rough) // f may be on its way to 0.
		}
		// Damping can hold back no more than its pull over the whole region.
		small, good := expected <= max(enough, noise), gain > expected/2
		switch {
		case small && (!good || damping*length <= max(enough, noise/1000)):
			return here
		case small:
			damping /= 1000
		case good:
			damping /= 10
		case !(gain > expected/10):
			damping = 4 * max(damping, expected/(length*length))
		}
		if gain > 0 {
			if !m.moveTo(here) {
				break
			}
			curvature = m.curvature()
		}
	}
	return here
}

// follow returns the end of a step or, if that gains much less than expected
// and this gains more, of its second-order correction.
func (m *Minimiser) follow(step sampling.Step, from estimate, expected float64) estimate {
	end := m.at(step.X)
	if from.above(end) < expected/2 {
		if corrected, ok := m.kinks.Correct(end.Z); ok {
			if other := m.at(corrected.X); end.above(other) > 0 {
				return other
			}
		}
	}
	return end
}

// curvature returns the convex part of the Hessian of φ + dᵀF, row after row.
func (m *Minimiser) curvature() []float64 {
	region, n := m.model.region, m.structure.Variables
	hessian, convex := mat.NewSymDense(n, nil), make([]float64, n*n)
	hessian.CopySym(m.hessian)
	m.model.addHessian(hessian, m.weights)
	for i, a := range region.Reach {
		for j, b := range region.Reach[:i+1] {
			hessian.SetSym(i, j, hessian.At(i, j)*a*b)
		}
	}
	var eigen mat.EigenSym
	if !finite.Is(mat.Sum(hessian)) || !eigen.Factorize(hessian, true) {
		return convex
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	direction := make([]float64, n)
	for k, size := range eigen.Values(nil) {
		if size <= 0 {
			continue
		}
		for j := range direction {
			direction[j] = region.perReach(j, vectors.At(j, k))
		}
		for i, v := range direction {
			floats.AddScaled(convex[i*n:(i+1)*n], size*v, direction)
		}
	}
	return convex
}

// damped returns the curvature in the variables' units, plus a damping that is a
// multiple of the identity in units of the reach.
func (m *Minimiser) damped(curvature []float64, damping float64) []float64 {
	sum, n := slices.Clone(curvature), len(m.units)
	for j, unit := range m.units {
		row, ratio := sum[j*n:][:n], m.model.region.perReach(j, unit)
		floats.Mul(row, m.units)
		floats.Scale(unit, row)
		row[j] += damping * ratio * ratio
	}
	return sum
}

func (r Region) distance(a, b []float64) float64 {
	var sum float64
	for j := range a {
		gap := r.perReach(j, a[j]-b[j])
		sum += gap * gap
	}
	return math.Sqrt(sum)
}
