package problems

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/piecewise"
)

// InUnits returns the instance with each variable multiplied by its unit, and f by a
// factor. It needs an F and no Penalty. Where h(cz) = c·h(z) the factor goes into F,
// as it does for a simulation's user; otherwise it goes into h.
func (in Instance) InUnits(units []float64, factor float64) Instance {
	p, f := in.Problem, *in.Problem.F
	times := func(x []float64) []float64 {
		if x == nil {
			return nil
		}
		return floats.MulTo(make([]float64, len(x)), x, units)
	}
	original := func(x []float64) []float64 { return floats.DivTo(make([]float64, len(x)), x, units) }
	in.Start, in.Minimum, in.Problem.F = times(in.Start), factor*in.Minimum, &f
	in.Problem.Lower, in.Problem.Upper, in.Problem.PhiHessian, f.Pullback = times(p.Lower), times(p.Upper), nil, nil
	inF := factor
	if z := gaussian(newRandom(1), f.Outputs); p.H.Value(floats.ScaleTo(make([]float64, len(z)), 2, z)) != 2*p.H.Value(z) {
		inF, in.Problem.H = 1, piecewise.Scale(factor, p.H)
	}
	if p.Phi != nil {
		in.Problem.Phi = func(grad, x []float64) (float64, error) {
			value, err := p.Phi(grad, original(x))
			floats.Div(grad, units)
			floats.Scale(factor, grad)
			return factor * value, err
		}
	}
	f.Eval = func(ctx context.Context, z, x []float64) error {
		err := p.F.Eval(ctx, z, original(x))
		floats.Scale(inF, z)
		return err
	}
	columns := slices.Concat(f.Pattern...)
	if f.Pattern == nil {
		columns = slices.Repeat(indices(len(units)), f.Outputs)
	}
	f.Jacobian = func(values, x []float64) error {
		err := p.F.Jacobian(values, original(x))
		for k, j := range columns {
			values[k] *= inF / units[j]
		}
		return err
	}
	return in
}
