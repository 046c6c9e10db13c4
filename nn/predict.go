package nn

import (
	"sync"

	"github.com/crease/crease/internal/model/layers"
)

// A predictor is the storage of one call of Predict.
type predictor struct {
	worker[float64]
	data Data
}

// rowsToSkipZeros repay the time that it takes to list the weights that are not zero.
const rowsToSkipZeros = 256

var predictors = sync.Pool{New: func() any { return new(predictor) }}

// Predict returns one column for each output, given one column for each input,
// all of the given number of rows. A classifier's outputs are logits.
//
// It is safe for concurrent use, and a row gives the same bits alone as in a batch.
func (s *Stack) Predict(inputs [][]float64, rows int) ([][]float64, error) {
	return s.predict(Data{Inputs: inputs}, rows)
}

// PredictData is Predict for the inputs of data, which may be sparse. There is a
// row for each of its Targets, and its Offsets are not added.
func (s *Stack) PredictData(data Data) ([][]float64, error) {
	return s.predict(data, len(data.Targets))
}

func (s *Stack) predict(data Data, rows int) ([][]float64, error) {
	n := s.core()
	if err := n.Check(); err != nil {
		return nil, err
	}
	if err := data.checkShape(n.Inputs(), rows); err != nil {
		return nil, err
	}
	outputs, storage := make([][]float64, n.Outputs()), make([]float64, n.Outputs()*rows)
	for k := range outputs {
		outputs[k] = storage[k*rows : (k+1)*rows : (k+1)*rows]
	}
	p := predictors.Get().(*predictor)
	n, data, sparse := splitInputs(n, data, false)
	var params point[float64]
	if params.load(s.Params, sparse); sparse == nil && rows >= rowsToSkipZeros {
		frozen := s.core().Frozen()
		n, params.Point = frozen.Network(), *frozen.Point()
	}
	p.data = data
	p.reset(n, &p.data, sparse)
	for first, step := 0, layers.TileRows[float64](n, rows); first < rows; first += step {
		p.tile.packInputs(span{first: first, count: min(step, rows-first)})
		result := p.forward(&params)
		for k, column := range outputs {
			copy(p.tile.of(column), result.Row(k))
		}
	}
	p.data, p.packed.sparse = Data{}, nil
	predictors.Put(p)
	return outputs, nil
}
