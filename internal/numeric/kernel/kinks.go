package kernel

import "math"

// These serve an optimizer with a kink at zero in each component of its point x.
// They take vectors of any one length. Whether a component is zero is as good as
// random, so a loop with branches would take several times as long.

// AddAbsSlopes sets dst to grad plus the slope of weights·|x|, which is 0 where x is.
func AddAbsSlopes(dst, grad, x, weights []float64) {
	atKinks(active.addAbsSlopes, addAbsSlopesPortable, dst, grad, x, weights)
}

// ShrinkAtKinks moves g towards 0 by up to kinks, where x is 0.
func ShrinkAtKinks(g, x, kinks []float64) {
	atKinks(active.shrinkAtKinks, shrinkAtKinksPortable, g, g, x, kinks)
}

// StopAtKinks sets trial to 0 where it has crossed a positive kink on its way from x.
func StopAtKinks(trial, x, kinks []float64) {
	atKinks(active.stopAtKinks, stopAtKinksPortable, trial, trial, x, kinks)
}

// ReplaceAtKinks sets dst to others where x is 0, and elsewhere to v.
func ReplaceAtKinks(dst, v, x, others []float64) {
	atKinks(active.replaceAtKinks, replaceAtKinksPortable, dst, v, x, others)
}

type kinkKernel func(dst, v, x, sizes []float64)

func atKinks(vector, portable kinkKernel, dst, v, x, sizes []float64) {
	require(len(dst) == len(x) && len(v) == len(x) && len(sizes) == len(x))
	whole := len(x) &^ (Lanes - 1)
	vector(dst[:whole], v, x, sizes)
	portable(dst[whole:], v[whole:], x[whole:], sizes[whole:])
}

func addAbsSlopesPortable(dst, grad, x, weights []float64) {
	for i := range dst {
		dst[i] = grad[i] + math.Float64frombits(math.Float64bits(math.Copysign(weights[i], x[i]))&isNonzero(x[i]))
	}
}

func shrinkAtKinksPortable(dst, g, x, kinks []float64) {
	for i := range dst {
		// The bits of sizes are ordered as the sizes are, with NaN above all.
		borne := min(math.Float64bits(kinks[i])&^isNonzero(x[i]), math.Float64bits(g[i])&^signBit)
		dst[i] = g[i] - math.Copysign(math.Float64frombits(borne), g[i])
	}
}

func stopAtKinksPortable(dst, trial, x, kinks []float64) {
	for i := range dst {
		crossed := (math.Float64bits(x[i]) ^ math.Float64bits(trial[i])) & isNonzero(x[i]) & signBit
		if dst[i] = trial[i]; crossed != 0 && kinks[i] > 0 {
			dst[i] = 0
		}
	}
}

func replaceAtKinksPortable(dst, v, x, others []float64) {
	for i := range dst {
		dst[i] = math.Float64frombits(math.Float64bits(v[i])&isNonzero(x[i]) | math.Float64bits(others[i])&^isNonzero(x[i]))
	}
}

const signBit = 1 << 63

// isNonzero returns a mask: all ones if v is not zero, and otherwise none.
func isNonzero(v float64) uint64 { return uint64(-int64(math.Float64bits(v)&^signBit) >> 63) }
