package main

import (
	"log"
	"math"

	"github.com/mmcloughlin/avo/build"
)

func (s isa) elementwise() {
	unary := func(name string, f func(calculator, value) value) {
		s.loop(name, []string{"x"}, "", func(c calculator, in []value) value { return f(c, in[0]) })
	}
	binary := func(name string, f func(calculator, value, value) value) {
		s.loop(name, []string{"a", "b"}, "", func(c calculator, in []value) value { return f(c, in[0], in[1]) })
	}
	unary("sigmoid", calculator.sigmoid)
	unary("tanh", calculator.tanh)
	unary("softplus", calculator.softplus)
	unary("relu", calculator.relu)
	unary("exp", calculator.exp)
	unary("log1p", calculator.log1p)
	binary("sigmoidSlope", calculator.sigmoidSlope)
	binary("tanhSlope", calculator.tanhSlope)
	binary("softplusSlope", calculator.softplusSlope)
	binary("reluSlope", calculator.unlessZero)
	binary("add", calculator.add)
	binary("sub", calculator.sub)
	binary("mul", calculator.mul)
	binary("max", calculator.max)
	s.loop("scale", []string{"x"}, ", factor float64", func(c calculator, in []value) value {
		// avo would load it with an SSE instruction, which stalls amid AVX ones.
		factor, err := build.Param("factor").Resolve()
		if err != nil {
			log.Fatal(err)
		}
		return c.mul(in[0], c.broadcast(factor.Addr))
	})
}

const (
	mantissaBits = 52
	exponentBias = 1023
	// Adding rounder leaves a number's nearest integer in the last bits of the sum.
	rounder = 3 << (mantissaBits - 1)
	// Below negligible, eˣ is lost when added to 1. Stopping there avoids
	// subnormal numbers, which are slow.
	negligible = -40
	// Outside these bounds eˣ is 0 or infinite. At the upper one, x/ln 2 rounds to 1024.
	underflow, overflow = -746, 709.9
)

func (c calculator) atLeast(x value, bound float64) value { return c.max(c.number(bound), x) }
func (c calculator) atMost(x value, bound float64) value  { return c.min(c.number(bound), x) }

func (c calculator) round(x value, factor float64) value {
	shifter := c.number(rounder)
	return c.sub(c.fma(x, c.number(factor), shifter), shifter)
}

// reduce returns an integer n and a fraction such that eˣ = 2ⁿ·(1 + fraction).
func (c calculator) reduce(x value) (n, fraction value) {
	const (
		ln2Rounded = 0x1.62e42fefa39efp-1
		degree     = 13 // of a Taylor series that errs by 4e-18 where |r| ≤ ln(2)/2
	)
	n = c.round(x, math.Log2E)
	r := c.fma(n, c.number(-ln2Rounded), x)
	r = c.fma(n, c.number(ln2Rounded-math.Ln2), r)
	return n, c.mul(r, c.polynomial(r, degree-1, func(k int) float64 { return 1 / math.Gamma(float64(k+2)) }))
}

// power returns 2ⁿ for an integer n from −1022 to 1024, where it is infinite.
func (c calculator) power(n value) value {
	return c.shift(build.VPSLLQ, c.add(n, c.number(rounder+exponentBias)), mantissaBits)
}

func (c calculator) exp(x value) value {
	n, fraction := c.reduce(c.atMost(c.atLeast(x, underflow), overflow))
	mantissa := c.add(fraction, c.number(1))
	if c.lanes == 8 {
		return c.binary(build.VSCALEFPD, mantissa, n)
	}
	// Two steps reach the subnormal numbers and the largest ones.
	half := c.round(n, 0.5)
	return c.mul(c.mul(mantissa, c.power(half)), c.power(c.sub(n, half)))
}

// expm1 returns eˣ − 1 for x ≤ 0.
func (c calculator) expm1(x value) value {
	n, fraction := c.reduce(c.atLeast(x, negligible))
	scale := c.power(n)
	return c.fma(fraction, scale, c.sub(scale, c.number(1)))
}

// log1p writes 1 + x as 2ᵏ·(1 + f) with 1 + f within a factor √2 of 1, and sums
// the series of 2·atanh(f/(2 + f)).
func (c calculator) log1p(x value) value {
	const degree = 9 // leaves an error of 1e-18
	root := c.number(math.Sqrt2)
	scale := c.and(c.fma(x, root, root), c.number(math.Inf(1)))
	inverse := c.binary(build.VPSUBQ, c.bits(2*exponentBias<<mantissaBits), scale)
	f := c.fma(x, inverse, c.sub(inverse, c.number(1)))
	k := c.sub(c.or(c.shift(build.VPSRLQ, scale, mantissaBits), c.number(rounder)), c.number(rounder+exponentBias))

	s := c.div(f, c.add(f, c.number(2)))
	square := c.mul(s, s)
	tail := c.polynomial(square, degree, func(j int) float64 { return 2 / float64(2*j+3) })
	// As 2s = f − s·f, the rounding error of s enters only the smaller terms.
	return c.fma(k, c.number(math.Ln2), c.fma(s, c.sub(c.mul(square, tail), f), f))
}

func (c calculator) sigmoid(x value) value {
	n, fraction := c.reduce(c.atMost(c.atLeast(c.negate(x), negligible), overflow))
	one := c.number(1)
	return c.div(one, c.fma(c.add(fraction, one), c.power(n), one))
}

func (c calculator) tanh(x value) value {
	m := c.expm1(c.negativeAbs(c.add(x, x)))
	return c.withSignOf(c.div(m, c.add(m, c.number(2))), x)
}

func (c calculator) relu(x value) value { return c.atLeast(x, 0) }

func (c calculator) softplus(x value) value {
	return c.add(c.log1p(c.exp(c.negativeAbs(x))), c.relu(x))
}

func (c calculator) sigmoidSlope(d, y value) value { return c.mul(d, c.mul(y, c.sub(c.number(1), y))) }

func (c calculator) tanhSlope(d, y value) value { return c.mul(d, c.fma(c.negate(y), y, c.number(1))) }

func (c calculator) softplusSlope(d, y value) value { return c.mul(d, c.negate(c.expm1(c.negate(y)))) }
