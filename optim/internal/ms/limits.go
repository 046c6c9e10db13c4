package ms

import (
	"fmt"
	"slices"

	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/ms/interior"
	"github.com/crease/crease/optim/internal/ms/sampling"
	"github.com/crease/crease/piecewise"
)

const maxJacobianEntries = 1 << 28

// fitsModelRoute refuses a problem of n variables that is too large for the route.
// Those that may end at zero do not count, since they cost nothing there.
func fitsModelRoute(p core.Problem, n int) error {
	if err := fitsOneStep(n - sparseVariables(p)); err != nil && !takesSparseSteps(p, n) {
		return err
	}
	if p.F != nil && p.F.JacobianSize(n) > maxJacobianEntries {
		return fmt.Errorf("it holds a Jacobian of at most %d entries, and F's has %d", maxJacobianEntries, p.F.JacobianSize(n))
	}
	return nil
}

// takesSparseSteps reports whether the steps of a problem of n variables come from the
// sparse program. That is so where the dense one would be slow, and nearly all rows of
// the Jacobian are short.
func takesSparseSteps(p core.Problem, n int) bool {
	// The sparse program has a poorer curvature, which matters most where the rows are
	// few and long. There the dense one is kept until it takes minutes.
	const leastSparse, leastDense, maxLongRows = 300, 2000, 32
	switch {
	case p.F == nil || p.DerivativeFree() || p.Standardized || n <= leastSparse:
		return false
	case p.F.Pattern == nil:
		return n > leastDense && p.F.Outputs <= maxLongRows
	}
	var long, couplings int
	for _, row := range p.F.Pattern {
		if len(row) > interior.LongRow {
			long++
		} else {
			couplings += len(row) * len(row)
		}
	}
	return long <= maxLongRows && (n > sampling.MaxOrder || couplings < n*n)
}

func fitsOneStep(variables int) error {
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
