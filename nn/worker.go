package nn

import (
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/kernel"
)

// A worker is the storage of one thread.
type worker[T kernel.Float] struct {
	run    layers.Run[T]
	tile   *tile[T] // the one under way
	packed tile[T]  // one that the sweeper does not keep
	scores scores[T]
	slopes kernel.MatrixOf[T] // of the cost by the outputs
	band   []float64          // scratch for the sparse inputs
}

// reset readies the worker for the results of splitInputs, keeping what storage it has.
func (w *worker[T]) reset(n *layers.Network, data *Data, sparse *sparseInputs) {
	if w.tile, w.packed.data, w.packed.sparse = &w.packed, data, sparse; sparse == nil {
		w.run.Reset(n, nil)
	} else {
		w.run.Reset(n, w)
	}
}

// forward returns the outputs for the tile.
func (w *worker[T]) forward(params *point[T]) kernel.MatrixOf[T] {
	return w.run.Forward(&params.Point, w.tile.inputs)
}

// score returns the cost of the tile's outputs, and sets the slopes.
func (w *worker[T]) score(cost tileCost[T], outputs kernel.MatrixOf[T]) float64 {
	w.slopes.Resize(outputs.Rows, outputs.Cols)
	return cost(w.slopes, outputs, w)
}

// addCurvature adds to product the tile's part of the Hessian of a cost, times the
// direction of the objective's call. curve turns a change of the outputs into that of the
// cost's slopes.
func (w *worker[T]) addCurvature(product []float64, o *objective[T], cost tileCost[T], curve func(change kernel.MatrixOf[T])) {
	params, direction := &o.params.Point, &o.direction.Point
	w.score(cost, w.forward(&o.params))
	w.run.Backward(params, w.slopes)
	change := w.run.Push(params, direction)
	curve(change)
	w.run.AddCurvature(product, params, direction, change)
}
