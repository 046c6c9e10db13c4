package qp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/kernel"
)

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

// Each calls visit with the position and value of each entry.
func (v Vector) Each(visit func(i int, value float64)) {
	for i, value := range v.Values {
		if v.Index != nil {
			i = v.Index[i]
		}
		visit(i, value)
	}
}

// A Term is the matrix Size·vvᵀ, where v is its Direction.
type Term struct {
	Size      float64
	Direction Vector
}

// Norm returns the Euclidean length of v's values.
func (v Vector) Norm() float64 { return norm(v.Values) }

func dot(x, y []float64) float64 { return floats.Dot(x, y) }

func addScaled(dst []float64, scale float64, x []float64) { floats.AddScaled(dst, scale, x) }

// norm takes the slow, scaled sum only where the plain one is out of range.
func norm(x []float64) float64 {
	if squares := dot(x, x); squares > 1e-200 && squares < 1e200 {
		return math.Sqrt(squares)
	}
	return floats.Norm(x, 2)
}

func leadingZeros(v []float64) (count int) {
	for count < len(v) && v[count] == 0 {
		count++
	}
	return count
}

func asRow(v []float64) kernel.Matrix { return kernel.Matrix{Data: v, Rows: 1, Cols: len(v)} }

func rowsOf(m kernel.Matrix, first, count int) kernel.Matrix {
	return kernel.Matrix{Data: m.Data[first*m.Cols:][:count*m.Cols], Rows: count, Cols: m.Cols}
}

func setColumn(m kernel.Matrix, column int, v []float64) {
	for i, entry := range v {
		m.Data[i*m.Cols+column] = entry
	}
}

func getColumn(dst []float64, m kernel.Matrix, column int) {
	for i := range dst {
		dst[i] = m.Data[i*m.Cols+column]
	}
}
