// Package derivatives compares a problem's derivatives with finite differences.
package derivatives

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/piecewise"
)

// Check is optim.CheckDerivatives.
func Check(ctx context.Context, p core.Problem, x []float64) error {
	if err := p.Validate(x); err != nil {
		return err
	}
	c := checker{ctx: ctx, problem: p, x: slices.Clone(x), random: rand.New(rand.NewPCG(1, 1))}
	p.Clip(c.x)
	err := errors.Join(c.gradient(), c.hessian(), c.composition(), c.blocks("Penalty", p.Penalty, c.x))
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

type checker struct {
	ctx     context.Context
	problem core.Problem
	x       []float64
	random  *rand.Rand
}

// unwritten returns a buffer in which an entry that is not overwritten shows.
func unwritten(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// direction returns a vector that favours no entry and hides none.
func (c checker) direction(n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = math.Copysign(0.5+c.random.Float64(), c.random.NormFloat64())
	}
	return v
}

// scalar checks that what supply writes is the gradient of f.
func (c checker) scalar(name string, supply func(grad []float64) error, f func(x []float64) (float64, error)) error {
	grad := unwritten(len(c.x))
	if err := supply(grad); err != nil {
		return fmt.Errorf("cannot evaluate %s: %w", name, err)
	}
	claim := newDerivativeClaim(1, len(c.x), func(out, x []float64) (err error) {
		out[0], err = f(x)
		return err
	})
	claim.addRow(0, nil, grad)
	return claim.verify(c.ctx, c.x, c.problem.Bounds, func(_, column int) string {
		return fmt.Sprintf("entry %d of %s", column, name)
	})
}

func (c checker) gradient() error {
	phi, scratch := c.problem.Phi, make([]float64, len(c.x))
	if phi == nil {
		return nil
	}
	return c.scalar("Phi's gradient", func(grad []float64) error {
		_, err := phi(grad, c.x)
		return err
	}, func(x []float64) (float64, error) { return phi(scratch, x) })
}

// hessian uses that ∇²φ·v is the gradient of ∇φᵀv.
func (c checker) hessian() error {
	if c.problem.Phi == nil || c.problem.PhiHessian == nil {
		return nil
	}
	v, grad := c.direction(len(c.x)), make([]float64, len(c.x))
	return c.scalar("PhiHessian's product", func(dst []float64) error {
		return c.problem.PhiHessian(dst, c.x, v)
	}, func(x []float64) (float64, error) {
		_, err := c.problem.Phi(grad, x)
		return floats.Dot(grad, v), err
	})
}

func (c checker) composition() error {
	f := c.problem.F
	if f == nil {
		return nil
	}
	z := unwritten(f.Outputs)
	if err := f.Eval(c.ctx, z, c.x); err != nil {
		return fmt.Errorf("cannot evaluate F: %w", err)
	}
	if i := slices.IndexFunc(z, func(v float64) bool { return !finite.Is(v) }); i >= 0 {
		return fmt.Errorf("output %d of F is %g, or was not written", i, z[i])
	}
	return errors.Join(c.jacobian(f), c.pullback(f), c.blocks("H", c.problem.H, z))
}

func (c checker) jacobian(f *core.Map) error {
	if f.Jacobian == nil {
		return nil
	}
	values := unwritten(f.JacobianSize(len(c.x)))
	if err := f.Jacobian(values, c.x); err != nil {
		return fmt.Errorf("cannot evaluate the Jacobian: %w", err)
	}
	claim := newDerivativeClaim(f.Outputs, len(c.x), func(z, x []float64) error { return f.Eval(c.ctx, z, x) })
	for row := range f.Outputs {
		columns, width := []int(nil), len(c.x)
		if f.Pattern != nil {
			columns, width = f.Pattern[row], len(f.Pattern[row])
		}
		claim.addRow(row, columns, values[:width])
		values = values[width:]
	}
	return claim.verify(c.ctx, c.x, c.problem.Bounds, func(row, column int) string {
		entry := fmt.Sprintf("row %d, column %d of the Jacobian", row, column)
		if f.Pattern != nil && !slices.Contains(f.Pattern[row], column) {
			entry += ", which Pattern leaves out,"
		}
		return entry
	})
}

// pullback uses that Jᵀd is the gradient of dᵀF.
func (c checker) pullback(f *core.Map) error {
	if f.Pullback == nil {
		return nil
	}
	d, z := c.direction(f.Outputs), make([]float64, f.Outputs)
	return c.scalar("Pullback's product", func(dst []float64) error {
		return f.Pullback(dst, c.x, d)
	}, func(x []float64) (float64, error) {
		err := f.Eval(c.ctx, z, x)
		return floats.Dot(d, z), err
	})
}

// blocks reports the first faulty block of h, as thousands may share a fault.
func (c checker) blocks(name string, h piecewise.Function, z []float64) error {
	for n, b := range h {
		block, local := fmt.Sprintf("block %d of %s", n, name), b.Gather(nil, z)
		if err := errors.Join(c.pieces(block, b.Selection, local), c.coverage(block, b.Selection, local)); err != nil {
			return err
		}
	}
	return nil
}

func (c checker) pieces(block string, s piecewise.Selection, z []float64) error {
	if _, radial := s.(piecewise.Radial); radial && core.Largest(z) == 0 {
		return nil // the slope at a cusp is infinite by design
	}
	claim := newDerivativeClaim(s.Pieces(len(z)), len(z), func(values, z []float64) error {
		for j := range values {
			values[j] = s.Piece(nil, j, z)
		}
		return nil
	})
	for j := range claim.rows {
		if grad := unwritten(len(z)); finite.Is(s.Piece(grad, j, z)) {
			claim.addRow(j, nil, grad)
		}
	}
	return claim.verify(c.ctx, z, core.Problem{}.Bounds, func(piece, column int) string {
		return fmt.Sprintf("entry %d of the gradient of piece %d in %s", column, piece, block)
	})
}

// coverage looks for a point, at z or around it, where no piece equals s.
func (c checker) coverage(block string, s piecewise.Selection, z []float64) error {
	const probes = 16
	probe := slices.Clone(z)
	for range probes {
		value, gap := s.Value(probe), math.Inf(1)
		for _, j := range piecewise.Active(nil, s, probe, 0) {
			gap = math.Abs(s.Piece(nil, j, probe) - value)
		}
		if finite.Is(value) && gap > 1e-10*max(math.Abs(value), 1e-3*core.Largest(probe)) {
			return fmt.Errorf("no piece in %s equals its value %g at %.6g; the nearest is %.3g away", block, value, probe, gap)
		}
		for k := range probe {
			probe[k] = z[k] + 2*max(1, math.Abs(z[k]))*c.random.NormFloat64()
		}
	}
	return nil
}
