// Package kernel holds the inner loops of networks, for float64 and float32:
// matrix products and elementwise functions, in AVX-512, in AVX2 with FMA, in
// NEON and in portable Go. The best path that the processor has is chosen at start.
//
// Samples run along the rows of a Matrix, so they fill the vector lanes however
// narrow a layer is. Every length along that direction is a multiple of Lanes,
// and what is computed for one sample never depends on its neighbours.
package kernel

import (
	"runtime"
	"unsafe"
)

//go:generate go run -C gen . -isa avx2 -pkg kernel -out ../avx2_amd64.s -stubs ../avx2_amd64.go
//go:generate go run -C gen . -isa avx512 -pkg kernel -out ../avx512_amd64.s -stubs ../avx512_amd64.go
//go:generate go run -C gen . -isa neon -out ../neon_arm64.s -stubs ../neon_arm64.go

// Float is the types in which the kernels compute.
type Float interface{ float32 | float64 }

const cacheLine = 64 // bytes

// LanesOf returns the multiple to which rows and slices of a type are padded.
func LanesOf[T Float]() int { return cacheLine / int(unsafe.Sizeof(T(0))) }

// PadOf rounds n up to a multiple of LanesOf the type.
func PadOf[T Float](n int) int { return (n + LanesOf[T]() - 1) &^ (LanesOf[T]() - 1) }

// Lanes is LanesOf float64.
const Lanes = 8

// Pad is PadOf float64.
func Pad(n int) int { return PadOf[float64](n) }

// kernels are the functions that exist for each type. They trust the sizes that
// they are given; the exported ones check them.
type kernels[T Float] struct {
	multiply func(dst MatrixOf[T], a StridedOf[T], b MatrixOf[T], add bool)
	addDots  func(dst []float64, a, b MatrixOf[T])

	multiplySparse func(dst MatrixOf[T], p Pattern, a []T, b MatrixOf[T], add bool)
	addSparseDots  func(dst []float64, p Pattern, a, b MatrixOf[T])

	sigmoid, tanh, softplus, relu, exp, log1p         func(dst, x []T)
	sigmoidSlope, tanhSlope, softplusSlope, reluSlope func(dst, d, y []T)
	add, sub, mul, max                                func(dst, a, b []T)
	scale                                             func(dst, x []T, factor T)
}

// A path is the kernels for one instruction set.
type path struct {
	name   string
	double kernels[float64]
	single kernels[float32]

	outer  func(dst []float64, a Strided, b []float64) // b has room for its padding
	narrow func(dst []float32, x []float64)            // of a multiple of Lanes
	widen  func(dst []float64, x []float32)            // likewise

	dot       func(a, b []float64) float64
	addScaled func(dst, a, b []float64, factor float64) // sets dst to a + factor·b

	addAbsSlopes, shrinkAtKinks, stopAtKinks, replaceAtKinks, adamSizes, stepAgainst, blend, blendSquares kinkKernel

	gather, scatter func(x, table []float64, width int, l Lists)
	sparseShare     float64 // see SparseShare

	// swapControl, unless nil, sets the thread's floating-point control word.
	swapControl func(word uint32) (before uint32)
	// spin does nothing but multiply and add, and returns how many
	// floating-point operations that took.
	spin func(rounds int) int
}

var (
	paths  = append(vectorPaths(), &portable)
	active = paths[0]
)

// isDouble is settled when a generic function is compiled, unlike a type switch.
func isDouble[T Float]() bool { return unsafe.Sizeof(T(0)) == 8 }

// as renames the type of a slice that isDouble has shown to be of type To.
func as[To, From Float](x []From) []To { return *(*[]To)(unsafe.Pointer(&x)) }

func kernelsOf[T Float]() *kernels[T] {
	if isDouble[T]() {
		return (*kernels[T])(unsafe.Pointer(&active.double))
	}
	return (*kernels[T])(unsafe.Pointer(&active.single))
}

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

// WithoutSubnormals calls f with numbers too small to be normal treated as zero,
// where the processor is slow on them. In float32 those begin at 1e-38, which
// the products of a dying unit's weights reach, and each costs a hundred cycles.
func WithoutSubnormals(f func()) {
	if active.swapControl != nil {
		const exceptionsMasked, flushResults, flushOperands = 0x1f80, 1 << 15, 1 << 6
		runtime.LockOSThread() // The setting belongs to the thread.
		defer runtime.UnlockOSThread()
		defer active.swapControl(active.swapControl(exceptionsMasked | flushResults | flushOperands))
	}
	f()
}

// InPrecision calls f, by way of WithoutSubnormals if it computes in float32.
func InPrecision[T Float](f func()) {
	if isDouble[T]() {
		f()
	} else {
		WithoutSubnormals(f)
	}
}

// require guards the assembly, which checks no bounds. A failure is a fault in
// the caller, never in a user's input.
func require(ok bool) {
	if !ok {
		panic("kernel: the operands' sizes do not match")
	}
}
