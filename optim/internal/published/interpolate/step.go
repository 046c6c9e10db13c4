package interpolate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// TrustRegionStep approximately minimises gradientᵀs + ½sᵀHs over ‖s‖ ≤ radius
// by Steihaug's truncated conjugate gradients. The gradient must not be zero.
func TrustRegionStep(gradient []float64, hessian func(v []float64) []float64, radius float64) []float64 {
	step := make([]float64, len(gradient))
	residual := floats.ScaleTo(make([]float64, len(gradient)), -1, gradient)
	direction, size := slices.Clone(residual), floats.Dot(residual, residual)
	enough := 1e-16 * size
	for range 2 * len(gradient) {
		image := hessian(direction)
		length, limit := size/floats.Dot(direction, image), toBoundary(step, direction, radius)
		if !(length > 0 && length < limit) {
			floats.AddScaled(step, limit, direction)
			break
		}
		floats.AddScaled(step, length, direction)
		floats.AddScaled(residual, -length, image)
		previous := size
		if size = floats.Dot(residual, residual); size <= enough {
			break
		}
		floats.AddScaledTo(direction, residual, size/previous, direction)
	}
	return step
}

// toBoundary returns the t ≥ 0 at which step + t·direction has length radius.
func toBoundary(step, direction []float64, radius float64) float64 {
	length := floats.Norm(direction, 2)
	along := floats.Dot(step, direction) / length
	room := max(0, radius*radius-floats.Dot(step, step))
	return (math.Sqrt(along*along+room) - along) / length
}
