package regularizers

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/model/layers"
)

// A Layout says where the weights are among a network's parameters. Layer after
// layer, these are the weights and then the biases, and the weight from input i
// to output j of a layer is its entry i·outputs + j.
//
// Widths cannot describe a network with convolutions or branches. Its layout looks like
// that of a [Vector] of all its parameters, with the factor 0 for each bias, and
// [Layout.Matrices] has its layers.
type Layout struct {
	// Widths counts the inputs, the units of each hidden layer and the outputs.
	Widths []int
	// Columns gives each input the number of the table column that it came
	// from, so that the levels of a text column form one group. Nil makes each
	// input a column.
	Columns []int
	// Factors multiplies λ for each parameter, and 0 leaves it unpenalised.
	// Nil is 1 for all. The regularizers of this package penalise no bias,
	// whatever its entry.
	Factors []float64

	plain    bool     // it is a Vector, and has no bias
	matrices []Matrix // nil if Widths describes them
	fault    error    // in the matrices that it was made of
}

// A Matrix is one layer's weights:
//
//   - The weight from row i to unit j is parameter First + i·Units + j, for i below Rows.
//   - Filters says that each unit is a filter of a convolution, and Final that the units
//     are outputs.
//   - Columns, unless nil, gives the table column that each row reads.
//   - Source is the index of the matrix whose units the rows read, or −1. Row i reads
//     that matrix's unit i mod Units.
type Matrix = layers.Matrix

// LayoutOf returns the layout of some matrices that follow each other among the
// parameters, each with a row of biases after it. A network's own comes from nn.Stack.
func LayoutOf(matrices []Matrix) Layout {
	if err := checkMatrices(matrices); err != nil {
		return Layout{fault: err}
	}
	matrices = slices.Clone(matrices)
	l, chained := Layout{Widths: []int{matrices[0].Rows}, Columns: matrices[0].Columns}, matrices[0].Columns != nil || matrices[0].Rows == 0
	for k, m := range matrices {
		chained = chained && !m.Filters && m.Source == k-1 && m.Rows == l.Widths[k] && m.Final == (k == len(matrices)-1)
		l.Widths = append(l.Widths, m.Units)
	}
	if chained {
		return l
	}
	var factors []float64
	for _, m := range matrices {
		factors = append(append(factors, slices.Repeat([]float64{1}, m.Rows*m.Units)...), make([]float64, m.Units)...)
	}
	return Layout{Widths: []int{len(factors), 1}, Factors: factors, plain: true, matrices: matrices}
}

func checkMatrices(matrices []Matrix) error {
	if len(matrices) == 0 {
		return errors.New("the layout has no matrices")
	}
	var size float64
	for k, m := range matrices {
		if m.Rows < 0 || m.Units < 1 || float64(m.First) != size || m.Source >= k || m.Columns != nil && len(m.Columns) != m.Rows {
			return fmt.Errorf("matrix %d of the layout must start at parameter %g, and have units, an earlier Source, and nil Columns or one for each row", k, size)
		}
		if size += (float64(m.Rows) + 1) * float64(m.Units); size > maxSize {
			return fmt.Errorf("the layout's matrices have over %d parameters, which is the limit", maxSize)
		}
	}
	return nil
}

// Matrices describes each layer that has weights. The result must not be modified.
func (l Layout) Matrices() []Matrix {
	if l.matrices != nil {
		return l.matrices
	}
	var matrices []Matrix
	for k := range l.layers() {
		m := Matrix{First: l.Index(k, 0, 0), Rows: l.Widths[k], Units: l.Widths[k+1], Final: k == l.layers()-1, Source: k - 1}
		if k == 0 {
			m.Columns = l.Columns
		}
		for input := 0; k == 0 && l.Columns == nil && input < m.Rows; input++ {
			m.Columns = append(m.Columns, input)
		}
		matrices = append(matrices, m)
	}
	return matrices
}

