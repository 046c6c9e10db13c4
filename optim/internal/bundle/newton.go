package bundle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Lagrangian is the weighted sum of the quadratic models at the samples of a
// certificate. Along the manifold of kinks it has the curvature of f.
type Lagrangian struct {
	// Nonconvexity is the least η that makes every sample's Hessian plus ηI
	// positive semidefinite.
	Nonconvexity float64

	centre   []float64     // the weighted mean of the samples' points
	gradient *mat.VecDense // at centre
	hessian  *mat.Dense
}

// FirstOrder returns the Lagrangian in which every Hessian is stiffness times
// the identity, as in Wylie's Algorithm 3.6.
func (c Certificate) FirstOrder(stiffness float64) *Lagrangian {
	n := len(c.Aggregate)
	l := &Lagrangian{centre: make([]float64, n), gradient: mat.NewVecDense(n, slices.Clone(c.Aggregate)), hessian: scaledIdentity(n, stiffness)}
	for j, s := range c.Samples {
		floats.AddScaled(l.centre, c.Weights[j], s.X)
	}
	return l
}

// SecondOrder returns the Lagrangian of Wylie's Algorithms 3.1 to 3.3. It asks
// for the Hessian at each sample that has any weight.
func (c Certificate) SecondOrder(hessianAt func(x []float64) (*mat.SymDense, error)) (*Lagrangian, error) {
	l, n := c.FirstOrder(0), len(c.Aggregate)
	var longest float64
	for _, s := range c.Samples {
		longest = max(longest, floats.Norm(s.Gradient, 2))
	}
	var change mat.VecDense
	for j, s := range c.Samples {
		if c.Weights[j] == 0 {
			continue
		}
		whole, err := hessianAt(s.X)
		if err != nil {
			return nil, err
		}
		hessian, least := regularPart(whole, 0.1*longest/c.diameter)
		hessian.Scale(c.Weights[j], hessian)
		change.MulVec(hessian, mat.NewVecDense(n, floats.SubTo(make([]float64, n), l.centre, s.X)))
		l.gradient.AddVec(l.gradient, &change)
		l.hessian.Add(l.hessian, hessian)
		l.Nonconvexity = max(l.Nonconvexity, -least)
	}
	return l, nil
}

// regularPart returns a Hessian without its eigenvalues beyond limit, and the
// least of the others and 0.
//
// Beside a curved kink, such as a norm's, the Hessian blows up, and projection
// on the tangents removes that part only if they are exact. But curvature that
// would change a gradient by its own length across the bundle belongs to a kink.
func regularPart(hessian *mat.SymDense, limit float64) (regular *mat.Dense, least float64) {
	regular = mapEigenvalues(hessian, func(value, _ float64) float64 {
		if math.Abs(value) > limit {
			return 0
		}
		least = min(least, value)
		return value
	})
	return regular, least
}

// Newton returns the point of the subspace at which the Lagrangian is
// stationary, by the reduced system of Wylie's chapter 5. It does not move along
// directions without curvature.
func (l *Lagrangian) Newton(s Subspace) []float64 {
	if s.Tangents == nil {
		return s.Point
	}
	dim, n := s.Tangents.Dims()
	var reduced mat.Dense
	reduced.Product(s.Tangents, l.hessian, s.Tangents.T())
	inverse := mapEigenvalues(mat.NewSymDense(dim, reduced.RawMatrix().Data), func(value, largest float64) float64 {
		if math.Abs(value) <= 1e-9*largest {
			return 0
		}
		return 1 / value
	})
	var gradient, slope, along, x mat.VecDense
	gradient.MulVec(l.hessian, mat.NewVecDense(n, floats.SubTo(make([]float64, n), s.Point, l.centre)))
	gradient.AddVec(&gradient, l.gradient)
	slope.MulVec(s.Tangents, &gradient)
	along.MulVec(inverse, &slope)
	x.MulVec(s.Tangents.T(), &along)
	return floats.SubTo(make([]float64, n), s.Point, x.RawVector().Data)
}

// Secant returns the mean curvature on the way from an earlier Lagrangian's
// centre, which is the stiffness of Barzilai and Borwein.
func (l *Lagrangian) Secant(earlier *Lagrangian) float64 {
	var change mat.VecDense
	change.SubVec(l.gradient, earlier.gradient)
	step := floats.SubTo(make([]float64, len(l.centre)), l.centre, earlier.centre)
	return floats.Dot(change.RawVector().Data, step) / floats.Dot(step, step)
}

// mapEigenvalues returns a with each eigenvalue replaced by f of it and of the
// largest magnitude among them. It returns zero if they cannot be computed.
func mapEigenvalues(a *mat.SymDense, f func(value, largest float64) float64) *mat.Dense {
	result := scaledIdentity(a.SymmetricDim(), 0)
	var eigen mat.EigenSym
	if !(floats.Norm(a.RawSymmetric().Data, 1) < math.MaxFloat64) || !eigen.Factorize(a, true) {
		return result
	}
	values := eigen.Values(nil)
	largest := floats.Norm(values, math.Inf(1))
	for j, value := range values {
		values[j] = f(value, largest)
	}
	var axes, scaled mat.Dense
	eigen.VectorsTo(&axes)
	scaled.Apply(func(_, j int, entry float64) float64 { return entry * values[j] }, &axes)
	result.Mul(&scaled, axes.T())
	return result
}

func scaledIdentity(n int, scale float64) *mat.Dense {
	identity := mat.NewDense(n, n, nil)
	for i := range n {
		identity.Set(i, i, scale)
	}
	return identity
}
