package qp

import "gonum.org/v1/gonum/floats"

// LeastNorm returns the point of least Euclidean norm in the convex hull of one
// or more generators, and its weights on them.
func LeastNorm(generators [][]float64) (point, weights []float64) {
	solution := ProximalStep(Bundle{Slopes: generators, Stiffness: 1})
	return solution.Aggregate, solution.Weights
}

// A Bundle is the problem
//
//	minimise  max_j (Offsets[j] + Slopes[j]ᵀs) + ½·Stiffness·‖s‖²  over  Lower ≤ s ≤ Upper.
type Bundle struct {
	// Slopes holds at least one vector.
	Slopes [][]float64
	// Offsets is nil for all zeros.
	Offsets []float64
	// Stiffness is positive.
	Stiffness float64
	// Lower and Upper may be nil or hold infinities.
	Lower, Upper []float64
	// Guess is optional: the weights of a similar problem, to start from. It may
	// be shorter than Slopes.
	Guess []float64
}

// A Solution is the minimiser of a Bundle.
type Solution struct {
	Step []float64
	// Weights lie on the simplex. Those that are positive belong to affinely
	// independent slopes; the others are exactly 0.
	Weights []float64
	// Aggregate is the weighted sum of the slopes. Where no bound is met, it is
	// −Stiffness·Step.
	Aggregate []float64
	// Model is the maximum at Step, without the quadratic term.
	Model float64
}

// ProximalStep solves a Bundle.
func ProximalStep(b Bundle) Solution {
	n := len(b.Slopes[0])
	// The program is posed in Stiffness·s, whose metric is the identity.
	scaled := func(v []float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), b.Stiffness, v) }
	offsets, guess := make([]float64, len(b.Slopes)), make([]float64, len(b.Slopes))
	copy(offsets, b.Offsets)
	copy(guess, b.Guess)
	highest := floats.Max(offsets)
	var p Program
	p.Reset(make([]float64, n), nil)
	block := p.AddBlock()
	for j, slope := range b.Slopes {
		p.AddPiece(block, b.Stiffness*(offsets[j]-highest), Vector{Values: slope}, guess[j])
	}
	p.AddBounds(scaled(b.Lower), scaled(b.Upper))
	p.Solve()

	solution := Solution{Step: p.Step(), Weights: guess, Aggregate: make([]float64, n)}
	floats.Scale(1/b.Stiffness, solution.Step)
	for i, bound := range b.Lower {
		solution.Step[i] = max(solution.Step[i], bound)
	}
	for i, bound := range b.Upper {
		solution.Step[i] = min(solution.Step[i], bound)
	}
	for j, slope := range b.Slopes {
		solution.Weights[j] = p.Weight(j)
		addScaled(solution.Aggregate, p.Weight(j), slope)
		offsets[j] += dot(slope, solution.Step)
	}
	solution.Model = floats.Max(offsets)
	return solution
}
