package nn

import "github.com/crease/crease/internal/kernel"

// A point is a vector of parameters in the form that a pass reads.
type point[T kernel.Float] struct {
	dense []T       // those of the network without its sparse inputs
	table []float64 // the weights of the sparse inputs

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
