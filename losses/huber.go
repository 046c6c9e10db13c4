package losses

import (
	"fmt"
	"math"
)

// Huber is the squared loss while |ŷ − y| ≤ Delta, and grows linearly beyond.
// Delta must be positive, but see [WithSpread].
type Huber struct{ Delta float64 }

// Name implements Loss.
func (Huber) Name() string { return "huber" }

// Traits implements Described.
func (Huber) Traits() Traits { return Traits{Quantile: 0.5} }

// Validate implements Validator.
func (h Huber) Validate() error {
	if !(h.Delta > 0) {
		return fmt.Errorf("delta is %g; it must be positive", h.Delta)
	}
	return nil
}

// Evaluate implements Loss.
func (h Huber) Evaluate(b *Batch) {
	targets, values, slopes := b.Targets(0), b.Values(), b.Slopes(0)
	for i, output := range b.Outputs(0) {
		residual := output - targets[i]
		slope := min(max(residual, -h.Delta), h.Delta)
		values[i], slopes[i] = slope*(residual-0.5*slope), slope
	}
}

// Curve implements Curved.
func (h Huber) Curve(b *Batch) {
	direction := b.Direction(0)
	for i, slope := range b.Slopes(0) {
		if math.Abs(slope) == h.Delta {
			direction[i] = 0
		}
	}
}

// Rescaled implements Rescalable.
func (h Huber) Rescaled(_, scale float64) Loss { return Huber{h.Delta / scale} }

func (h Huber) store(s *Spec)              { s.Delta = &h.Delta }
func (Huber) restore(s Spec) (Loss, error) { return Huber{valueOr(s.Delta, 0)}, nil }

// WithSpread fills in a parameter whose default is the spread of the targets, in
// their own units: the Delta of a Huber loss that has none. Only losses that
// resist outliers have such a parameter.
func WithSpread(loss Loss, spread float64) Loss {
	if loss == (Huber{}) {
		return Huber{spread}
	}
	return loss
}
