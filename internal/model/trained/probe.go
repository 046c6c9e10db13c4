package trained

import (
	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/kernel"
)

// A probe finds a model's outputs for some rows when a few of their inputs change.
type probe struct {
	model   *Model
	rows    int
	inputs  [][]float64
	network *layers.Probe
	changes kernel.Matrix
}

func newProbe(m *Model, in Inputs) *probe {
	var tile kernel.Matrix
	in.pack(&tile, 0, in.Rows)
	return &probe{model: m, rows: in.Rows, inputs: in.Dense, network: layers.NewProbe(m.frozen, tile)}
}

// outputs returns the Outputs with the given columns for the inputs at some places.
func (p *probe) outputs(places []int, columns [][]float64) [][]float64 {
	p.changes.Resize(len(places), kernel.Pad(p.rows))
	for k, place := range places {
		floats.SubTo(p.changes.Row(k)[:p.rows], columns[k], p.inputs[place])
	}
	result := p.network.Outputs(places, p.changes)
	outputs := newColumns(result.Rows, p.rows)
	for k, column := range outputs {
		copy(column, result.Row(k))
	}
	p.model.toOwnUnits(outputs)
	return outputs
}
