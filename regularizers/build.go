package regularizers

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/piecewise"
)

// Build returns r's penalty at strength lambda, and checks that it fits the layout.
//
// The result does not depend on any weight whose factor is 0, even if r never
// reads the factors. A block of such weights alone is left out, and so is a
// piecewise.Distance to one of them. Any other block sees them as zeros.
func Build(r Regularizer, layout Layout, lambda float64) (piecewise.Function, error) {
	if r == nil {
		return nil, errors.New("a regularizer is nil; for no penalty, use None")
	}
	if err := layout.validate(lambda); err != nil {
		return nil, err
	}
	penalty, err := r.Penalty(layout, lambda)
	if err != nil {
		return nil, err
	}
	if err := penalty.Validate(layout.Size()); err != nil {
		return nil, fmt.Errorf("the regularizer %q: %w", r.Name(), err)
	}
	touchesExempt := func(b piecewise.Block) bool { return slices.ContainsFunc(b.Index, layout.exempt) }
	if layout.Factors == nil || !slices.ContainsFunc(penalty, touchesExempt) {
		return penalty, nil
	}
	// The blocks may be r's own storage, so they are copied and not edited.
	rest := make(piecewise.Function, 0, len(penalty))
	for _, block := range penalty {
		if touchesExempt(block) {
			block = withoutExempt(block, layout)
		}
		if len(block.Index) > 0 {
			rest = append(rest, block)
		}
	}
	return rest, nil
}

func (l Layout) exempt(index int) bool { return index < len(l.Factors) && l.Factors[index] == 0 }

// withoutExempt returns a block of the other weights, which has no Index if
// nothing is left of it.
func withoutExempt(b piecewise.Block, l Layout) piecewise.Block {
	rest := piecewise.Block{Selection: b.Selection, Weight: b.Weight}
	pad := &padded{inner: b.Selection, dim: len(b.Index)}
	for place, index := range b.Index {
		if l.exempt(index) {
			pad.zeros = append(pad.zeros, place)
		} else {
			rest.Index, pad.places = append(rest.Index, index), append(pad.places, place)
		}
	}
	switch inner := b.Selection.(type) {
	case piecewise.Distance:
		return piecewise.Block{}
	case piecewise.Radial, piecewise.LargestMagnitude:
		// Zeros add nothing to a norm, and solvers have shortcuts for these types.
	case piecewise.Proximable:
		rest.Selection = paddedProximable{pad, inner}
	default:
		rest.Selection = pad
	}
	return rest
}

// padded is a selection with some of its components held at zero.
type padded struct {
	inner         piecewise.Selection
	dim           int   // inner's number of components
	places, zeros []int // where among them the argument goes, and the rest
}

func (p *padded) pad(z []float64) []float64 {
	full := make([]float64, p.dim)
	for k, place := range p.places {
		full[place] = z[k]
	}
	return full
}

func (p *padded) unpad(dst, full []float64) { piecewise.Block{Index: p.places}.Gather(dst, full) }

func (p *padded) Value(z []float64) float64 { return p.inner.Value(p.pad(z)) }

func (p *padded) Pieces(int) int { return p.inner.Pieces(p.dim) }

func (p *padded) Piece(grad []float64, j int, z []float64) float64 {
	if grad == nil {
		return p.inner.Piece(nil, j, p.pad(z))
	}
	full := make([]float64, p.dim)
	value := p.inner.Piece(full, j, p.pad(z))
	p.unpad(grad, full)
	return value
}

type paddedProximable struct {
	*padded
	proximable piecewise.Proximable
}

// Prox shifts the held components until the inner map leaves them at zero, which is
// Dykstra's method. A selection that ignores signs needs only the first pass.
func (p paddedProximable) Prox(z []float64, step float64) {
	const maxPasses = 10_000
	shifted, shrunk := p.pad(z), make([]float64, p.dim)
	noise := 0x1p-50 * floats.Norm(z, math.Inf(1))
	for range maxPasses {
		copy(shrunk, shifted)
		p.proximable.Prox(shrunk, step)
		var stray float64
		for _, place := range p.zeros {
			stray = max(stray, math.Abs(shrunk[place]))
			shifted[place] -= shrunk[place]
		}
		if !(stray > noise) {
			break
		}
	}
	p.unpad(z, shrunk)
}
