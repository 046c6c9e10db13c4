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
	batch losses.Batch
}

// coupled returns such a loss as the term φ. It has no minibatches.
func (o *objective[T]) coupled() optim.Problem {
	c := &coupling[T]{objective: o}
	c.batch.Resize(len(o.data.Targets), o.network.outputs(), 1+len(o.data.MoreTargets))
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
	if c.loss.Evaluate(&c.batch); call.direction != nil {
		losses.Curve(c.loss, &c.batch)
	}
	return c.sweep(c.backwardOfTile, call.sum, nil)
}

func (c *coupling[T]) forwardOfTile(_ []float64, w *worker[T]) (float64, error) {
	t := w.tile
	outputs := w.forward(&c.params)
	for k := range outputs.Rows {
		kernel.Convert(t.of(c.batch.Outputs(k)), outputs.Row(k)[:t.count])
		t.addOffsets(t.of(c.batch.Outputs(k)))
	}
	if c.call.direction != nil {
		moved := w.tangents.forward(&w.pass, &c.params, &c.direction)
		for k := range moved.Rows {
			kernel.Convert(t.of(c.batch.Direction(k)), moved.Row(k)[:t.count])
		}
	}
	return 0, nil
}

func (c *coupling[T]) backwardOfTile(sum []float64, w *worker[T]) (total float64, _ error) {
	t, params, direction := w.tile, &c.params, &c.direction
	weight := func(dst kernel.MatrixOf[T], columns func(k int) []float64) {
		for k := range dst.Rows {
			w.scores.weight(dst.Row(k), t.of(columns(k)), t.shares)
		}
	}
	w.forward(params)
	weight(w.outputDelta(), c.batch.Slopes)
	w.backward(params)
	if c.call.direction != nil {
		weight(w.tangents.forward(&w.pass, params, direction), c.batch.Direction)
		w.tangents.backward(sum, &w.pass, params, direction)
		return 0, nil
	}
	w.addGradient(sum)
	for i, value := range t.of(c.batch.Values()) {
		total += value * t.shares[i]
	}
	return total, nil
}
