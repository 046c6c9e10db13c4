package nn

import (
	"context"
	"fmt"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
)

// MaxJacobian bounds rows × outputs × parameters for a loss with kinks. An
// optimizer stores that many numbers: 2 GiB at the limit.
const MaxJacobian = 1 << 28

// checkJacobian reports whether a network's Jacobian on so many rows is within the limit.
func checkJacobian(n *layers.Network, loss Loss, rows int) error {
	if entries := float64(rows) * float64(n.Outputs()) * float64(len(n.Params)); entries > MaxJacobian {
		return fmt.Errorf(
			"%s loss on %d rows and %d parameters needs a Jacobian of %.1f GiB, and the limit is %d GiB; use a smooth loss such as huber, fewer rows or a smaller network",
			loss.Name(), rows, len(n.Params), entries*8/(1<<30), MaxJacobian*8>>30)
	}
	return nil
}

// An outputMap is an objective whose F is the outputs. Its inputs are all dense,
// as its Jacobian is.
type outputMap struct{ *objective[float64] }

// composite returns the loss as H(F(x)), where F is the outputs for every row.
func (o outputMap) composite(loss losses.Kinked) (optim.Problem, error) {
	rows, outputs := len(o.data.Targets), o.network.Outputs()
	blocks, err := losses.Blocks(loss, outputs, o.data.Truth())
	if err != nil {
		return optim.Problem{}, err
	}
	components := rows * outputs
	values, jacobian, pullback := o.outputsOfTile, o.jacobianOfTile, o.differentiate(o.weighOutputs)
	return optim.Problem{Standardized: true, H: blocks, F: &optim.Map{
		Outputs: components,
		Eval: func(_ context.Context, z, x []float64) error {
			_, err := o.run(values, call{params: x, vector: z}, sized{"F", z, components})
			return err
		},
		Jacobian: func(dst, x []float64) error {
			_, err := o.run(jacobian, call{params: x, vector: dst}, sized{"the Jacobian", dst, components * o.size})
			return err
		},
		Pullback: func(dst, x, d []float64) error {
			_, err := o.run(pullback, call{params: x, sum: dst, vector: d},
				sized{"the product", dst, o.size}, sized{"the multiplier", d, components})
			return err
		},
	}}, nil
}

func (o outputMap) outputsOfTile(_ []float64, w *worker[float64]) (float64, error) {
	t := w.tile
	outputs := w.forward(&o.params)
	z := o.call.vector[t.first*outputs.Rows:]
	for k := range outputs.Rows {
		t.addOffsets(outputs.Row(k))
		for i, output := range outputs.Row(k)[:t.count] {
			z[i*outputs.Rows+k] = output
		}
	}
	return 0, nil
}

// weighOutputs is the tileCost whose gradient is the pullback of the call's vector. Its
// value is not needed.
func (o outputMap) weighOutputs(slopes, _ kernel.Matrix, w *worker[float64]) float64 {
	clear(slopes.Data)
	d := o.call.vector[w.tile.first*slopes.Rows:]
	for k := range slopes.Rows {
		row := slopes.Row(k)[:w.tile.count]
		for i := range row {
			row[i] = d[i*slopes.Rows+k]
		}
	}
	return 0
}

// jacobianOfTile goes back from each output in turn, for all the rows at once.
func (o outputMap) jacobianOfTile(_ []float64, w *worker[float64]) (float64, error) {
	t, outputs := w.tile, w.forward(&o.params)
	w.slopes.Resize(outputs.Rows, outputs.Cols)
	for k := range outputs.Rows {
		clear(w.slopes.Data)
		kernel.Fill(w.slopes.Row(k), 1)
		w.run.Backward(&o.params.Point, w.slopes)
		for i := range t.count {
			layers.RowGradient(&w.run, o.call.vector[((t.first+i)*outputs.Rows+k)*o.size:], i)
		}
	}
	return 0, nil
}
