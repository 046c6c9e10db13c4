package regularizers

import (
	"fmt"

	"github.com/crease/crease/piecewise"
)

// L1 is the lasso penalty λ·Σ|w|.
type L1 struct{}

// Name implements Regularizer.
func (L1) Name() string { return "l1" }

// Penalty implements Regularizer.
func (L1) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	return EachWeight(layout, lambda, norm)
}

// L2 is weight decay, λ·Σw²/2. It gives no zeros.
type L2 struct{}

// Name implements Regularizer.
func (L2) Name() string { return "l2" }

// Penalty implements Regularizer.
func (L2) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	return ElasticNet{L1Ratio: 0}.Penalty(layout, lambda)
}

// ElasticNet is L1Ratio times L1 plus the rest times L2 (Zou and Hastie 2005).
type ElasticNet struct {
	// L1Ratio is between 0 and 1. It has no default: 0 is L2.
	L1Ratio float64
}

// Name implements Regularizer.
func (r ElasticNet) Name() string { return fmt.Sprintf("elasticnet (l1-ratio %g)", r.L1Ratio) }

// Penalty implements Regularizer.
func (r ElasticNet) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	if !(r.L1Ratio >= 0 && r.L1Ratio <= 1) {
		return nil, fmt.Errorf("ElasticNet.L1Ratio is %g; it must be between 0 and 1", r.L1Ratio)
	}
	return EachWeight(layout, lambda, Proportional(elasticProfile{r.L1Ratio}))
}

type elasticProfile struct{ ratio float64 }

func (p elasticProfile) At(r float64) (value, slope, curvature float64) {
	curvature = 1 - p.ratio
	return (p.ratio + curvature*r/2) * r, p.ratio + curvature*r, curvature
}

func (p elasticProfile) Shrink(r, step float64) float64 {
	return max(r-step*p.ratio, 0) / (1 + step*(1-p.ratio))
}

func (elasticProfile) Convex() bool { return true }
