// Package krylov finds Newton steps from Hessian-vector products alone.
package krylov

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A System is the model gᵀs + ½sᵀHs, where H may be singular or indefinite.
type System struct {
	Gradient []float64
	// Product overwrites dst with Hv.
	Product func(dst, v []float64) error
	// Precondition overwrites dst with Mv, for a positive definite M near H⁻¹.
	Precondition func(dst, v []float64)
}

// keptNumbers bounds the memory spent on past directions.
const keptNumbers = 1 << 21

// Solve runs conjugate gradients from zero until the model's gradient has
// shrunk by the given factor. In the manner of Steihaug (1983), it stops on the
// sphere of that radius if it gets there or meets negative curvature. Every
// iterate is a direction of descent, even one returned with Product's error.
func (s System) Solve(factor, radius float64) (step []float64, err error) {
	n := len(s.Gradient)
	step, residual := make([]float64, n), slices.Clone(s.Gradient)
	target := factor * floats.Norm(residual, 2)
	var past []conjugate
	for range 2*n + 10 {
		next := conjugate{direction: make([]float64, n), image: make([]float64, n)}
		s.Precondition(next.direction, residual)
		floats.Scale(-1, next.direction)
		// In exact arithmetic only the last of these corrections is not zero. The
		// others are cheap beside a product, and keep the count of products near n
		// however ill-conditioned H is.
		for _, old := range past {
			floats.AddScaled(next.direction, -floats.Dot(next.direction, old.image)/old.curvature, old.direction)
		}
		slope := floats.Dot(residual, next.direction)
		if !(slope < 0) {
			break
		}
		if err := s.Product(next.image, next.direction); err != nil {
			return step, err
		}
		next.curvature = floats.Dot(next.direction, next.image)
		length, limit := -slope/next.curvature, toSphere(step, next.direction, radius)
		if !(next.curvature > 0 && length < limit) {
			floats.AddScaled(step, limit, next.direction)
			break
		}
		floats.AddScaled(step, length, next.direction)
		if floats.AddScaled(residual, length, next.image); floats.Norm(residual, 2) <= target {
			break
		}
		if len(past) > 0 && (len(past)+1)*n > keptNumbers {
			past = past[1:]
		}
		past = append(past, next)
	}
	return step, nil
}

type conjugate struct {
	direction, image []float64 // p and Hp
	curvature        float64   // pᵀHp
}

// toSphere returns the length along direction from a point inside the sphere to
// its surface.
func toSphere(from, direction []float64, radius float64) float64 {
	squares, along := floats.Dot(direction, direction), floats.Dot(from, direction)
	room := max(radius*radius-floats.Dot(from, from), 0)
	return (math.Sqrt(along*along+squares*room) - along) / squares
}
