package regularizers

import (
	"fmt"
	"math"

	"github.com/crease/crease/piecewise"
)

// A Regularizer is a family of penalties on a network's weights.
type Regularizer interface {
	// Name describes the regularizer and its settings in a few words.
	Name() string
	// Penalty returns the penalty at strength lambda as a function of the
	// network's parameters. Call it through [Build], which leaves out the weights
	// whose factor is 0 even if the method does not.
	Penalty(layout Layout, lambda float64) (piecewise.Function, error)
}

// A Layout says where the weights are among a network's parameters. Layer after
// layer, these are the weights and then the biases, and the weight from input i
// to output j of a layer is its entry i·outputs + j.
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

	plain bool // it is a Vector, and has no bias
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

// weights lists the penalised weights of the layers from the given one on.
func (l Layout) weights(fromLayer int) []int {
	indices := make([]int, 0, l.Size())
	for layer := fromLayer; layer < l.layers(); layer++ {
		for i := range l.Widths[layer] {
			indices = l.appendOutgoing(indices, layer, i)
		}
	}
	return indices
}

// appendOutgoing appends the penalised weights that leave input i of a layer.
func (l Layout) appendOutgoing(indices []int, layer, i int) []int {
	first := l.Index(layer, i, 0)
	for index := first; index < first+l.Widths[layer+1]; index++ {
		if l.factor(index) > 0 {
			indices = append(indices, index)
		}
	}
	return indices
}

func (l Layout) validate(lambda float64) error {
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
	last := l.layers() - 1
	if size := l.Size(); len(factors) > size || len(factors) < l.Index(last, l.Widths[last], 0) {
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

// None is the absence of a penalty.
type None struct{}

// Name implements Regularizer.
func (None) Name() string { return "none" }

// Penalty implements Regularizer.
func (None) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	return nil, layout.validate(lambda)
}
