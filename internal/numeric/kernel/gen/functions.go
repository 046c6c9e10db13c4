package main

import "math"

// A value is one quantity for several vectors of samples, as the numbers of
// their virtual registers. Emitting each instruction for all of them in turn
// hides its latency.
type value []int

// An operation is a vector instruction of two operands.
type operation int

const (
	add operation = iota
	sub
	mul
	div
	and
	or
	xor
	maximum // returns NaN if the second operand is NaN
	minimum // likewise
	subIntegers
)

// A machine emits the instructions of which the formulas are made. No method
// changes its operands.
type machine interface {
	bits(pattern uint64) value
	binary(op operation, a, b value) value
	// fma returns a·b + addend, rounded once.
	fma(a, b, addend value) value
	sqrt(x value) value
	// shift moves each number's bits left, or right if places is negative.
	shift(x value, places int) value
	// unlessZero returns x where test is not zero, and 0 where it is.
	unlessZero(x, test value) value
	// scaleByPower returns x·2ⁿ, or nil if no one instruction does that.
	scaleByPower(x, n value) value
}

// A calculator emits formulas.
type calculator struct {
	machine
	precision
}

// A formula is an elementwise kernel. It takes one or two slices.
type formula struct {
	name   string
	unary  func(c calculator, x value) value
	binary func(c calculator, a, b value) value
}

var formulas = []formula{
	{name: "sigmoid", unary: calculator.sigmoid},
	{name: "tanh", unary: calculator.tanh},
	{name: "softplus", unary: calculator.softplus},
	{name: "relu", unary: calculator.relu},
	{name: "exp", unary: calculator.exp},
	{name: "log1p", unary: calculator.log1p},
	{name: "sigmoidSlope", binary: calculator.sigmoidSlope},
	{name: "tanhSlope", binary: calculator.tanhSlope},
	{name: "softplusSlope", binary: calculator.softplusSlope},
	{name: "reluSlope", binary: calculator.unlessZero},
	{name: "add", binary: calculator.add},
	{name: "sub", binary: calculator.sub},
	{name: "mul", binary: calculator.mul},
	{name: "max", binary: calculator.max},
}

func (f formula) operands() []string {
	if f.unary != nil {
		return []string{"x"}
	}
	return []string{"a", "b"}
}

func (f formula) apply(c calculator, in []value) value {
	if f.unary != nil {
		return f.unary(c, in[0])
	}
	return f.binary(c, in[0], in[1])
}

func (c calculator) number(v float64) value { return c.bits(c.pattern(v)) }

func (c calculator) add(a, b value) value { return c.binary(add, a, b) }
func (c calculator) sub(a, b value) value { return c.binary(sub, a, b) }
func (c calculator) mul(a, b value) value { return c.binary(mul, a, b) }
func (c calculator) div(a, b value) value { return c.binary(div, a, b) }
func (c calculator) and(a, b value) value { return c.binary(and, a, b) }
func (c calculator) or(a, b value) value  { return c.binary(or, a, b) }
func (c calculator) max(a, b value) value { return c.binary(maximum, a, b) }

func (c calculator) atLeast(x value, bound float64) value { return c.max(c.number(bound), x) }
func (c calculator) atMost(x value, bound float64) value {
	return c.binary(minimum, c.number(bound), x)
}

func (c calculator) negate(x value) value      { return c.binary(xor, x, c.bits(c.signBit())) }
func (c calculator) negativeAbs(x value) value { return c.or(x, c.bits(c.signBit())) }
func (c calculator) withSignOf(x, y value) value {
	return c.or(c.and(x, c.bits(c.signBit()-1)), c.and(y, c.bits(c.signBit())))
}

// polynomial returns the sum of coefficient(k)·xᵏ for k up to degree.
func (c calculator) polynomial(x value, degree int, coefficient func(k int) float64) value {
	sum := c.fma(x, c.number(coefficient(degree)), c.number(coefficient(degree-1)))
	for k := degree - 2; k >= 0; k-- {
		sum = c.fma(sum, x, c.number(coefficient(k)))
	}
	return sum
}

func (c calculator) round(x value, factor float64) value {
	shifter := c.number(c.rounder())
	return c.sub(c.fma(x, c.number(factor), shifter), shifter)
}

