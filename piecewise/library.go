package piecewise

import (
	"fmt"
	"math"
	"slices"
)

// L1 returns Σ|zᵢ| over dim components.
func L1(dim int) Function { return Each(Radial{Norm{}}, dim) }

// Squares returns Σzᵢ² over dim components: least squares, if z holds residuals.
func Squares(dim int) Function { return Each(Radial{square{}}, dim) }

// LInf returns maxᵢ |zᵢ| over dim components.
func LInf(dim int) Function { return Whole(LargestMagnitude{}, dim) }

// Max returns maxᵢ zᵢ over dim components.
func Max(dim int) Function { return Whole(Largest{}, dim) }

// Min returns minᵢ zᵢ over dim components.
func Min(dim int) Function { return Whole(smallest{}, dim) }

// MaxSquares returns maxᵢ zᵢ² over dim components.
func MaxSquares(dim int) Function { return Whole(largestSquare{}, dim) }

// DoubleWell returns the nonconvex Σ|1 − zᵢ²| over dim components.
func DoubleWell(dim int) Function { return Each(doubleWell{}, dim) }

// SumOfMaxima cuts z into count consecutive groups of size components and
// returns the sum of their maxima. For groups of any other shape, list blocks
// of Largest.
func SumOfMaxima(count, size int) Function {
	if count < 1 || size < 1 {
		return invalidf("a sum of %d maxima of %d components each was asked for; both must be at least 1", count, size)
	}
	return consecutive(Largest{}, count, size)
}

// CensoredL1 returns Σ|targetsᵢ − max(zᵢ, censorsᵢ)|. A censor of −Inf leaves
// its component uncensored.
func CensoredL1(censors, targets []float64) Function {
	if len(censors) != len(targets) {
		return invalidf("censored L1 has %d censors for %d targets; give one for each", len(censors), len(targets))
	}
	f := Each(nil, len(targets))
	for i, target := range targets {
		term := Censored{Censor: censors[i], Target: target}
		if term.Pieces(1) == 0 {
			return invalidf("censored L1 has censor %g and target %g for component %d; both must be finite, or the censor -Inf", term.Censor, target, i)
		}
		f[i].Selection = term
	}
	return f
}

// Whole returns s applied to all dim components together.
func Whole(s Selection, dim int) Function { return consecutive(s, 1, dim) }

// Each returns the sum of s applied to each of dim components alone.
func Each(s Selection, dim int) Function { return consecutive(s, dim, 1) }

// Sum returns the sum of functions of the same argument.
func Sum(terms ...Function) Function { return slices.Concat(terms...) }

// Scale returns f times a factor, which must not be negative.
func Scale(factor float64, f Function) Function {
	scaled := slices.Clone(f)
	for i := range scaled {
		scaled[i].Weight *= factor
	}
	return scaled
}

// consecutive returns count blocks of s, each on the next size components.
func consecutive(s Selection, count, size int) Function {
	if count < 1 || size < 1 {
		return invalidf("a function of %d components was asked for; it needs at least 1", count*size)
	}
	index := make([]int, count*size)
	for i := range index {
		index[i] = i
	}
	f := make(Function, 0, count)
	for group := range slices.Chunk(index, size) {
		f = append(f, Block{Selection: s, Index: group, Weight: 1})
	}
	return f
}

// invalid stands in for what a constructor could not build, and carries the
// reason to Validate. That lets constructors nest in one expression.
type invalid struct{ reason error }

func invalidf(format string, args ...any) Function {
	return Function{{Selection: invalid{fmt.Errorf(format, args...)}, Weight: 1}}
}

func (invalid) Value([]float64) float64                 { return math.NaN() }
func (invalid) Pieces(int) int                          { return 0 }
func (invalid) Piece([]float64, int, []float64) float64 { return math.NaN() }
