// Package kernel holds the float64 inner loops of networks: matrix products and
// elementwise functions, in AVX-512, in AVX2 with FMA, and in portable Go. The
// best path that the processor has is chosen at start.
//
// Samples run along the rows of a Matrix, so they fill the vector lanes however
// narrow a layer is. Every length along that direction is a multiple of Lanes,
// and what is computed for one sample never depends on its neighbours.
package kernel

// Lanes is the multiple to which rows and slices are padded.
const Lanes = 8

// Pad rounds n up to a multiple of Lanes.
func Pad(n int) int { return (n + Lanes - 1) &^ (Lanes - 1) }

// A path is the kernels for one instruction set. Its functions trust the sizes
// that they are given; the exported ones check them.
type path struct {
	name string

	multiply func(dst Matrix, a Strided, b Matrix, add bool)
	addDots  func(dst []float64, a, b Matrix)
	outer    func(dst []float64, a Strided, b []float64) // b has room for its padding

	sigmoid, tanh, softplus, relu, exp, log1p         func(dst, x []float64)
	sigmoidSlope, tanhSlope, softplusSlope, reluSlope func(dst, d, y []float64)
	add, sub, mul, max                                func(dst, a, b []float64)
	scale                                             func(dst, x []float64, factor float64)

	// spin does nothing but multiply and add, and returns how many
	// floating-point operations that took.
	spin func(rounds int) int
}

var (
	paths  = append(vectorPaths(), &portable)
	active = paths[0]
)

// Path names the instruction set in use.
func Path() string { return active.name }

// EachPath calls f with each path that this processor has in use, the fastest
// first. It is for tests and benchmarks: no kernel may run beside it.
func EachPath(f func(name string)) {
	defer func(before *path) { active = before }(active)
	for _, active = range paths {
		f(active.name)
	}
}

// Spin runs independent multiply-adds in registers, and returns the number of
// floating-point operations. Timing it measures a core's peak.
func Spin(rounds int) (operations int) { return active.spin(max(rounds, 1)) }

// require guards the assembly, which checks no bounds. A failure is a fault in
// the caller, never in a user's input.
func require(ok bool) {
	if !ok {
		panic("kernel: the operands' sizes do not match")
	}
}
