// Package difference learns about a map F from its values alone: the scale of
// each variable, the noise in each component, and the Jacobian with a bound on
// its error. It asks for points in batches, never outside the bounds, and always
// the same points for the same answers.
package difference

import (
	"math"
	"slices"
)

const epsilon = 0x1p-52

// Evaluate returns F at each point, or nil where F failed. It may keep the
// points. An error ends the work in hand.
type Evaluate func(points [][]float64) ([][]float64, error)

// An Estimator holds what has been learnt about one map.
type Estimator struct {
	lower, upper []float64
	floor        []float64 // the least scale of each variable
	origin       []float64 // from which its size is measured
	slope        []float64 // of F along each variable at the start, in norm; 0 if unknown

	measuredAt []float64 // where the noise was last measured
	noise      []float64 // the standard deviation of each component; nil until measured
	precision  float64   // the noise as a share of F's size
	fineness   float64   // the share of the scales over which F is smooth where it was measured

	// How much each column of the latest Jacobian magnifies the noise.
	gain []float64
	// bias is the error of each component's change that it made in a check.
	bias []float64
	sparsity
}

// New returns an estimator for a start x within bounds, which may be infinite.
func New(x, lower, upper []float64) *Estimator {
	e := &Estimator{lower: lower, upper: upper, floor: make([]float64, len(x)), origin: make([]float64, len(x)), slope: make([]float64, len(x)), gain: make([]float64, len(x)), precision: epsilon, fineness: 1}
	for j, v := range x {
		if e.floor[j] = math.Abs(v); v == 0 {
			e.floor[j] = min(1, upper[j]-lower[j])
		}
	}
	return e
}

// Scale returns a large change of variable j, whose value is v: one over which
// F is far from linear. It is 0 if the bounds fix the variable.
func (e *Estimator) Scale(j int, v float64) float64 {
	return min(e.size(j, v), e.upper[j]-e.lower[j])
}

func (e *Estimator) size(j int, v float64) float64 { return max(e.floor[j], math.Abs(v-e.origin[j])) }

// Neighbour returns x with variable j moved by step. Where the bounds forbid
// that, it moves the other way if that goes further.
func (e *Estimator) Neighbour(x []float64, j int, step float64) []float64 {
	forward, backward := e.clip(j, x[j]+step), e.clip(j, x[j]-step)
	point := slices.Clone(x)
	if point[j] = forward; forward != x[j]+step && math.Abs(backward-x[j]) > math.Abs(forward-x[j]) {
		point[j] = backward
	}
	return point
}

func (e *Estimator) clip(j int, v float64) float64 { return min(max(v, e.lower[j]), e.upper[j]) }
