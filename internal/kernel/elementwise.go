package kernel

// The elementwise kernels take slices of one length, a multiple of Lanes, and
// dst may be one of the operands. They are accurate to a few units in the last
// place, and pass a NaN on.

// Sigmoid sets dst to 1/(1 + e⁻ˣ).
func Sigmoid(dst, x []float64) { unary(active.sigmoid, dst, x) }

// Tanh sets dst to the hyperbolic tangent of x.
func Tanh(dst, x []float64) { unary(active.tanh, dst, x) }

// Softplus sets dst to log(1 + eˣ).
func Softplus(dst, x []float64) { unary(active.softplus, dst, x) }

// ReLU sets dst to max(0, x).
func ReLU(dst, x []float64) { unary(active.relu, dst, x) }

// Exp sets dst to eˣ.
func Exp(dst, x []float64) { unary(active.exp, dst, x) }

// Log1p sets dst to log(1 + x), for 0 ≤ x ≤ 1e300.
func Log1p(dst, x []float64) { unary(active.log1p, dst, x) }

// SigmoidSlope sets dst to d times the slope of Sigmoid where its value is y.
func SigmoidSlope(dst, d, y []float64) { binary(active.sigmoidSlope, dst, d, y) }

// TanhSlope sets dst to d times the slope of Tanh where its value is y.
func TanhSlope(dst, d, y []float64) { binary(active.tanhSlope, dst, d, y) }

// SoftplusSlope sets dst to d times the slope of Softplus where its value is y.
func SoftplusSlope(dst, d, y []float64) { binary(active.softplusSlope, dst, d, y) }

// ReLUSlope sets dst to d where y is not 0, and to 0 where it is.
func ReLUSlope(dst, d, y []float64) { binary(active.reluSlope, dst, d, y) }

// Add sets dst to a + b.
func Add(dst, a, b []float64) { binary(active.add, dst, a, b) }

// Sub sets dst to a − b.
func Sub(dst, a, b []float64) { binary(active.sub, dst, a, b) }

// Mul sets dst to a·b.
func Mul(dst, a, b []float64) { binary(active.mul, dst, a, b) }

// Max sets dst to the larger of a and b. A NaN in a may be lost.
func Max(dst, a, b []float64) { binary(active.max, dst, a, b) }

// Scale sets dst to factor·x.
func Scale(dst, x []float64, factor float64) {
	require(len(dst)%Lanes == 0 && len(x) == len(dst))
	active.scale(dst, x, factor)
}

// Fill sets every entry of dst, which may have any length, to value.
func Fill(dst []float64, value float64) {
	done := min(len(dst), 2*Lanes)
	for i := range dst[:done] {
		dst[i] = value
	}
	for done < len(dst) {
		done += copy(dst[done:], dst[:done])
	}
}

func unary(f func(dst, x []float64), dst, x []float64) {
	require(len(dst)%Lanes == 0 && len(x) == len(dst))
	f(dst, x)
}

func binary(f func(dst, a, b []float64), dst, a, b []float64) {
	require(len(dst)%Lanes == 0 && len(a) == len(dst) && len(b) == len(dst))
	f(dst, a, b)
}
