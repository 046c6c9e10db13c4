package ms

import (
	"fmt"
	"slices"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/sampling"
	"github.com/crease/crease/piecewise"
)

const maxJacobianEntries = 1 << 28

// fitsModelRoute refuses a problem of n variables that is too large for the route.
// Those that may end at zero do not count, since they cost nothing there.
func fitsModelRoute(p core.Problem, n int) error {
	if err := fitsInMotion(n - sparseVariables(p)); err != nil {
		return err
	}
	if p.F != nil && p.F.JacobianSize(n) > maxJacobianEntries {
		return fmt.Errorf("it holds a Jacobian of at most %d entries, and F's has %d", maxJacobianEntries, p.F.JacobianSize(n))
	}
	return nil
}

func fitsInMotion(variables int) error {
	if variables > sampling.MaxOrder {
		return fmt.Errorf("with this structure it can move at most %d variables at once, and the problem has %d", sampling.MaxOrder, variables)
	}
	return nil
}

// sparseVariables counts the variables on which Penalty has a kink at zero,
// provided that it has no other kind and F has its Jacobian.
func sparseVariables(p core.Problem) int {
	sparse := map[int]bool{}
	for _, b := range p.Penalty {
		radial, _ := b.Selection.(piecewise.Radial)
		if radial.Profile == nil || p.DerivativeFree() {
			return 0
		}
		if _, slope, _ := radial.Profile.At(0); b.Weight*slope > 0 {
			for _, i := range b.Index {
				sparse[i] = true
			}
		}
	}
	return len(sparse)
}

// leastVariables returns how many variables the problem's structure mentions.
func leastVariables(p core.Problem) int {
	n := max(len(p.Lower), len(p.Upper))
	mention := func(index []int) {
		if len(index) > 0 {
			n = max(n, slices.Max(index)+1)
		}
	}
	for _, b := range p.Penalty {
		mention(b.Index)
	}
	if p.F != nil {
		for _, row := range p.F.Pattern {
			mention(row)
		}
	}
	return n
}
