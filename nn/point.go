package nn

import (
	"slices"

	"github.com/crease/crease/internal/numeric/kernel"
)

// A point is a vector of parameters in the form that a pass reads.
type point[T kernel.Float] struct {
	dense []T       // those of the network without its sparse inputs
	table []float64 // the weights of the sparse inputs
	// byUnit, unless empty, is the first layer of dense with a row for each unit.
	byUnit []T

	split     []float64 // storage for dense, before it is converted
	converted []T       // and after
}

// load makes p stand for params, which it may keep.
func (p *point[T]) load(params []float64, sparse *sparseInputs) {
	if sparse != nil {
		if p.table == nil {
			p.table = kernel.Aligned(sparse.tableSize())
		}
		p.split = sparse.split(p.split, p.table, params)
		params = p.split
	}
	if same, ok := any(params).([]T); ok {
		p.dense = same
		return
	}
	if p.converted == nil {
		p.converted = kernel.AlignedOf[T](len(params))
	}
	kernel.Convert(p.converted, params)
	p.dense = p.converted
}

// transpose follows load, before so many rows. A unit's weights lie far apart in a
// wide first layer, which slows its product by a tenth; enough rows repay a copy.
func (p *point[T]) transpose(n *Network, rows int) {
	const leastRows, leastLines = 2000, 8
	inputs, units := n.Widths[0]+1, n.Widths[1]
	if p.byUnit = p.byUnit[:0]; rows < leastRows || units < leastLines*kernel.LanesOf[T]() {
		return
	}
	p.byUnit = slices.Grow(p.byUnit, inputs*units)[:inputs*units]
	for first := 0; first < inputs; first += kernel.LanesOf[T]() {
		for j := range units {
			for i := first; i < min(first+kernel.LanesOf[T](), inputs); i++ {
				p.byUnit[j*inputs+i] = p.dense[i*units+j]
			}
		}
	}
}
