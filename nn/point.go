package nn

import (
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/kernel"
)

// A point is a vector of parameters in the form that the layers read: those of the
// network without its sparse inputs, and a table for these.
type point[T kernel.Float] struct {
	layers.Point[T]
	split []float64
}

// load makes p stand for params, which it may keep.
func (p *point[T]) load(params []float64, sparse *sparseInputs) {
	if sparse != nil {
		if len(p.Table) != sparse.tableSize() {
			p.Table = kernel.Aligned(sparse.tableSize())
		}
		p.split = sparse.split(p.split, p.Table, params)
		params = p.split
	}
	p.Load(params)
}
