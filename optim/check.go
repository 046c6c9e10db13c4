package optim

import (
	"context"

	"github.com/crease/crease/optim/internal/derivatives"
)

// CheckDerivatives compares all derivatives that p supplies with finite
// differences at x, and checks that in each block of H and Penalty some piece
// equals the value. It returns nil if all agree, and otherwise an error with
// one line for each faulty part, naming its worst entry.
//
// Choose an x in general position: at zero many wrong formulas are right. It is
// moved within the bounds, and nothing is evaluated outside them. Each
// derivative costs about 6 evaluations for each variable.
func CheckDerivatives(ctx context.Context, p Problem, x []float64) error {
	return derivatives.Check(ctx, p.normalized(), x)
}
