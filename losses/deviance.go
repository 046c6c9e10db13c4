package losses

import (
	"errors"
	"math"

	"github.com/crease/crease/internal/numeric/kernel"
)

// What the losses with a log link share. Each is half the unit deviance: the
// negative log-likelihood, less that of a perfect prediction.

func devianceTraits(power float64) Traits {
	return Traits{Link: Log, VariancePower: power, Scores: []Score{Deviance, R2, MAE}}
}

var errNegative = errors.New("it must not be negative")

func checkNotNegative(target float64) error {
	if target < 0 {
		return errNegative
	}
	return nil
}

// maxExponent is where a loss's exponential goes on as its tangent. No sensible
// model gets there, but an optimizer's trial step may, and the loss and the
// square of its slope must then stay finite.
const maxExponent = 300

// cappedExp sets dst to the slope of that continued exponential at x.
func cappedExp(dst, x []float64) {
	for i, v := range x {
		if v > maxExponent {
			v = maxExponent
		}
		dst[i] = v
	}
	kernel.Exp(dst, dst)
}

// continued returns the continued exponential at x, given its slope there.
func continued(slope, x float64) float64 {
	if x > maxExponent {
		return slope * (1 + x - maxExponent)
	}
	return slope
}

// logs sets dst to the logarithms of targets that are not negative, and to 0 for
// a target of 0.
func logs(dst, targets []float64) {
	const largest = 1e300 // that the kernel takes
	for i, y := range targets {
		switch {
		case y == 0:
			y = 1
		case y < 1:
			y = 1 / y
		}
		dst[i] = min(y, largest) - 1
	}
	kernel.Log1p(dst, dst)
	for i, y := range targets {
		dst[i] = math.Copysign(dst[i], y-1)
	}
}
