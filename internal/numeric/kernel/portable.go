package kernel

import (
	"math"
	"runtime"
)

var portable = path{
	name:      "portable",
	double:    portableKernels[float64](),
	single:    portableKernels[float32](),
	outer:     outerPortable,
	narrow:    convertPortable[float32, float64],
	widen:     convertPortable[float64, float32],
	dot:       dot[float64],
	addScaled: addScaledPortable,

	addAbsSlopes: addAbsSlopesPortable, shrinkAtKinks: shrinkAtKinksPortable, stopAtKinks: stopAtKinksPortable,
	replaceAtKinks: replaceAtKinksPortable, adamSizes: adamSizesPortable, stepAgainst: stepAgainstPortable,
	blend: blendPortable, blendSquares: blendSquaresPortable,

	gather:      gatherPortable,
	scatter:     scatterPortable,
	sparseShare: 0.25,
	spin:        spinPortable,
}

func portableKernels[T Float]() kernels[T] {
	return kernels[T]{
		multiply: multiplyPortable[T],
		addDots:  addDotsPortable[T],

		multiplySparse: multiplySparsePortable[T], addSparseDots: addSparseDotsPortable[T],

		sigmoid:  each[T](sigmoid),
		tanh:     each[T](math.Tanh),
		softplus: each[T](func(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }),
		relu:     each[T](func(x float64) float64 { return max(x, 0) }),
		exp:      each[T](math.Exp),
		log1p:    each[T](math.Log1p),

		sigmoidSlope:  eachPair(func(d, y T) T { return d * (y * (1 - y)) }),
		tanhSlope:     eachPair(func(d, y T) T { return d * ((1 - y) * (1 + y)) }),
		softplusSlope: eachPair(func(d, y T) T { return d * T(-math.Expm1(float64(-y))) }),
		reluSlope:     eachPair(reluSlope[T]),

		add: eachPair(func(a, b T) T { return a + b }),
		sub: eachPair(func(a, b T) T { return a - b }),
		mul: eachPair(func(a, b T) T { return a * b }),
		max: eachPair(func(a, b T) T { return max(a, b) }),

		scale: func(dst, x []T, factor T) {
			for i, v := range x {
				dst[i] = factor * v
			}
		},
	}
}

func each[T Float](f func(float64) float64) func(dst, x []T) {
	return func(dst, x []T) {
		for i, v := range x {
			dst[i] = T(f(float64(v)))
		}
	}
}

func eachPair[T Float](f func(a, b T) T) func(dst, a, b []T) {
	return func(dst, a, b []T) {
		for i, v := range a {
			dst[i] = f(v, b[i])
		}
	}
}

func convertPortable[To, From Float](dst []To, x []From) {
	for i, v := range x[:len(dst)] {
		dst[i] = To(v)
	}
}

func sigmoid(x float64) float64 {
	small := math.Exp(-math.Abs(x))
	if x < 0 {
		return small / (1 + small)
	}
	return 1 / (1 + small)
}

func reluSlope[T Float](d, y T) T {
	if y == 0 {
		return 0
	}
	return d
}

// multiplyPortable takes four rows of b at a time, to spare loads and stores of dst.
func multiplyPortable[T Float](dst MatrixOf[T], a StridedOf[T], b MatrixOf[T], add bool) {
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

func addDotsPortable[T Float](dst []float64, a, b MatrixOf[T]) {
	for i := range a.Rows {
		for j := range b.Rows {
			dst[i*b.Rows+j] += float64(dot(a.Row(i), b.Row(j)))
		}
	}
}

func dot[T Float](x, y []T) T {
	var s0, s1, s2, s3 T
	for n := 0; n < len(x); n += Lanes {
		u, v := (*[Lanes]T)(x[n:]), (*[Lanes]T)(y[n:])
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
