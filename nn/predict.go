package nn

import "sync"

// A predictor is the storage of one call of Predict.
type predictor struct {
	pass[float64]
	data   Data
	packed tile[float64]
}

var predictors = sync.Pool{New: func() any { return new(predictor) }}

// Predict returns one column for each output, given one column for each input,
// all of the given number of rows. A classifier's outputs are logits.
//
// It is safe for concurrent use, and a row gives the same bits alone as in a batch.
func (n *Network) Predict(inputs [][]float64, rows int) ([][]float64, error) {
	return n.predict(Data{Inputs: inputs}, rows)
}

// PredictData is Predict for the inputs of data, which may be sparse. There is a
// row for each of its Targets, and its Offsets are not added.
func (n *Network) PredictData(data Data) ([][]float64, error) {
	return n.predict(data, len(data.Targets))
}

func (n *Network) predict(data Data, rows int) ([][]float64, error) {
	if err := n.validateShape(); err != nil {
		return nil, err
	}
	if err := data.checkShape(n.Widths[0], rows); err != nil {
		return nil, err
	}
	outputs, storage := make([][]float64, n.outputs()), make([]float64, n.outputs()*rows)
	for k := range outputs {
		outputs[k] = storage[k*rows : (k+1)*rows : (k+1)*rows]
	}
	p := predictors.Get().(*predictor)
	p.network, p.data, p.packed.sparse = splitInputs(n, data, false)
	p.reshape(p.network)
	p.tile, p.packed.data = &p.packed, &p.data
	var params point[float64]
	params.load(n.Params, p.packed.sparse)
	for first, step := 0, tileRows[float64](p.network, rows); first < rows; first += step {
		p.tile.packInputs(span{first: first, count: min(step, rows-first)})
		result := p.forward(&params)
		for k, column := range outputs {
			copy(p.tile.of(column), result.Row(k))
		}
	}
	p.network, p.data, p.packed.sparse = nil, Data{}, nil
	predictors.Put(p)
	return outputs, nil
}
