package qp

import "gonum.org/v1/gonum/floats"

// A Vector is dense if Index is nil. Otherwise it is the sum of Values[k] at
// the positions Index[k]. The zero Vector is zero in any dimension.
type Vector struct {
	Index  []int
	Values []float64
}

// Dot returns vᵀx.
func (v Vector) Dot(x []float64) float64 {
	if v.Index == nil {
		return dot(v.Values, x[:len(v.Values)])
	}
	var sum float64
	for k, i := range v.Index {
		sum += v.Values[k] * x[i]
	}
	return sum
}

// AddTo adds scale·v to dst.
func (v Vector) AddTo(dst []float64, scale float64) {
	if v.Index == nil {
		addScaled(dst[:len(v.Values)], scale, v.Values)
		return
	}
	for k, i := range v.Index {
		dst[i] += scale * v.Values[k]
	}
}

// Norm returns the Euclidean length of v's values.
func (v Vector) Norm() float64 { return norm(v.Values) }

func dot(x, y []float64) float64 { return floats.Dot(x, y) }

func addScaled(dst []float64, scale float64, x []float64) { floats.AddScaled(dst, scale, x) }

func norm(x []float64) float64 { return floats.Norm(x, 2) }
