package problems

import (
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/optim"
)

func init() {
	build := func(n int) Instance { return MaxEigenvalue(n, max(n/2, 5), 1) }
	register("max-eigenvalue", family{size: 50, least: 1, most: mostDense, build: build})
}

// MaxEigenvalue draws Wylie's (5.3.1): the largest eigenvalue of A₀ + ΣxᵢAᵢ for
// n + 1 symmetric matrices of the given order. Their traces are zero, which
// bounds it below. It is a black box, so its Phi is not smooth.
func MaxEigenvalue(n, order int, seed uint64) Instance {
	random := newRandom(seed)
	p := &pencil{order: order}
	for range n + 1 {
		square, symmetric := gaussianMatrix(random, order, order), mat.NewDense(order, order, nil)
		symmetric.Add(square, square.T())
		symmetric.Scale(0.5, symmetric)
		mean := symmetric.Trace() / float64(order)
		for i := range order {
			symmetric.Set(i, i, symmetric.At(i, i)-mean)
		}
		p.terms = append(p.terms, symmetric.RawMatrix().Data)
	}
	problem := optim.Problem{Phi: p.largest, PhiHessian: p.curvature}
	return Instance{Name: "max-eigenvalue", Problem: problem, Start: filled(n, 1), Minimum: math.NaN()}
}

// A pencil is the matrix A₀ + ΣxᵢAᵢ. It remembers its latest spectrum, since
// Hessian products come many to a point.
type pencil struct {
	order int
	terms [][]float64

	lock    sync.Mutex
	at      []float64
	values  []float64 // in rising order
	vectors mat.Dense
}

func (p *pencil) decompose(x []float64) error {
	if slices.Equal(p.at, x) {
		return nil
	}
	sum := p.combine(x)
	floats.Add(sum.RawSymmetric().Data, p.terms[0])
	var eigen mat.EigenSym
	if size := floats.Norm(sum.RawSymmetric().Data, 1); !(size < math.MaxFloat64) || !eigen.Factorize(sum, true) {
		return errors.New("the eigenvalues cannot be computed at this point")
	}
	p.at, p.values = slices.Clone(x), eigen.Values(p.values)
	eigen.VectorsTo(&p.vectors)
	return nil
}

// combine returns ΣvᵢAᵢ.
func (p *pencil) combine(v []float64) *mat.SymDense {
	sum := make([]float64, p.order*p.order)
	for i, weight := range v {
		floats.AddScaled(sum, weight, p.terms[i+1])
	}
	return mat.NewSymDense(p.order, sum)
}

// forms overwrites dst with the numbers aᵀAᵢb.
func (p *pencil) forms(dst []float64, a, b mat.Vector) {
	var outer mat.Dense
	outer.Outer(1, a, b)
	for i := range dst {
		dst[i] = floats.Dot(p.terms[i+1], outer.RawMatrix().Data)
	}
}

func (p *pencil) largest(grad, x []float64) (float64, error) {
	p.lock.Lock()
	defer p.lock.Unlock()
	if err := p.decompose(x); err != nil {
		return 0, err
	}
	top := p.vectors.ColView(p.order - 1)
	p.forms(grad, top, top)
	return p.values[p.order-1], nil
}

// curvature differentiates the gradient by the first-order change of the top
// eigenvector along v.
func (p *pencil) curvature(dst, x, v []float64) error {
	p.lock.Lock()
	defer p.lock.Unlock()
	if err := p.decompose(x); err != nil {
		return err
	}
	last := p.order - 1
	top, change := p.vectors.ColView(last), mat.NewVecDense(p.order, nil)
	var pushed mat.VecDense
	pushed.MulVec(p.combine(v), top)
	for j, value := range p.values[:last] {
		other := p.vectors.ColView(j)
		change.AddScaledVec(change, 2*mat.Dot(other, &pushed)/(p.values[last]-value), other)
	}
	p.forms(dst, top, change)
	return nil
}
