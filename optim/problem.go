package optim

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/crease/crease/internal/finite"
	"github.com/crease/crease/piecewise"
)

// A Problem is to minimise
//
//	f(x) = Phi(x) + H(F(x)) + Penalty(x)
//
// within optional bounds. Any of the three terms may be absent. Its functions
// must not modify or keep x. One that returns an error or a NaN makes the
// optimizer try a shorter step; at the starting point it ends the run.
type Problem struct {
	// Phi returns the smooth term φ and overwrites grad with its gradient.
	// The black-box methods also accept a nonsmooth φ and a subgradient.
	Phi func(grad, x []float64) (float64, error)
	// PhiHessian overwrites dst with ∇²φ(x)·v. It is optional: methods that
	// need it difference gradients instead.
	PhiHessian func(dst, x, v []float64) error
	// Batches describes φ as a mean over samples, for minibatch methods.
	Batches *Batches

	// F is the smooth inner map, which needs an H. Nil is the identity.
	F *Map
	// H is the nonsmooth outer function of F(x).
	H piecewise.Function
	// Penalty is a nonsmooth function of x itself: the part of h for which F is
	// the identity. Where it has a kink at zero, solutions have exact zeros.
	Penalty piecewise.Function

	// Lower and Upper bound x, and nothing is evaluated outside them. Each is
	// nil or as long as x, and entries may be infinite.
	Lower, Upper []float64
}

// A Map is a smooth function F of x, with or without derivatives.
type Map struct {
	// Outputs is the number of components of F.
	Outputs int
	// Eval overwrites z with F(x). A slow one should return when ctx is done.
	Eval func(ctx context.Context, z, x []float64) error
	// Jacobian overwrites values with the Jacobian at x, row after row. If it
	// is nil the problem is solved without derivatives of F.
	Jacobian func(values, x []float64) error
	// Pattern makes the Jacobian sparse: row i holds only the columns that
	// Pattern[i] lists, in that order. Nil is dense.
	Pattern [][]int
	// Pullback overwrites dst with J(x)ᵀ·d. It is optional, and spares the
	// first-order methods from forming the Jacobian.
	Pullback func(dst, x, d []float64) error
	// Workers is how many calls of Eval may run at once. The default is 1.
	// Results do not depend on it.
	Workers int
}

// Batches gives access to the samples over which φ is a mean.
type Batches struct {
	// Samples is their number.
	Samples int
	// Phi is like Problem.Phi on the listed samples alone, scaled so that it
	// estimates φ without bias.
	Phi func(grad, x []float64, samples []int) (float64, error)
}

// normalized moves an H of the identity into Penalty, so that methods meet
// each structure in one form: F is nil exactly when H is.
func (p Problem) normalized() Problem {
	if p.F == nil && len(p.H) > 0 {
		p.Penalty = append(p.H[:len(p.H):len(p.H)], p.Penalty...)
	}
	if p.F == nil || len(p.H) == 0 {
		p.F, p.H = nil, nil
	}
	return p
}

func (p Problem) bounded() bool { return p.Lower != nil || p.Upper != nil }

func (p Problem) derivativeFree() bool { return p.F != nil && p.F.Jacobian == nil }

// bounds returns the interval of x[i].
func (p Problem) bounds(i int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if p.Lower != nil {
		lower = p.Lower[i]
	}
	if p.Upper != nil {
		upper = p.Upper[i]
	}
	return lower, upper
}

// clip moves x to the nearest point within the bounds.
func (p Problem) clip(x []float64) {
	if !p.bounded() {
		return
	}
	for i := range x {
		lower, upper := p.bounds(i)
		x[i] = min(max(x[i], lower), upper)
	}
}

// validate checks a normalized problem against its starting point.
func (p Problem) validate(x0 []float64) error {
	n := len(x0)
	switch {
	case n == 0:
		return errors.New("the starting point is empty; give one number for each variable")
	case !finite.All(x0):
		return errors.New("the starting point holds a NaN or an infinity")
	case p.Phi == nil && p.F == nil && len(p.Penalty) == 0:
		return errors.New("the problem is empty; set Phi, H or Penalty")
	case p.Lower != nil && len(p.Lower) != n, p.Upper != nil && len(p.Upper) != n:
		return fmt.Errorf("there are %d lower and %d upper bounds for %d variables; give none or one each", len(p.Lower), len(p.Upper), n)
	case p.Batches != nil && (p.Batches.Samples < 1 || p.Batches.Phi == nil):
		return errors.New("the problem's Batches needs a positive Samples and a Phi")
	}
	for i := range n {
		if lower, upper := p.bounds(i); !(lower <= upper) || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
			return fmt.Errorf("the bounds of x[%d] are [%g, %g], which holds no point", i, lower, upper)
		}
	}
	if err := p.Penalty.Validate(n); err != nil {
		return fmt.Errorf("the nonsmooth function of x: %w", err)
	}
	if p.F == nil {
		return nil
	}
	if err := p.F.validate(n); err != nil {
		return err
	}
	if err := p.H.Validate(p.F.Outputs); err != nil {
		return fmt.Errorf("the function H of F(x): %w", err)
	}
	return nil
}

func (m *Map) validate(n int) error {
	if m.Outputs < 1 || m.Eval == nil {
		return errors.New("the map F needs a positive Outputs and an Eval")
	}
	if m.Pattern != nil && len(m.Pattern) != m.Outputs {
		return fmt.Errorf("the Jacobian's Pattern has %d rows, but F has %d outputs", len(m.Pattern), m.Outputs)
	}
	for i, row := range m.Pattern {
		for _, column := range row {
			if column < 0 || column >= n {
				return fmt.Errorf("row %d of the Jacobian's Pattern lists column %d, but x has %d entries, counted from 0", i, column, n)
			}
		}
	}
	return nil
}

// jacobianSize returns how many values Jacobian writes when x has n entries.
func (m *Map) jacobianSize(n int) int {
	if m.Pattern == nil {
		return m.Outputs * n
	}
	size := 0
	for _, row := range m.Pattern {
		size += len(row)
	}
	return size
}
