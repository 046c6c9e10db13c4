package trained

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/kernel"
)

// A probe finds a model's outputs for some rows when a few of their inputs
// change. It keeps the first two layers' sums and corrects only the terms that
// move, so its cost does not grow with the number of other inputs or their steps.
type probe struct {
	model  *Model
	inputs [][]float64
	// first and second are those layers' sums, and hidden the units between them.
	first, hidden, second kernel.Matrix
	workspace
}

func newProbe(m *Model, in Inputs) *probe {
	p, layers := &probe{model: m, inputs: in.Dense}, m.pruned.Layers
	layers[0].apply(&p.first, p.tile(in, 0, in.Rows), in.Rows)
	if len(layers) > 1 {
		p.hidden.Resize(p.first.Rows, p.first.Cols)
		m.pruned.activation()(p.hidden.Data, p.first.Data)
		layers[1].apply(&p.second, byRows(p.hidden), in.Rows)
	}
	return p
}

// outputs returns the Outputs with the given columns for the inputs at some places.
func (p *probe) outputs(places []int, columns [][]float64) [][]float64 {
	network, rows := p.model.pruned, p.first.Rows
	start, kept := 0, p.first
	if len(network.Layers) > 1 {
		start, kept = 1, p.second
	}
	sums := &p.units[0]
	sums.Resize(rows, kept.Cols)
	copy(sums.Data, kept.Data)
	if start == 0 {
		for k, place := range places {
			for i, value := range columns[k] {
				network.Layers[0].addFrom(sums.Row(i), place, value-p.inputs[place][i])
			}
		}
	} else {
		p.correctSecond(*sums, places, columns)
	}
	outputs := newColumns(network.Widths()[len(network.Layers)], rows)
	transpose(outputs, 0, network.forwardFrom(&p.workspace, start))
	p.model.toOwnUnits(outputs)
	return outputs
}

// correctSecond adds to the second layer's sums the changes of the hidden units
// that the inputs reach.
func (p *probe) correctSecond(sums kernel.Matrix, places []int, columns [][]float64) {
	first, second := &p.model.pruned.Layers[0], &p.model.pruned.Layers[1]
	var reached []int32
	for _, place := range places {
		units, _ := first.From(place)
		reached = append(reached, units...)
	}
	slices.Sort(reached)
	if reached = slices.Compact(reached); reached == nil {
		return
	}
	moved := &p.units[1] // a row for each unit that is reached
	moved.Resize(len(reached), kernel.Pad(sums.Rows))
	clear(moved.Data)
	for k, place := range places {
		units, weights := first.From(place)
		change := floats.SubTo(p.reserveInputs(sums.Rows), columns[k], p.inputs[place])
		for j, unit := range units {
			at, _ := slices.BinarySearch(reached, unit)
			floats.AddScaled(moved.Row(at)[:sums.Rows], weights[j], change)
		}
	}
	addUnits := func(factor float64, m kernel.Matrix) {
		for i := range sums.Rows {
			row := m.Row(i)
			for at, unit := range reached {
				moved.Data[at*moved.Cols+i] += factor * row[unit]
			}
		}
	}
	addUnits(1, p.first)
	p.model.pruned.activation()(moved.Data, moved.Data)
	addUnits(-1, p.hidden)

	var onward kernel.Matrix
	onward.Resize(len(reached), sums.Cols)
	for at, unit := range reached {
		second.addFrom(onward.Row(at), int(unit), 1)
	}
	kernel.AddProduct(sums, kernel.Strided{Data: moved.Data, RowStep: 1, ColStep: moved.Cols}, onward)
}
