// Package difference learns about a map F from its values alone: the noise in each
// component, and the Jacobian with a bound on its error. It asks for points in
// batches, never outside the bounds, and always the same points for the same answers.
package difference

import "github.com/crease/crease/optim/internal/ms/scale"

const epsilon = 0x1p-52

// An Estimator holds what has been learnt about one map.
type Estimator struct {
	scales *scale.Set
	n      int

	measuredAt []float64 // where the noise was last measured
	noise      []float64 // the standard deviation of each component; nil until measured
	precision  float64   // the noise as a share of F's size
	fineness   float64   // the share of the scales over which F is smooth where it was measured

	// How much each column of the latest Jacobian magnifies the noise.
	gain []float64
	// bias is the error of each component's change that it made in a check.
	bias []float64
	// second holds the second derivatives that stand out from the noise, laid out as the
	// Jacobian. It is nil after forward differences.
	second []float64
	// unseen is each variable's longest move that left F exactly as it was.
	unseen []float64
	// surprised says that a check has found more error than rounding explains.
	surprised bool
	sparsity
}

// New returns an estimator for variables of those scales.
func New(scales *scale.Set) *Estimator {
	n := len(scales.Lower)
	return &Estimator{scales: scales, n: n, gain: make([]float64, n), unseen: make([]float64, n), precision: epsilon, fineness: 1}
}
