package piecewise

import (
	"fmt"
	"math"
)

// A Selection is a continuous function that equals, at every point, one of a
// known set of smooth pieces. Its methods must not modify or keep z, and must
// be safe for concurrent use.
type Selection interface {
	// Value returns the function at z.
	Value(z []float64) float64
	// Pieces returns the number of pieces when z has dim components, or 0 if
	// the selection is not defined for that many.
	Pieces(dim int) int
	// Piece returns piece j at z, whether or not it is active there. Unless
	// grad is nil, it overwrites all of grad with the piece's gradient.
	Piece(grad []float64, j int, z []float64) float64
}

// A Block is one term of a Function: Weight times a Selection of the
// components that Index lists. Weight has no default: 0 turns the block off.
type Block struct {
	Selection Selection
	Index     []int
	Weight    float64
}

// Gather returns the block's components of z, reusing dst's storage.
func (b Block) Gather(dst, z []float64) []float64 {
	dst = dst[:0]
	for _, i := range b.Index {
		dst = append(dst, z[i])
	}
	return dst
}

// A Function is a sum of blocks, which may share components. Keeping them
// apart lets a solver sample pieces block by block instead of listing their
// combinations. The nil Function is zero everywhere.
type Function []Block

// Value returns the function at z.
func (f Function) Value(z []float64) float64 {
	var sum float64
	var local []float64
	for _, b := range f {
		local = b.Gather(local, z)
		sum += b.Weight * b.Selection.Value(local)
	}
	return sum
}

// AddSubgradient adds to dst a subgradient at z and returns the value there.
// Tied pieces are averaged, so that |z| has slope 0 at 0 as it does in
// automatic differentiation.
func (f Function) AddSubgradient(dst, z []float64) float64 {
	var sum float64
	var local, grad []float64
	var active []int
	for _, b := range f {
		local = b.Gather(local, z)
		grad = append(grad[:0], local...)
		sum += b.Weight * b.Selection.Value(local)
		active = Active(active, b.Selection, local, 0)
		share := b.Weight / float64(len(active))
		for _, j := range active {
			b.Selection.Piece(grad, j, local)
			for k, i := range b.Index {
				// The infinite slopes on the two sides of a cusp cancel.
				if !math.IsInf(grad[k], 0) {
					dst[i] += share * grad[k]
				}
			}
		}
	}
	return sum
}

// Validate reports the first block that does not fit an argument of dim
// components.
func (f Function) Validate(dim int) error {
	for n, b := range f {
		if bad, ok := b.Selection.(invalid); ok {
			return bad.reason
		}
		switch {
		case b.Selection == nil:
			return fmt.Errorf("block %d has no Selection", n)
		case !(b.Weight >= 0) || math.IsInf(b.Weight, 0):
			return fmt.Errorf("block %d has weight %g; it must be finite and not negative", n, b.Weight)
		case len(b.Index) == 0 || b.Selection.Pieces(len(b.Index)) < 1:
			return fmt.Errorf("block %d has %d components, for which its selection has no pieces", n, len(b.Index))
		}
		for _, i := range b.Index {
			if i < 0 || i >= dim {
				return fmt.Errorf("block %d uses component %d, but the argument has %d, counted from 0", n, i, dim)
			}
		}
	}
	return nil
}

// Active returns, in dst's storage, the pieces of s whose value at z is within
// slack of the nearest piece's distance from s itself. With slack 0 these are
// the active pieces; there is at least one wherever s is finite.
func Active(dst []int, s Selection, z []float64, slack float64) []int {
	value, count := s.Value(z), s.Pieces(len(z))
	nearest := math.Inf(1)
	for j := range count {
		if gap := math.Abs(s.Piece(nil, j, z) - value); gap < nearest {
			nearest = gap
		}
	}
	dst = dst[:0]
	for j := range count {
		if math.Abs(s.Piece(nil, j, z)-value) <= nearest+slack {
			dst = append(dst, j)
		}
	}
	return dst
}
