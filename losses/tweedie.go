package losses

import (
	"fmt"

	"github.com/crease/crease/internal/numeric/kernel"
)

// Tweedie is the loss for amounts that are often exactly 0, such as the yearly
// cost of a policy's claims. The output is the logarithm of the expected amount
// μ, and the variance is taken to grow as μ^Power. Power must be from 1, which is
// [Poisson], to 2, which is [Gamma].
type Tweedie struct{ Power float64 }

// Name implements Loss.
func (Tweedie) Name() string { return "tweedie" }

// Traits implements Described.
func (t Tweedie) Traits() Traits { return devianceTraits(t.Power) }

// Validate implements Validator.
func (t Tweedie) Validate() error {
	if !(t.Power >= 1 && t.Power <= 2) {
		return fmt.Errorf("the power is %g; it must be from 1 to 2", t.Power)
	}
	return nil
}

// CheckTarget implements TargetChecker.
func (t Tweedie) CheckTarget(target float64) error {
	if t.Power == 2 && target <= 0 {
		return fmt.Errorf("it must be positive when the power is %g", t.Power)
	}
	return checkNotNegative(target)
}

// Evaluate implements Loss.
func (t Tweedie) Evaluate(b *Batch) {
	switch t.Power {
	case 1:
		Poisson{}.Evaluate(b)
		return
	case 2:
		Gamma{}.Evaluate(b)
		return
	}
	// With a = 2 − Power and c = Power − 1, the loss is μᵃ/a + yμ⁻ᶜ/c − yᵃ/(ac).
	a, c, cols := 2-t.Power, t.Power-1, b.outputs.Cols
	b.scratch.Resize(6, cols)
	powers, exponents := b.scratch.Data[:3*cols], b.scratch.Data[3*cols:]
	rising, falling, least := exponents[:cols], exponents[cols:2*cols], exponents[2*cols:]
	logs(least, b.targets.Data)
	kernel.Scale(rising, b.outputs.Data, a)
	kernel.Scale(falling, b.outputs.Data, -c)
	kernel.Add(falling, falling, least)
	kernel.Scale(least, least, a)
	cappedExp(powers, exponents)
	values, slopes := b.Values(), b.Slopes(0)
	for i, y := range b.Targets(0) {
		up, down, constant := powers[i], powers[cols+i], powers[2*cols+i]
		if y == 0 {
			down, constant = 0, 0
		}
		values[i] = continued(up, rising[i])/a + continued(down, falling[i])/c - constant/(a*c)
		slopes[i], powers[i] = up-down, a*up+c*down
	}
}

// Curve implements Curved.
func (Tweedie) Curve(b *Batch) { b.curveByScratch() }

func (t Tweedie) store(s *Spec)              { s.Power = &t.Power }
func (Tweedie) restore(s Spec) (Loss, error) { return Tweedie{valueOr(s.Power, 1.5)}, nil }
