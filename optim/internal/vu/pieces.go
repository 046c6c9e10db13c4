// Package vu is the derivative-free VU-algorithm of Hare,
// Planiden and Sagastizábal (2019), for a sum of maxima of smooth pieces.
package vu

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/crease/crease/piecewise"
)

// CheckMaxima returns an error unless each block of f is the largest of its
// pieces, and those are smooth. A selection does not say so itself, so it is
// tried at points of many sizes.
func CheckMaxima(f piecewise.Function) error {
	if err := f.Validate(math.MaxInt); err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(1, 1))
	for n, b := range f {
		if radial, ok := b.Selection.(piecewise.Radial); ok && b.Weight > 0 && (len(b.Index) > 1 || !radial.Profile.Convex()) {
			return fmt.Errorf("block %d is not a maximum of smooth pieces", n)
		}
		z := make([]float64, len(b.Index))
		for size := 1e-3; size < 1e7 && b.Weight > 0; size *= -2 {
			for k := range z {
				z[k] = size * (random.Float64() + 0.5) * float64(1-2*min(k, random.IntN(2)))
			}
			value := b.Selection.Value(z)
			for j := range b.Selection.Pieces(len(z)) {
				if b.Selection.Piece(nil, j, z) > value+1e-9*math.Abs(value) {
					return fmt.Errorf("block %d is not the largest of its pieces", n)
				}
			}
		}
	}
	return nil
}

// AppendPieces appends the weighted value at z of every piece of f, block after
// block.
func AppendPieces(dst []float64, f piecewise.Function, z []float64) []float64 {
	var local []float64
	for _, b := range f {
		local = b.Gather(local, z)
		for j := range b.Selection.Pieces(len(local)) {
			dst = append(dst, b.Weight*b.Selection.Piece(nil, j, local))
		}
	}
	return dst
}

// A Layout gives the block of each piece. Blocks are numbered in order from 0.
type Layout []int

// NewLayout returns the layout of the pieces of f.
func NewLayout(f piecewise.Function) Layout {
	var l Layout
	for n, b := range f {
		for range b.Selection.Pieces(len(b.Index)) {
			l = append(l, n)
		}
	}
	return l
}

// Tops returns the highest piece of each block.
func (l Layout) Tops(values []float64) []int {
	var tops []int
	for j, block := range l {
		if block == len(tops) {
			tops = append(tops, j)
		} else if values[j] > values[tops[block]] {
			tops[block] = j
		}
	}
	return tops
}
