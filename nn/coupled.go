package nn

import (
	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
)

// A coupling is the state of a loss that couples rows. One sweep gathers every
// row's outputs in a batch, the loss evaluates that, and a second sweep takes its
// slopes back through the network.
type coupling[T kernel.Float] struct {
	*objective[T]
	batch          losses.Batch
	gradientOfTile tileJob[T]
}

// coupled returns such a loss as the term φ. It has no minibatches.
func (o *objective[T]) coupled() optim.Problem {
	c := &coupling[T]{objective: o}
	c.gradientOfTile = o.differentiate(c.knownLoss)
	c.batch.Resize(len(o.data.Targets), o.network.Outputs(), 1+len(o.data.MoreTargets))
	c.batch.Weights = o.data.Weights
	copy(c.batch.Targets(0), o.data.Targets)
	for k, column := range o.data.MoreTargets {
		copy(c.batch.Targets(k+1), column)
	}
	return optim.Problem{
		Phi: func(grad, x []float64) (float64, error) {
			return c.run(call{params: x, sum: grad}, sized{"the gradient", grad, o.size})
		},
		PhiHessian: func(dst, x, v []float64) error {
			_, err := c.run(call{params: x, sum: dst, direction: v}, sized{"the product", dst, o.size}, sized{"the direction", v, o.size})
			return err
		},
	}
}

// run sets the call's sum to the gradient or, given a direction, to the Hessian's
// product with it.
func (c *coupling[T]) run(call call, arguments ...sized) (float64, error) {
	if err := c.checkCall(call, arguments); err != nil {
		return 0, err
	}
	c.turn.Lock()
	defer c.turn.Unlock()
	c.begin(call)
	if _, err := c.sweep(c.forwardOfTile, nil, nil); err != nil {
		return 0, err
	}
	if c.loss.Evaluate(&c.batch); call.direction == nil {
		return c.sweep(c.gradientOfTile, call.sum, nil)
	}
	losses.Curve(c.loss, &c.batch)
	return c.sweep(c.hessianOfTile, call.sum, nil)
}

func (c *coupling[T]) forwardOfTile(_ []float64, w *worker[T]) (float64, error) {
	t := w.tile
	outputs := w.forward(&c.params)
	for k := range outputs.Rows {
		kernel.Convert(t.of(c.batch.Outputs(k)), outputs.Row(k)[:t.count])
		t.addOffsets(t.of(c.batch.Outputs(k)))
	}
	if c.call.direction != nil {
		moved := w.run.Push(&c.params.Point, &c.direction.Point)
		for k := range moved.Rows {
			kernel.Convert(t.of(c.batch.Direction(k)), moved.Row(k)[:t.count])
		}
	}
	return 0, nil
}

// knownLoss is the tileCost that takes the tile's part of the evaluated batch.
func (c *coupling[T]) knownLoss(slopes, _ kernel.MatrixOf[T], w *worker[T]) (total float64) {
	c.weight(slopes, c.batch.Slopes, w)
	for i, value := range w.tile.of(c.batch.Values()) {
		total += value * w.tile.shares[i]
	}
	return total
}

func (c *coupling[T]) hessianOfTile(product []float64, w *worker[T]) (float64, error) {
	w.addCurvature(product, c.objective, c.knownLoss, func(change kernel.MatrixOf[T]) { c.weight(change, c.batch.Direction, w) })
	return 0, nil
}

// weight sets dst to the tile's part of some of the batch's columns, times the rows' shares.
func (c *coupling[T]) weight(dst kernel.MatrixOf[T], columns func(k int) []float64, w *worker[T]) {
	for k := range dst.Rows {
		w.scores.weight(dst.Row(k), w.tile.of(columns(k)), w.tile.shares)
	}
}