// reduce returns an integer n and a fraction such that eˣ = 2ⁿ·(1 + fraction).
// It sums Taylor's series at a remainder of at most ln(2)/2.
func (c calculator) reduce(x value) (n, fraction value) {
	const ln2Double, ln2Single = 0x1.62e42fefa39efp-1, 0x1.62e43p-1
	n = c.round(x, math.Log2E)
	r := c.fma(n, c.number(pick(c.precision, -ln2Double, -ln2Single)), x)
	r = c.fma(n, c.number(pick(c.precision, ln2Double-math.Ln2, ln2Single-math.Ln2)), r)
	return n, c.mul(r, c.polynomial(r, c.expDegree-1, func(k int) float64 { return 1 / math.Gamma(float64(k+2)) }))
}

// power returns 2ⁿ for an integer n from the least exponent of a normal number
// to one above the largest, where it is infinite.
func (c calculator) power(n value) value {
	return c.shift(c.add(n, c.number(c.rounder()+float64(c.exponentBias))), c.mantissaBits)
}

func (c calculator) exp(x value) value {
	n, fraction := c.reduce(c.atMost(c.atLeast(x, c.underflow), c.overflow))
	mantissa := c.add(fraction, c.number(1))
	if scaled := c.scaleByPower(mantissa, n); scaled != nil {
		return scaled
	}
	// Two steps reach the subnormal numbers and the largest ones.
	half := c.round(n, 0.5)
	return c.mul(c.mul(mantissa, c.power(half)), c.power(c.sub(n, half)))
}

// expm1 returns eˣ − 1 for x ≤ 0.
func (c calculator) expm1(x value) value {
	n, fraction := c.reduce(c.atLeast(x, c.negligible))
	scale := c.power(n)
	return c.fma(fraction, scale, c.sub(scale, c.number(1)))
}

// log1p writes 1 + x as 2ᵏ·(1 + f) with 1 + f within a factor √2 of 1, and sums
// the series of 2·atanh(f/(2 + f)).
func (c calculator) log1p(x value) value {
	root := c.number(math.Sqrt2)
	scale := c.and(c.fma(x, root, root), c.number(math.Inf(1)))
	inverse := c.binary(subIntegers, c.bits(2*uint64(c.exponentBias)<<c.mantissaBits), scale)
	f := c.fma(x, inverse, c.sub(inverse, c.number(1)))
	k := c.sub(c.or(c.shift(scale, -c.mantissaBits), c.number(c.rounder())), c.number(c.rounder()+float64(c.exponentBias)))

	s := c.div(f, c.add(f, c.number(2)))
	square := c.mul(s, s)
	tail := c.polynomial(square, c.logDegree, func(j int) float64 { return 2 / float64(2*j+3) })
	// As 2s = f − s·f, the rounding error of s enters only the smaller terms.
	return c.fma(k, c.number(math.Ln2), c.fma(s, c.sub(c.mul(square, tail), f), f))
}

func (c calculator) sigmoid(x value) value {
	n, fraction := c.reduce(c.atMost(c.atLeast(c.negate(x), c.negligible), c.overflow))
	one := c.number(1)
	return c.div(one, c.fma(c.add(fraction, one), c.power(n), one))
}

func (c calculator) tanh(x value) value {
	if c.precision == single {
		return c.rationalTanh(x)
	}
	m := c.expm1(c.negativeAbs(c.add(x, x)))
	return c.withSignOf(c.div(m, c.add(m, c.number(2))), x)
}

// rationalTanh is x·P(x²)/Q(x²), fitted by Lawson's iteration to a relative error
// of 2e-8 on [0, 9]. It takes half the instructions of the way through eˣ.
func (c calculator) rationalTanh(x value) value {
	const saturated = 8.625 // where the quotient rounds to exactly 1
	p := [...]float64{1, 0.1338398, 0.0034989961, 2.0661262e-05, 1.3419823e-08}
	q := [...]float64{1, 0.467173, 0.025890207, 0.00032910384, 7.8047293e-07}
	x = c.atMost(c.atLeast(x, -saturated), saturated)
	square := c.mul(x, x)
	above := c.mul(x, c.polynomial(square, len(p)-1, func(k int) float64 { return p[k] }))
	return c.div(above, c.polynomial(square, len(q)-1, func(k int) float64 { return q[k] }))
}

func (c calculator) relu(x value) value { return c.atLeast(x, 0) }

func (c calculator) softplus(x value) value {
	return c.add(c.log1p(c.exp(c.negativeAbs(x))), c.relu(x))
}

func (c calculator) sigmoidSlope(d, y value) value { return c.mul(d, c.mul(y, c.sub(c.number(1), y))) }

func (c calculator) tanhSlope(d, y value) value { return c.mul(d, c.fma(c.negate(y), y, c.number(1))) }

func (c calculator) softplusSlope(d, y value) value { return c.mul(d, c.negate(c.expm1(c.negate(y)))) }
