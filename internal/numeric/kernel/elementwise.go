package kernel

// The elementwise kernels take slices of one length, a multiple of LanesOf their
// type, and dst may be one of the operands. They are accurate to a few units in
// the last place, and pass a NaN on.

// Sigmoid sets dst to 1/(1 + e⁻ˣ).
func Sigmoid[T Float](dst, x []T) { unary(kernelsOf[T]().sigmoid, dst, x) }

// Tanh sets dst to the hyperbolic tangent of x.
func Tanh[T Float](dst, x []T) { unary(kernelsOf[T]().tanh, dst, x) }

// Softplus sets dst to log(1 + eˣ).
func Softplus[T Float](dst, x []T) { unary(kernelsOf[T]().softplus, dst, x) }

// ReLU sets dst to max(0, x).
func ReLU[T Float](dst, x []T) { unary(kernelsOf[T]().relu, dst, x) }

// Exp sets dst to eˣ.
func Exp[T Float](dst, x []T) { unary(kernelsOf[T]().exp, dst, x) }

// Log1p sets dst to log(1 + x), for 0 ≤ x ≤ 1e300, or 1e37 in float32.
func Log1p[T Float](dst, x []T) { unary(kernelsOf[T]().log1p, dst, x) }

// SigmoidSlope sets dst to d times the slope of Sigmoid where its value is y.
func SigmoidSlope[T Float](dst, d, y []T) { binary(kernelsOf[T]().sigmoidSlope, dst, d, y) }

// TanhSlope sets dst to d times the slope of Tanh where its value is y.
func TanhSlope[T Float](dst, d, y []T) { binary(kernelsOf[T]().tanhSlope, dst, d, y) }

// SoftplusSlope sets dst to d times the slope of Softplus where its value is y.
func SoftplusSlope[T Float](dst, d, y []T) { binary(kernelsOf[T]().softplusSlope, dst, d, y) }

// ReLUSlope sets dst to d where y is not 0, and to 0 where it is.
func ReLUSlope[T Float](dst, d, y []T) { binary(kernelsOf[T]().reluSlope, dst, d, y) }

// Add sets dst to a + b.
func Add[T Float](dst, a, b []T) { binary(kernelsOf[T]().add, dst, a, b) }

// Sub sets dst to a − b.
func Sub[T Float](dst, a, b []T) { binary(kernelsOf[T]().sub, dst, a, b) }

// Mul sets dst to a·b.
func Mul[T Float](dst, a, b []T) { binary(kernelsOf[T]().mul, dst, a, b) }

// Max sets dst to the larger of a and b. A NaN in a may be lost.
func Max[T Float](dst, a, b []T) { binary(kernelsOf[T]().max, dst, a, b) }

// Scale sets dst to factor·x.
func Scale[T Float](dst, x []T, factor T) {
	require(len(dst)%LanesOf[T]() == 0 && len(x) == len(dst))
	kernelsOf[T]().scale(dst, x, factor)
}

// Fill sets every entry of dst, which may have any length, to value.
func Fill[T Float](dst []T, value T) {
	done := min(len(dst), 2*Lanes)
	for i := range dst[:done] {
		dst[i] = value
	}
	for done < len(dst) {
		done += copy(dst[done:], dst[:done])
	}
}

// Convert copies x to dst, which has the same length, in the type of dst.
func Convert[To, From Float](dst []To, x []From) {
	require(len(x) == len(dst))
	whole := len(x) &^ (Lanes - 1)
	switch {
	case isDouble[To]() == isDouble[From]():
		copy(dst, as[To](x))
		return
	case isDouble[To]():
		active.widen(as[float64](dst[:whole]), as[float32](x))
	default:
		active.narrow(as[float32](dst[:whole]), as[float64](x))
	}
	convertPortable(dst[whole:], x[whole:])
}

func unary[T Float](f func(dst, x []T), dst, x []T) {
	require(len(dst)%LanesOf[T]() == 0 && len(x) == len(dst))
	f(dst, x)
}

func binary[T Float](f func(dst, a, b []T), dst, a, b []T) {
	require(len(dst)%LanesOf[T]() == 0 && len(a) == len(dst) && len(b) == len(dst))
	f(dst, a, b)
}
