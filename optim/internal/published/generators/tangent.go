// Package generators handles whole selection functions as the published
// manifold sampling algorithms do: it finds the one that explains a step, and
// the least-norm point in the hull of their gradients.
package generators

import (
	"math"

	"github.com/crease/crease/piecewise"
)

// steepest stands in for the infinite slope at a cusp.
const steepest = 1e6

// A Tangent is a selection function of h, one piece from each block, linearised
// at a point where it is active.
type Tangent struct {
	pieces []int
	slopes []float64 // the weighted gradients, block after block
}

// TangentAt returns a selection function that is active at z. Of tied pieces it
// takes the one that rises fastest along direction, or the first if that is nil.
func TangentAt(h piecewise.Function, z, direction []float64) Tangent {
	t := Tangent{pieces: make([]int, len(h)), slopes: make([]float64, 0, len(z))}
	var local, slope []float64
	var active []int
	for n, b := range h {
		local = b.Gather(local, z)
		active = piecewise.Active(active, b.Selection, local, 0)
		if len(active) > 0 {
			t.pieces[n] = active[0]
		}
		if len(active) > 1 && direction != nil {
			fastest := math.Inf(-1)
			for _, j := range active {
				slope = appendSlope(slope[:0], b, j, local)
				if rise := blockDot(b, slope, direction); rise > fastest {
					t.pieces[n], fastest = j, rise
				}
			}
		}
		t.slopes = appendSlope(t.slopes, b, t.pieces[n], local)
	}
	return t
}

// Gradient returns the gradient of t, a tangent of h, among dim components.
func (t Tangent) Gradient(h piecewise.Function, dim int) []float64 {
	gradient, slopes := make([]float64, dim), t.slopes
	for _, b := range h {
		scatter(gradient, b, 1, slopes)
		slopes = slopes[len(b.Index):]
	}
	return gradient
}

// appendSlope appends the weighted gradient of piece j at the block's components.
func appendSlope(dst []float64, b piecewise.Block, j int, local []float64) []float64 {
	dst = append(dst, local...)
	slope := dst[len(dst)-len(local):]
	b.Selection.Piece(slope, j, local)
	for k, v := range slope {
		if math.IsInf(v, 0) {
			v = math.Copysign(steepest, v)
		}
		slope[k] = b.Weight * v
	}
	return dst
}

func scatter(dst []float64, b piecewise.Block, scale float64, slope []float64) {
	for k, i := range b.Index {
		dst[i] += scale * slope[k]
	}
}

func blockDot(b piecewise.Block, slope, v []float64) (sum float64) {
	for k, i := range b.Index {
		sum += slope[k] * v[i]
	}
	return sum
}
