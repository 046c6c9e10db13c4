// Package core is what every method of optim works with: the problem, the
// budgets, and evaluations that are counted and checked.
package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/optim/internal/qp"
	"github.com/crease/crease/piecewise"
)

// A Problem is an optim.Problem, which documents the fields, in which F is nil
// exactly when H is. H ends with a block max(0, c) for each constraint c.
type Problem struct {
	Phi            func(grad, x []float64) (float64, error)
	PhiHessian     func(dst, x, v []float64) error
	Batches        *minibatch.Batches
	F              *Map
	H, Penalty     piecewise.Function
	Lower, Upper   []float64
	Constraints    int
	Scale, MinStep []float64
	Standardized   bool
}

// Map is optim.Map.
type Map struct {
	Outputs  int
	Eval     func(ctx context.Context, z, x []float64) error
	Jacobian func(values, x []float64) error
	Pattern  [][]int
	Pullback func(dst, x, d []float64) error
	Workers  int
}

// RefuseExtras returns the refusal of a method that takes only an objective, or nil
// if the problem has nothing more.
func (p Problem) RefuseExtras() error {
	switch {
	case p.Bounded():
		return errors.New("it does not take bounds")
	case p.Constraints > 0:
		return errors.New("it does not take constraints")
	case p.Scale != nil || p.MinStep != nil:
		return errors.New("it does not take Problem.Scale or Problem.MinStep")
	}
	return nil
}

// Objective returns the blocks of H that are not those of the constraints.
func (p Problem) Objective() piecewise.Function { return p.H[:len(p.H)-p.Constraints] }

// Hinges returns those that are. A method may change their weights.
func (p Problem) Hinges() piecewise.Function { return p.H[len(p.H)-p.Constraints:] }

// Bounded reports whether there are bounds.
func (p Problem) Bounded() bool { return p.Lower != nil || p.Upper != nil }

// DerivativeFree reports whether there is an F without a Jacobian.
func (p Problem) DerivativeFree() bool { return p.F != nil && p.F.Jacobian == nil }

// Bounds returns the interval of x[i].
func (p Problem) Bounds(i int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if p.Lower != nil {
		lower = p.Lower[i]
	}
	if p.Upper != nil {
		upper = p.Upper[i]
	}
	return lower, upper
}

// AllBounds returns new lists of the bounds of all n variables.
func (p Problem) AllBounds(n int) (lower, upper []float64) {
	lower, upper = make([]float64, n), make([]float64, n)
	for i := range n {
		lower[i], upper[i] = p.Bounds(i)
	}
	return lower, upper
}

// Clip moves x to the nearest point within the bounds.
func (p Problem) Clip(x []float64) {
	if !p.Bounded() {
		return
	}
	for i := range x {
		lower, upper := p.Bounds(i)
		x[i] = min(max(x[i], lower), upper)
	}
}

// Validate checks a problem against its starting point.
func (p Problem) Validate(x0 []float64) error {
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
		if lower, upper := p.Bounds(i); !(lower <= upper) || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
			return fmt.Errorf("the bounds of x[%d] are [%g, %g], which holds no point", i, lower, upper)
		}
	}
	if err := cmp.Or(validateSizes("Problem.Scale", p.Scale, n), validateSizes("Problem.MinStep", p.MinStep, n)); err != nil {
		return err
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
	if err := p.Objective().Validate(p.F.Outputs - p.Constraints); err != nil {
		return fmt.Errorf("the function H of F(x): %w", err)
	}
	return nil
}

func validateSizes(field string, sizes []float64, n int) error {
	if sizes != nil && len(sizes) != n {
		return fmt.Errorf("%s has %d numbers for %d variables; give one for each", field, len(sizes), n)
	}
	if i := slices.IndexFunc(sizes, func(v float64) bool { return v < 0 || !finite.Is(v) }); i >= 0 {
		return fmt.Errorf("%s holds %g; give a positive number, or 0 to have it found", field, sizes[i])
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

// JacobianSize returns how many values Jacobian writes when x has n entries.
func (m *Map) JacobianSize(n int) int {
	if m.Pattern == nil {
		return m.Outputs * n
	}
	size := 0
	for _, row := range m.Pattern {
		size += len(row)
	}
	return size
}

// Rows returns the rows of a Jacobian, which share its storage.
func (m *Map) Rows(jacobian []float64) []qp.Vector {
	rows, width := make([]qp.Vector, m.Outputs), len(jacobian)/m.Outputs
	for i := range rows {
		if m.Pattern != nil {
			rows[i].Index, width = m.Pattern[i], len(m.Pattern[i])
		}
		rows[i].Values, jacobian = jacobian[:width], jacobian[width:]
	}
	return rows
}

// CheckDenseSize refuses more variables than a method with dense matrices can
// take. Check cannot, since a Problem does not know its size.
func CheckDenseSize(method string, n, most int) error {
	if n > most {
		return fmt.Errorf("optimizer %s works with dense matrices and takes at most %d variables, not %d; use ms", method, most, n)
	}
	return nil
}

// A Refusal is a reason for not taking a problem that shows only at the start,
// such as its size. The caller sees it as an optim.UnsupportedError.
type Refusal struct{ Reason error }

func (r Refusal) Error() string { return r.Reason.Error() }
