package problems

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
)

// These are the formulas of Moré and Wild's set that need no measurements. Most
// are from Moré, Garbow and Hillstrom (ACM TOMS 7, 1981). Each finds z zeroed.

// number converts a count for use in a formula.
func number(i int) complex128 { return complex(float64(i), 0) }

func linearFullRank(z, x []complex128) {
	copy(z, x)
	cmplxs.AddConst(-(2*cmplxs.Sum(x)/number(len(z)) + 1), z)
}

// moment returns the sum of x, each entry times its position counted from first.
func moment(x []complex128, first int) (total complex128) {
	for j, v := range x {
		total += number(first+j) * v
	}
	return total
}

func linearRankOne(z, x []complex128) {
	total := moment(x, 1)
	for i := range z {
		z[i] = number(i+1)*total - 1
	}
}

// linearRankOneBordered has zeros in the first and last rows and columns.
func linearRankOneBordered(z, x []complex128) {
	total := moment(x[1:len(x)-1], 2)
	for i := range z {
		z[i] = number(i%(len(z)-1))*total - 1
	}
}

func rosenbrock(z, x []complex128) { z[0], z[1] = 10*(x[1]-x[0]*x[0]), 1-x[0] }

// helicalValley measures the angle in turns, from −1/4 to 3/4.
func helicalValley(z, x []complex128) {
	a, b := real(x[0]), real(x[1])
	angle := math.Atan2(b, a)
	if angle < -math.Pi/2 {
		angle += 2 * math.Pi
	}
	// cmplx.Atan would round a tiny imaginary part away.
	turns := complex(angle/(2*math.Pi), 0)
	if a != 0 || b != 0 {
		turns += complex(0, (a*imag(x[1])-b*imag(x[0]))/(a*a+b*b)/(2*math.Pi))
	}
	z[0], z[1], z[2] = 10*(x[2]-10*turns), 10*(cmplx.Sqrt(square(x[0])+square(x[1]))-1), x[2]
}

func powellSingular(z, x []complex128) {
	z[0], z[1] = x[0]+10*x[1], cmplx.Sqrt(5)*(x[2]-x[3])
	z[2], z[3] = square(x[1]-2*x[2]), cmplx.Sqrt(10)*square(x[0]-x[3])
}

func freudensteinRoth(z, x []complex128) {
	a, b := x[0], x[1]
	z[0], z[1] = a-13+b*(b*(5-b)-2), a-29+b*(b*(b+1)-14)
}

// watson fits a polynomial p to the equation p′ − p² = 1 at 29 points.
func watson(z, x []complex128) {
	for i := range 29 {
		t := number(i+1) / 29
		var value, slope complex128
		for j := len(x) - 1; j >= 0; j-- {
			value, slope = value*t+x[j], slope*t+value
		}
		z[i] = slope - value*value - 1
	}
	z[29], z[30] = x[0], x[1]-x[0]*x[0]-1
}

func boxThree(z, x []complex128) {
	for i := range z {
		t := number(i+1) / 10
		z[i] = cmplx.Exp(-t*x[0]) - cmplx.Exp(-t*x[1]) - x[2]*(cmplx.Exp(-t)-cmplx.Exp(-10*t))
	}
}

func jennrichSampson(z, x []complex128) {
	for i := range z {
		t := number(i + 1)
		z[i] = 2 + 2*t - (cmplx.Exp(t*x[0]) + cmplx.Exp(t*x[1]))
	}
}

func brownDennis(z, x []complex128) {
	for i := range z {
		t := number(i+1) / 5
		z[i] = square(x[0]+t*x[1]-cmplx.Exp(t)) + square(x[2]+x[3]*cmplx.Sin(t)-cmplx.Cos(t))
	}
}

// chebyquad is the error of an equal-weight quadrature with nodes x on the
// Chebyshev polynomials, shifted to [0, 1].
func chebyquad(z, x []complex128) {
	for _, node := range x {
		t := 2*node - 1
		previous, current := complex128(1), t
		for i := range z {
			z[i] += current / number(len(x))
			previous, current = current, 2*t*current-previous
		}
	}
	for degree := 2; degree <= len(z); degree += 2 {
		z[degree-1] += 1 / number(degree*degree-1)
	}
}

func brownAlmostLinear(z, x []complex128) {
	copy(z, x)
	cmplxs.AddConst(cmplxs.Sum(x)-number(len(x)+1), z)
	z[len(z)-1] = cmplxs.Prod(x) - 1
}

// bandedQuartic is BDQRTIC of the CUTEr collection.
func bandedQuartic(z, x []complex128) {
	half := len(x) - 4
	for i := range half {
		z[i], z[half+i] = 3-4*x[i], 5*square(x[len(x)-1])
		for k, v := range x[i : i+4] {
			z[half+i] += number(k+1) * square(v)
		}
	}
}

func cube(z, x []complex128) {
	z[0] = x[0] - 1
	for i, before := range x[:len(x)-1] {
		z[i+1] = 10 * (x[i+1] - before*before*before)
	}
}

func mancino(z, x []complex128) {
	fifth := func(v complex128) complex128 { return v * square(square(v)) }
	for i, v := range x {
		var ripple complex128
		for j := range x {
			root := cmplx.Sqrt(v*v + number(i+1)/number(j+1))
			phase := cmplx.Log(root)
			ripple += root * (fifth(cmplx.Sin(phase)) + fifth(cmplx.Cos(phase)))
		}
		offset := number(i + 1 - 50)
		z[i] = 1400*v + offset*square(offset) + ripple
	}
}

// heartDipole is HEART8LS of the CUTEr collection. Pair k of its residuals is
// the real and imaginary part of p·sᵏ + q·tᵏ less a measured moment, where
// p, q, s and t are points of the plane.
func heartDipole(z, x []complex128) {
	for i, measured := range [...]complex128{-0.69, -0.044, -1.57, -1.31, -2.65, 2, -12.6, 9.48} {
		z[i] = -measured
	}
	for dipole := range 2 {
		re, im, byRe, byIm := x[dipole], x[2+dipole], x[4+dipole], x[6+dipole]
		for k := range 4 {
			z[2*k] += re
			z[2*k+1] += im
			re, im = re*byRe-im*byIm, re*byIm+im*byRe
		}
	}
}
