package training

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/nn"
)

// overheadRows is a method's own work on a weight, as a number of rows.
const overheadRows = 60

// Cost estimates the work of one evaluation and the method's step, in the
// multiply-adds of a forward pass. It depends on shapes alone, so that a budget
// of work gives the same result on every machine.
func Cost(widths []int, data nn.Data) float64 {
	const activation, fixed = 16, 100_000
	rows := float64(len(data.Targets))
	stored := rows * float64(widths[0])
	for _, column := range data.Sparse {
		if column != nil {
			stored -= rows - min(sparseSlowdown*float64(len(column.Rows)), rows)
		}
	}
	cost := fixed + float64(widths[1])*(stored+overheadRows*float64(widths[0]))
	for l := 1; l < len(widths); l++ {
		cost += rows * activation * float64(widths[l])
		if l > 1 {
			cost += (rows + overheadRows) * float64(widths[l-1]*widths[l])
		}
	}
	// With few units the time goes into fetching the inputs.
	return cost + 4*stored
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
func Outputs(network *nn.Network, data nn.Data) ([][]float64, error) {
	if network.Layers() == 1 && network.Widths[1] == 1 && data.Sparse != nil {
		return [][]float64{sumColumns(network.Params, data)}, nil
	}
	pruned, inputs := network.Prune()
	return pruned.PredictData(data.Select(inputs))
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
