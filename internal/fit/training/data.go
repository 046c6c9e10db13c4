package training

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/nn"
)

// overheadRows is a method's own work on a weight, as a number of rows.
const overheadRows = 60

// Cost estimates the work of one evaluation and the method's step, in the
// multiply-adds of a forward pass. It depends on shapes alone, so that a budget
// of work gives the same result on every machine.
func Cost(network *layers.Network, data nn.Data) float64 {
	const activation, fixed = 16, 100_000
	rows := float64(len(data.Targets))
	stored := rows * float64(network.Inputs())
	for _, column := range data.Sparse {
		if column != nil && network.Entry() != nil {
			stored -= rows - min(sparseSlowdown*float64(len(column.Rows)), rows)
		}
	}
	// With few units the time goes into fetching the inputs.
	cost := fixed + 4*stored
	for _, s := range network.Sites() {
		products := rows * float64(s.Products())
		if s == network.Entry() {
			products = stored * float64(s.Out.Size())
		}
		cost += products + rows*activation*float64(s.Out.Size()) + overheadRows*float64(s.Rows()*s.Out.Channels)
	}
	return cost
}

// sparseSlowdown is how many dense entries cost as much as a sparse one.
const sparseSlowdown = 8

// Moments returns the weighted mean and variance of an input.
func Moments(data nn.Data, input int) (mean, variance float64) {
	if data.Sparse == nil || data.Sparse[input] == nil {
		return stat.PopMeanVariance(data.Inputs[input], data.Weights)
	}
	column, total := data.Sparse[input], float64(len(data.Targets))
	if data.Weights != nil {
		total = floats.Sum(data.Weights)
	}
	var sum, squares float64
	for k, row := range column.Rows {
		weight, offset := 1.0, column.Values[k]-column.Rest
		if data.Weights != nil {
			weight = data.Weights[row]
		}
		sum, squares = sum+weight*offset, squares+weight*offset*offset
	}
	return column.Rest + sum/total, max(squares/total-sum*sum/(total*total), 0)
}

// Outputs returns a column for each of a network's outputs on the data. It skips
// the inputs and units that have no weights.
func Outputs(network *layers.Network, data nn.Data) ([][]float64, error) {
	if network.Linear() && network.Outputs() == 1 && data.Sparse != nil {
		return [][]float64{sumColumns(network.Params, data)}, nil
	}
	pruned, inputs := network.Prune()
	return (*nn.Stack)(pruned).PredictData(data.Select(inputs))
}

// sumColumns returns a linear model's outputs. For one product, arranging sparse
// columns by rows would cost several times as much as adding them up.
func sumColumns(params []float64, data nn.Data) []float64 {
	outputs, constant := make([]float64, len(data.Targets)), params[len(data.Inputs)]
	for i, weight := range params[:len(data.Inputs)] {
		switch column := data.Sparse[i]; {
		case weight == 0:
		case column == nil:
			kernel.AddScaled(outputs, weight, data.Inputs[i])
		default:
			kernel.SparseAdd(outputs, weight, column.Rows, column.Values, column.Rest)
			constant += weight * column.Rest
		}
	}
	floats.AddConst(constant, outputs)
	return outputs
}
