package vu

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/qp"
)

// A Cut is a plane that stands for one piece: Value + Slopeᵀs at a step s from
// the model's centre.
type Cut struct {
	Piece int
	Value float64
	Slope []float64
}

// A Model is the sum, over the blocks, of the highest of their cuts. Every block
// has at least one.
type Model struct {
	Layout Layout
	Cuts   []Cut
}

// Linearise returns the model with one cut for each piece, in order.
func (l Layout) Linearise(values []float64, slopes [][]float64) Model {
	m := Model{Layout: l, Cuts: make([]Cut, len(l))}
	for j := range l {
		m.Cuts[j] = Cut{j, values[j], slopes[j]}
	}
	return m
}

// Tilted returns the cut that has this value and slope at a step from the
// centre. An inexact slope can carry it above the ceiling, which is its block's
// value at the centre; it is then tilted down about its point, as in (3).
func Tilted(piece int, value float64, slope, step []float64, ceiling float64) Cut {
	cut := Cut{piece, value - floats.Dot(slope, step), slices.Clone(slope)}
	if excess := cut.Value - ceiling; excess > 0 {
		floats.AddScaled(cut.Slope, excess/floats.Dot(step, step), step)
		cut.Value = ceiling
	}
	return cut
}

// A Solution is the minimiser of a model plus a quadratic.
type Solution struct {
	Step []float64
	// Weights holds each piece's multiplier. Those of a block add up to 1.
	Weights []float64
	// Decrease is how far the model alone falls along Step.
	Decrease float64
}

// Prox minimises the model plus linearᵀs + stiffness·‖s‖²/2. The linear term may
// be nil, and so may the guess of the weights.
func (m Model) Prox(stiffness float64, linear, guess []float64) Solution {
	// In the variable stiffness·s the metric is the identity.
	solution := m.solve(nil, stiffness, linear, guess)
	floats.Scale(1/stiffness, solution.Step)
	solution.Decrease /= stiffness
	return solution
}

// Newton minimises the model plus sᵀHs/2.
func (m Model) Newton(h *qp.Metric, guess []float64) Solution { return m.solve(h, 1, nil, guess) }

// solve multiplies the cuts' values by scale.
func (m Model) solve(metric *qp.Metric, scale float64, linear, guess []float64) Solution {
	if linear == nil {
		linear = make([]float64, len(m.Cuts[0].Slope))
	}
	var program qp.Program
	program.Reset(linear, metric)
	before := m.highest(func(k int) float64 { return m.Cuts[k].Value })
	for range before {
		program.AddBlock()
	}
	for _, cut := range m.Cuts {
		block, weight := m.Layout[cut.Piece], 0.0
		if guess != nil {
			weight = guess[cut.Piece]
		}
		program.AddPiece(block, scale*(cut.Value-before[block]), qp.Vector{Values: cut.Slope}, weight)
	}
	program.Solve()
	solution := Solution{Step: program.Step(), Weights: make([]float64, len(m.Layout)), Decrease: -floats.Sum(m.highest(program.Value))}
	for k, cut := range m.Cuts {
		solution.Weights[cut.Piece] += program.Weight(k)
	}
	return solution
}

// highest returns, for each block, the largest height of its cuts.
func (m Model) highest(height func(cut int) float64) []float64 {
	tops := slices.Repeat([]float64{math.Inf(-1)}, m.Layout[len(m.Layout)-1]+1)
	for k, cut := range m.Cuts {
		block := m.Layout[cut.Piece]
		tops[block] = max(tops[block], height(k))
	}
	return tops
}

// Combine returns the weighted sum of the slopes of the pieces.
func Combine(weights []float64, slopes [][]float64) []float64 {
	sum := make([]float64, len(slopes[0]))
	for j, weight := range weights {
		if weight > 0 {
			floats.AddScaled(sum, weight, slopes[j])
		}
	}
	return sum
}

// Dimension returns the dimension of V, which the differences between the slopes
// of a block's active pieces span. A piece is active if it has weight, or if a
// step no longer than reach would tie it with the highest. Unlike the test (13),
// that does not depend on the size of f.
func (l Layout) Dimension(values []float64, slopes [][]float64, weights []float64, reach float64) int {
	tops := l.Tops(values)
	var basis [][]float64
	for j, block := range l {
		top := tops[block]
		normal := floats.SubTo(make([]float64, len(slopes[j])), slopes[j], slopes[top])
		length := floats.Norm(normal, 2)
		if weights[j] == 0 && values[top]-values[j] > reach*length {
			continue
		}
		for range 2 { // The second pass removes what rounding left.
			for _, axis := range basis {
				floats.AddScaled(normal, -floats.Dot(normal, axis), axis)
			}
		}
		// Curvature alone makes slopes differ a little across the reach.
		if left := floats.Norm(normal, 2); left > 100*reach*max(length, 1) {
			basis = append(basis, floats.ScaleTo(normal, 1/left, normal))
		}
	}
	return len(basis)
}
