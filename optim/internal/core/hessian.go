package core

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/piecewise"
)

// ErrNoCurvature says that a Hessian product failed. A method carries on
// without its Newton step.
var ErrNoCurvature = errors.New("no curvature")

// A HessianProduct spends one evaluation to overwrite dst with a Hessian times
// v, which must not be zero.
type HessianProduct func(dst, v []float64) error

// differenceStep returns the length along v at which a difference of gradients
// at x is most accurate.
func differenceStep(x, v []float64) float64 {
	return 0x1p-26 * (1 + floats.Norm(x, 2)) / floats.Norm(v, 2)
}

// PhiHessian returns the product with ∇²φ(x). Without a PhiHessian it
// differences the gradient, which is grad at x.
func (r *Run) PhiHessian(x, grad []float64) HessianProduct {
	var moved []float64
	return func(dst, v []float64) error {
		if err := r.Spend(); err != nil {
			return err
		}
		switch {
		case r.Problem.Phi == nil:
			clear(dst)
		case r.Problem.PhiHessian != nil:
			if !r.Usable(r.Problem.PhiHessian(dst, x, v), dst) {
				return ErrNoCurvature
			}
		default:
			step := differenceStep(x, v)
			moved = append(moved[:0], x...)
			if floats.AddScaled(moved, step, v); !finite.Is(r.Phi(dst, moved)) {
				return ErrNoCurvature
			}
			floats.Sub(dst, grad)
			floats.Scale(1/step, dst)
		}
		return nil
	}
}

// HasHessian reports whether a black box can supply second derivatives. Its φ
// may be nonsmooth, so differences of that gradient could straddle a kink.
func (p Problem) HasHessian() bool { return p.Phi == nil || p.PhiHessian != nil }

// Hessian returns the Hessian of all of f at x, for about n evaluations.
func (b *BlackBox) Hessian(x []float64) (*mat.SymDense, error) {
	product, err := b.hessianProduct(x)
	if err != nil {
		return nil, err
	}
	n := len(x)
	entries, axis := make([]float64, n*n), make([]float64, n)
	for j := range n {
		clear(axis)
		axis[j] = 1
		if err := product(entries[j*n:(j+1)*n], axis); err != nil {
			return nil, err
		}
	}
	return mat.NewSymDense(n, entries), nil
}

// hessianProduct returns the product with the Hessian of all of f at x. The terms in h
// are differenced with their active pieces held, so no kink comes between.
func (b *BlackBox) hessianProduct(x []float64) (HessianProduct, error) {
	smooth := b.PhiHessian(x, nil)
	if b.Problem.F == nil && len(b.Problem.Penalty) == 0 {
		return smooth, nil
	}
	if err := b.Spend(); err != nil {
		return nil, err
	}
	if b.Problem.F != nil && !b.Inner(b.z, x) {
		return nil, ErrNoCurvature
	}
	outer, penalty := holdPieces(b.Problem.H, b.z), holdPieces(b.Problem.Penalty, x)
	base, moved, there := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
	if !b.heldGradient(base, x, outer, penalty) {
		return nil, ErrNoCurvature
	}
	return func(dst, v []float64) error {
		if err := smooth(dst, v); err != nil {
			return err
		}
		step := differenceStep(x, v)
		floats.AddScaledTo(moved, x, step, v)
		if b.Problem.F != nil && !b.Inner(b.z, moved) || !b.heldGradient(there, moved, outer, penalty) {
			return ErrNoCurvature
		}
		floats.AddScaled(dst, 1/step, floats.SubTo(there, there, base))
		return nil
	}, nil
}

// heldGradient overwrites dst with the gradient of outer(F(x)) + penalty(x),
// where b.z holds F(x), and reports whether it could.
func (b *BlackBox) heldGradient(dst, x []float64, outer, penalty piecewise.Function) bool {
	clear(dst)
	penalty.AddSubgradient(dst, x)
	if b.Problem.F != nil {
		clear(b.weights)
		outer.AddSubgradient(b.weights, b.z)
		if !b.Usable(b.pullback(x), b.pulled) {
			return false
		}
		floats.Add(dst, b.pulled)
	}
	return Largest(dst) < math.Inf(1)
}

// holdPieces returns the smooth function that agrees with f on the pieces that
// are active at z.
func holdPieces(f piecewise.Function, z []float64) piecewise.Function {
	held := slices.Clone(f)
	for i, block := range f {
		local := block.Gather(nil, z)
		if radial, ok := block.Selection.(piecewise.Radial); ok {
			held[i].Selection = holdRadial(radial.Profile, local)
			continue
		}
		active := append(piecewise.Active(nil, block.Selection, local, 0), 0)
		held[i].Selection = heldPiece{block.Selection, active[0]}
	}
	return held
}

// A heldPiece is one piece of a selection, as a selection.
type heldPiece struct {
	of    piecewise.Selection
	piece int
}

func (h heldPiece) Value(z []float64) float64 { return h.of.Piece(nil, h.piece, z) }

func (heldPiece) Pieces(int) int { return 1 }

func (h heldPiece) Piece(grad []float64, _ int, z []float64) float64 {
	return h.of.Piece(grad, h.piece, z)
}

// holdRadial returns the Taylor quadratic of ρ(‖z‖) about centre, which may be
// nearer to the kink than a difference step is long.
func holdRadial(profile piecewise.Profile, centre []float64) piecewise.Selection {
	radius := floats.Norm(centre, 2)
	value, slope, curvature := profile.At(radius)
	return heldPiece{of: piecewise.MaxOf(func(grad, z []float64) float64 {
		if radius == 0 {
			return 0
		}
		offset := floats.SubTo(make([]float64, len(z)), z, centre)
		outward, across := floats.Dot(offset, centre)/radius, 0.0
		if len(z) > 1 {
			across = slope / radius
		}
		floats.ScaleTo(grad, across, offset)
		floats.AddScaled(grad, (slope+(curvature-across)*outward)/radius, centre)
		return value + (slope*outward+floats.Dot(grad, offset))/2
	})}
}
