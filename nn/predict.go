package nn

import (
	"fmt"
	"sync"

	"github.com/crease/crease/internal/kernel"
)

// A predictor is the storage of one call of Predict.
type predictor struct {
	pass
	inputs kernel.Matrix
}

var predictors = sync.Pool{New: func() any { return new(predictor) }}

// Predict returns one column for each output, given one column for each input,
// all of the given number of rows. A classifier's outputs are logits.
//
// It is safe for concurrent use, and a row gives the same bits alone as in a batch.
func (n *Network) Predict(inputs [][]float64, rows int) ([][]float64, error) {
	if err := n.validateShape(); err != nil {
		return nil, err
	}
	if err := n.validateInputs(inputs, rows); err != nil {
		return nil, err
	}
	outputs, storage := make([][]float64, n.outputs()), make([]float64, n.outputs()*rows)
	for k := range outputs {
		outputs[k] = storage[k*rows : (k+1)*rows : (k+1)*rows]
	}
	p := predictors.Get().(*predictor)
	p.reshape(n)
	for first, step := 0, n.tileRows(rows); first < rows; first += step {
		count := min(step, rows-first)
		p.inputs.Resize(len(inputs)+1, kernel.Pad(count))
		packInputs(p.inputs, inputs, span{first: first, count: count})
		result := p.forward(n.Params, p.inputs)
		for k, column := range outputs {
			copy(column[first:], result.Row(k)[:count])
		}
	}
	p.network = nil
	predictors.Put(p)
	return outputs, nil
}

func (n *Network) validateInputs(inputs [][]float64, rows int) error {
	if len(inputs) != n.Widths[0] {
		return fmt.Errorf("the network takes %d inputs, but there are %d columns", n.Widths[0], len(inputs))
	}
	if rows < 0 {
		return fmt.Errorf("the number of rows is %d; it cannot be negative", rows)
	}
	for i, column := range inputs {
		if len(column) != rows {
			return fmt.Errorf("input column %d has %d values, but there are %d rows", i, len(column), rows)
		}
	}
	return nil
}
