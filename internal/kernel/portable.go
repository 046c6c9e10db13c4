package kernel

import (
	"math"
	"runtime"

	"gonum.org/v1/gonum/floats"
)

var portable = path{
	name:     "portable",
	multiply: multiplyPortable,
	addDots:  addDotsPortable,
	outer:    outerPortable,

	sigmoid:  each(sigmoid),
	tanh:     each(math.Tanh),
	softplus: each(func(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }),
	relu:     each(func(x float64) float64 { return max(x, 0) }),
	exp:      each(math.Exp),
	log1p:    each(math.Log1p),

	sigmoidSlope:  eachPair(func(d, y float64) float64 { return d * (y * (1 - y)) }),
	tanhSlope:     eachPair(func(d, y float64) float64 { return d * ((1 - y) * (1 + y)) }),
	softplusSlope: eachPair(func(d, y float64) float64 { return d * -math.Expm1(-y) }),
	reluSlope:     eachPair(reluSlope),

	add: eachPair(func(a, b float64) float64 { return a + b }),
	sub: eachPair(func(a, b float64) float64 { return a - b }),
	mul: eachPair(func(a, b float64) float64 { return a * b }),
	max: eachPair(func(a, b float64) float64 { return max(a, b) }),

	scale: func(dst, x []float64, factor float64) { floats.ScaleTo(dst, factor, x) },
	spin:  spinPortable,
}

func each(f func(float64) float64) func(dst, x []float64) {
	return func(dst, x []float64) {
		for i, v := range x {
			dst[i] = f(v)
		}
	}
}

func eachPair(f func(a, b float64) float64) func(dst, a, b []float64) {
	return func(dst, a, b []float64) {
		for i, v := range a {
			dst[i] = f(v, b[i])
		}
	}
}

func sigmoid(x float64) float64 {
	small := math.Exp(-math.Abs(x))
	if x < 0 {
		return small / (1 + small)
	}
	return 1 / (1 + small)
}

func reluSlope(d, y float64) float64 {
	if y == 0 {
		return 0
	}
	return d
}

// multiplyPortable takes four rows of b at a time, to spare loads and stores of dst.
func multiplyPortable(dst Matrix, a Strided, b Matrix, add bool) {
	for i := range dst.Rows {
		sum, weights := dst.Row(i), a.Data[i*a.RowStep:]
		if !add {
			clear(sum)
		}
		k := 0
		for ; k+4 <= b.Rows; k += 4 {
			w0, w1, w2, w3 := weights[k*a.ColStep], weights[(k+1)*a.ColStep], weights[(k+2)*a.ColStep], weights[(k+3)*a.ColStep]
			b0, b1, b2, b3 := b.Row(k)[:len(sum)], b.Row(k + 1)[:len(sum)], b.Row(k + 2)[:len(sum)], b.Row(k + 3)[:len(sum)]
			for n := range sum {
				sum[n] = sum[n] + w0*b0[n] + w1*b1[n] + w2*b2[n] + w3*b3[n]
			}
		}
		for ; k < b.Rows; k++ {
			w := weights[k*a.ColStep]
			for n, v := range b.Row(k)[:len(sum)] {
				sum[n] += w * v
			}
		}
	}
}

func addDotsPortable(dst []float64, a, b Matrix) {
	for i := range a.Rows {
		for j := range b.Rows {
			dst[i*b.Rows+j] += dot(a.Row(i), b.Row(j))
		}
	}
}

func dot(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for n := 0; n < len(x); n += Lanes {
		u, v := (*[Lanes]float64)(x[n:]), (*[Lanes]float64)(y[n:])
		s0 += u[0]*v[0] + u[4]*v[4]
		s1 += u[1]*v[1] + u[5]*v[5]
		s2 += u[2]*v[2] + u[6]*v[6]
		s3 += u[3]*v[3] + u[7]*v[7]
	}
	return (s0 + s1) + (s2 + s3)
}

func spinPortable(rounds int) int {
	a, b, c, d, e, f, g, h := 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0
	for range rounds {
		a, b, c, d = a*0.75+1, b*0.75+1, c*0.75+1, d*0.75+1
		e, f, g, h = e*0.75+1, f*0.75+1, g*0.75+1, h*0.75+1
	}
	runtime.KeepAlive(a + b + c + d + e + f + g + h)
	return 16 * rounds
}

func outerPortable(dst []float64, a Strided, b []float64) {
	for at := 0; len(dst) > 0; at += a.RowStep {
		factor, row := a.Data[at], dst[:len(b)]
		for j, v := range b {
			row[j] = factor * v
		}
		dst = dst[len(b):]
	}
}