// maxSize keeps a mistaken layout from overflowing an int or exhausting memory.
const maxSize = 1 << 28

// Vector returns the layout of a plain vector of n numbers, all penalised.
func Vector(n int) Layout { return Layout{Widths: []int{n, 1}, plain: true} }

// Index returns the place among the parameters of the weight from input i to
// output j of a layer, all counted from 0.
func (l Layout) Index(layer, i, j int) int {
	offset := 0
	for k := range layer {
		offset += (l.Widths[k] + 1) * l.Widths[k+1]
	}
	return offset + i*l.Widths[layer+1] + j
}

// Size returns the number of parameters, biases included.
func (l Layout) Size() int {
	size := 0
	for k := range l.layers() {
		size += (l.Widths[k] + 1) * l.Widths[k+1]
	}
	if l.plain {
		size--
	}
	return size
}

func (l Layout) layers() int { return len(l.Widths) - 1 }

func (l Layout) factor(index int) float64 {
	if l.Factors == nil {
		return 1
	}
	return l.Factors[index]
}

// weights lists the penalised weights of the matrices that pass a test.
func (l Layout) weights(include func(Matrix) bool) []int {
	indices := make([]int, 0, l.Size())
	for _, m := range l.Matrices() {
		if include(m) {
			indices = l.appendPenalised(indices, m.First, m.Rows*m.Units, 1)
		}
	}
	return indices
}

func everyMatrix(Matrix) bool { return true }

// appendOutgoing appends the penalised weights of a row.
func (l Layout) appendOutgoing(indices []int, m Matrix, row int) []int {
	return l.appendPenalised(indices, m.First+row*m.Units, m.Units, 1)
}

// incoming lists the penalised weights of a unit.
func (l Layout) incoming(m Matrix, unit int) []int {
	return l.appendPenalised(nil, m.First+unit, m.Rows, m.Units)
}

// appendPenalised appends those of so many evenly spaced parameters that are penalised.
func (l Layout) appendPenalised(indices []int, first, count, step int) []int {
	for k := range count {
		if index := first + k*step; l.factor(index) > 0 {
			indices = append(indices, index)
		}
	}
	return indices
}

func (l Layout) validate(lambda float64) error {
	if l.fault != nil {
		return l.fault
	}
	if !usableFactor(lambda) {
		return fmt.Errorf("lambda is %g; it must be finite and not negative", lambda)
	}
	if len(l.Widths) < 2 {
		return fmt.Errorf("the layout has widths %v; it needs at least inputs and outputs", l.Widths)
	}
	var size, inputs float64
	for _, width := range l.Widths {
		if width < 0 {
			return fmt.Errorf("the layout has a negative width in %v", l.Widths)
		}
		size, inputs = size+inputs*float64(width), float64(width)+1
	}
	if size > maxSize {
		return fmt.Errorf("the layout's widths %v make %g parameters; the limit is %d", l.Widths, size, maxSize)
	}
	if l.Columns != nil && len(l.Columns) != l.Widths[0] {
		return fmt.Errorf("the layout names the columns of %d inputs, but has %d", len(l.Columns), l.Widths[0])
	}
	if l.Factors == nil {
		return nil
	}
	return l.validateFactors(l.Factors)
}

func (l Layout) validateFactors(factors []float64) error {
	// The last biases may be left out.
	size, least := l.Size(), l.Size()
	if l.matrices != nil {
		least -= l.matrices[len(l.matrices)-1].Units
	} else if !l.plain {
		least -= l.Widths[l.layers()]
	}
	if len(factors) > size || len(factors) < least {
		return fmt.Errorf("there are %d penalty factors for %d parameters; give one for each weight and each bias", len(factors), size)
	}
	for index, factor := range factors {
		if !usableFactor(factor) {
			return fmt.Errorf("penalty factor %d is %g; it must be finite and not negative", index, factor)
		}
	}
	return nil
}

func usableFactor(v float64) bool { return v >= 0 && !math.IsInf(v, 0) }
