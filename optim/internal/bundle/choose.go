package bundle

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/optim/internal/qp"
)

// Initial chooses, from samples near a minimiser, as many as their gradients
// have affine dimensions, with gradients that are well independent. This is
// Wylie's Algorithm 3.4, but the rank is where the singular values fall most
// steeply. Gradients that differ by less than blur count as the same.
func Initial(samples []*Sample, blur float64) Certificate {
	n := len(samples[0].X)
	lifted := mat.NewDense(n+1, len(samples), nil)
	var longest float64
	for j, s := range samples {
		length := max(floats.Norm(s.Gradient, 2), blur, math.SmallestNonzeroFloat64)
		for i, slope := range s.Gradient {
			lifted.Set(i, j, slope/length)
		}
		lifted.Set(n, j, 1)
		longest = max(longest, length)
	}
	var svd mat.SVD
	if !svd.Factorize(lifted, mat.SVDThinV) {
		return Certify(samples[0])
	}
	rank := steepestFall(svd.Values(nil), max(blur/longest, 1e-14))
	var right mat.Dense
	svd.VTo(&right)
	chosen := make([]*Sample, rank)
	for k, j := range pivots(mat.DenseCopyOf(right.Slice(0, len(samples), 0, rank).T()))[:rank] {
		chosen[k] = samples[j]
	}
	return Certify(chosen...).improve(samples)
}

// improve exchanges samples for spare ones while that lowers Θ by much: to be
// independent, gradients need not surround the origin.
func (c Certificate) improve(spare []*Sample) Certificate {
	for improved := true; improved; {
		improved = false
		for _, s := range spare {
			if slices.Contains(c.Samples, s) {
				continue
			}
			if other := c.Exchange(s); other.Theta() < 0.9*c.Theta() {
				c, improved = other, true
			}
		}
	}
	return c
}

// steepestFall returns how many of the falling values come before the largest
// ratio between neighbours, none counting as less than floor.
func steepestFall(values []float64, floor float64) int {
	count, steepest := 1, 0.0
	values = append(values, floor)
	for j := 1; j < len(values); j++ {
		if fall := values[j-1] / max(values[j], floor); fall > steepest {
			count, steepest = j, fall
		}
	}
	return count
}

// pivots returns the order in which QR with column pivoting takes the columns
// of a, which it overwrites.
func pivots(a *mat.Dense) []int {
	rows, columns := a.Dims()
	order, work := slices.Repeat([]int{-1}, columns), make([]float64, 3*columns+1)
	lapack64.Geqp3(a.RawMatrix(), order, make([]float64, min(rows, columns)), work, len(work))
	return order
}

// Exchange returns the certificate in which a new sample takes the place of the
// old one whose loss leaves Θ least.
func (c Certificate) Exchange(entering *Sample) Certificate {
	var best qp.Solution
	leaving, least := 0, math.Inf(1)
	for _, j := range c.dispensable(entering) {
		slopes := gradients(c.Samples)
		slopes[j] = entering.Gradient
		solution := qp.ProximalStep(qp.Bundle{Slopes: slopes, Stiffness: 1, Guess: c.Weights})
		if theta := floats.Norm(solution.Aggregate, 2); theta < least || best.Weights == nil {
			best, leaving, least = solution, j, theta
		}
	}
	samples := slices.Clone(c.Samples)
	samples[leaving] = entering
	return newCertificate(samples, best.Weights, best.Aggregate)
}

// dispensable returns the few samples that are worth trying to do without once
// another has entered, which spares a quadratic program for each of the rest.
func (c Certificate) dispensable(entering *Sample) []int {
	const few = 4
	order := make([]int, len(c.Samples))
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(c.Samples[b].Distance(entering), c.Samples[a].Distance(entering))
	})
	joint := qp.ProximalStep(qp.Bundle{Slopes: append(gradients(c.Samples), entering.Gradient), Stiffness: 1, Guess: c.Weights})
	if idle := slices.IndexFunc(order, func(j int) bool { return joint.Weights[j] == 0 }); idle >= 0 {
		return order[idle : idle+1]
	}
	// As in the simplex method: these are the first whose weights run out as
	// weight moves to the entering sample.
	shares := c.affineCoordinates(entering.Gradient)
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(shares[b]/joint.Weights[b], shares[a]/joint.Weights[a])
	})
	return order[:min(few, len(order))]
}

// affineCoordinates returns the weights, with sum 1, of the combination of the
// gradients that is nearest to g.
func (c Certificate) affineCoordinates(g []float64) []float64 {
	n, last := len(g), len(c.Samples)-1
	shares := make([]float64, last+1)
	if last > 0 {
		edges, edge := mat.NewDense(n, last, nil), make([]float64, n)
		for j, s := range c.Samples[:last] {
			edges.SetCol(j, floats.SubTo(edge, s.Gradient, c.Samples[last].Gradient))
		}
		// The error only warns of ill conditioning, and a rough answer will do.
		_ = mat.NewVecDense(last, shares[:last]).SolveVec(edges, mat.NewVecDense(n, floats.SubTo(edge, g, c.Samples[last].Gradient)))
	}
	shares[last] = 1 - floats.Sum(shares)
	return shares
}
