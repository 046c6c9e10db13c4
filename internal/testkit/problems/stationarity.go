package problems

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// Stationarity checks a solver's result with the exact Jacobian and none of the
// solver's code. It returns the largest entry of the shortest vector that is ∇φ
// plus, for each block, a convex combination of the gradients of the pieces whose
// values at x are within slack of the block's own. The problem must be small, and
// have no bounds.
func Stationarity(ctx context.Context, p optim.Problem, x []float64, slack float64) (float64, error) {
	n := len(x)
	identity := mat.NewDense(n, n, nil)
	for j := range n {
		identity.Set(j, j, 1)
	}
	gradient, z, jacobian := make([]float64, n), x, identity
	var err error
	if p.Phi != nil {
		_, err = p.Phi(gradient, x)
	}
	if p.F != nil && err == nil {
		z, jacobian, err = linearise(ctx, p.F, x)
	}
	if err != nil {
		return 0, err
	}
	hulls := slices.Concat([][][]float64{{gradient}}, pieceGradients(p.H, z, jacobian, slack), pieceGradients(p.Penalty, x, identity, slack))
	return floats.Norm(shortestSum(hulls), math.Inf(1)), nil
}

// linearise returns F(x) and its Jacobian as a dense matrix.
func linearise(ctx context.Context, f *optim.Map, x []float64) ([]float64, *mat.Dense, error) {
	z, values := make([]float64, f.Outputs), make([]float64, f.Outputs*len(x))
	if f.Pattern == nil {
		return z, mat.NewDense(f.Outputs, len(x), values), cmp.Or(f.Eval(ctx, z, x), f.Jacobian(values, x))
	}
	values = make([]float64, len(slices.Concat(f.Pattern...)))
	jacobian, err := mat.NewDense(f.Outputs, len(x), nil), cmp.Or(f.Eval(ctx, z, x), f.Jacobian(values, x))
	for i, columns := range f.Pattern {
		for _, j := range columns {
			jacobian.Set(i, j, jacobian.At(i, j)+values[0])
			values = values[1:]
		}
	}
	return z, jacobian, err
}

// pieceGradients lists, block by block, the gradients in x of the nearly active pieces.
func pieceGradients(h piecewise.Function, z []float64, jacobian *mat.Dense, slack float64) (hulls [][][]float64) {
	for _, block := range h {
		local, slope := block.Gather(nil, z), make([]float64, len(block.Index))
		var hull [][]float64
		for _, piece := range piecewise.Active(nil, block.Selection, local, slack) {
			block.Selection.Piece(slope, piece, local)
			gradient := make([]float64, jacobian.RawMatrix().Cols)
			for k, i := range block.Index {
				floats.AddScaled(gradient, block.Weight*slope[k], jacobian.RawRowView(i))
			}
			hull = append(hull, gradient)
		}
		hulls = append(hulls, hull)
	}
	return hulls
}

// shortestSum returns the shortest sum of one point from each convex hull, by
// Wolfe's method: it keeps a few corners of the set of sums, and adds the corner
// that lies furthest against the shortest vector between those.
func shortestSum(hulls [][][]float64) []float64 {
	n := len(hulls[0][0])
	corner := func(against []float64) []float64 {
		sum := make([]float64, n)
		for _, hull := range hulls {
			floats.Add(sum, slices.MinFunc(hull, func(a, b []float64) int { return cmp.Compare(floats.Dot(a, against), floats.Dot(b, against)) }))
		}
		return sum
	}
	shortest := corner(make([]float64, n))
	corners, weights := [][]float64{shortest}, []float64{1}
	for range 100 * (n + 1) {
		corners, weights = shortestBetween(append(corners, corner(shortest)), append(weights, 0))
		next := make([]float64, n)
		for k, weight := range weights {
			floats.AddScaled(next, weight, corners[k])
		}
		if !(floats.Norm(next, 2) < floats.Norm(shortest, 2)) {
			break
		}
		shortest = next
	}
	return shortest
}

// shortestBetween moves the weights towards the shortest vector in the plane of
// the corners, and drops each corner whose weight reaches zero on the way.
func shortestBetween(corners [][]float64, weights []float64) ([][]float64, []float64) {
	for n := len(corners[0]); len(corners) > 1; {
		edges := mat.NewDense(n, len(corners)-1, nil)
		for k, c := range corners[1:] {
			edges.SetCol(k, floats.SubTo(make([]float64, n), corners[0], c))
		}
		var along mat.VecDense
		_ = along.SolveVec(edges, mat.NewVecDense(n, corners[0])) // Any weights give a true upper bound.
		target := append([]float64{1 - mat.Sum(&along)}, along.RawVector().Data...)
		if !finite.All(target) {
			return corners, weights
		}
		share, leaving := 1.0, -1
		for k, t := range target {
			if t < 0 && weights[k] < share*(weights[k]-t) {
				share, leaving = weights[k]/(weights[k]-t), k
			}
		}
		for k, t := range target {
			weights[k] += share * (t - weights[k])
		}
		if leaving < 0 {
			return corners, weights
		}
		corners, weights = slices.Delete(corners, leaving, leaving+1), slices.Delete(weights, leaving, leaving+1)
	}
	return corners, []float64{1}
}
