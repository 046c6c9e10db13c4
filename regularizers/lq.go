package regularizers

import (
	"cmp"
	"fmt"
	"math"

	"github.com/crease/crease/piecewise"
)

// Lq is the nonconvex penalty λ·Σ|w|^Q. Zero is a local minimum for every
// weight, so start it from the solution of L1.
type Lq struct {
	// Q is strictly between 0 and 1. The default is 0.5.
	Q float64
}

// Name implements Regularizer.
func (r Lq) Name() string { return fmt.Sprintf("lq (q %g)", exponent(r.Q)) }

// Penalty implements Regularizer.
func (r Lq) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	s, err := power("Lq.Q", r.Q)
	if err != nil {
		return nil, err
	}
	return EachWeight(layout, lambda, s)
}

func exponent(q float64) float64 { return cmp.Or(q, 0.5) }

func power(field string, q float64) (Shape, error) {
	if q = exponent(q); !(q > 0 && q < 1) {
		return nil, fmt.Errorf("%s is %g; it must be strictly between 0 and 1 (for 1, use l1 or group)", field, q)
	}
	return Proportional(powerProfile{q}), nil
}

type powerProfile struct{ q float64 }

func (p powerProfile) At(r float64) (value, slope, curvature float64) {
	if r == 0 {
		return 0, math.Inf(1), math.Inf(-1)
	}
	if value = math.Sqrt(r); p.q != 0.5 { // Pow gives the same bits, several times as slowly.
		value = math.Pow(r, p.q)
	}
	slope = p.q * value / r
	return value, slope, (p.q - 1) * slope / r
}

func (p powerProfile) Shrink(r, step float64) float64 {
	if step == 0 {
		return r
	}
	// At the threshold, 0 ties with a local minimum at jump.
	jump := math.Pow(2*step*(1-p.q), 1/(2-p.q))
	if _, slope, _ := p.At(jump); !(r > jump+step*slope) {
		return 0
	}
	// The stationarity condition is convex in t, so Newton's method descends to its root.
	for t := r; ; {
		_, slope, curvature := p.At(t)
		next := t - (t-r+step*slope)/(1+step*curvature)
		if !(next < t) {
			return t
		}
		t = next
	}
}

func (powerProfile) Convex() bool { return false }
