package main

import (
	"errors"
	"path/filepath"
	"slices"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// errNoData skips a comparison for want of a public file.
var errNoData = errors.New("skipped: give -data, -tables and -images, the folders that hold the public files")

// publicTable reads a file from the folder of -data or -tables.
func publicTable(folder, name string) (*datasets.Table, error) {
	if folder == "" {
		return nil, errNoData
	}
	return datasets.ReadFile(filepath.Join(folder, name), datasets.ReadOptions{})
}

// standardised returns a table as the matrix of a regression, and its encoding.
func standardised(table *datasets.Table, target string) (nn.Data, *datasets.Encoding, error) {
	data, err := datasets.Prepare(table, datasets.Roles{Target: target, Task: datasets.Regression})
	if err != nil {
		return nn.Data{}, nil, err
	}
	encoding, err := data.Learn(nil, datasets.ScaleAll)
	if err != nil {
		return nn.Data{}, nil, err
	}
	matrix, err := encoding.Encode(nil, data, nil)
	if err != nil {
		return nn.Data{}, nil, err
	}
	return nn.Data(*matrix), encoding, nil
}

// writeData stores the columns, the targets and any further values, in that order.
func (b *bench) writeData(data nn.Data, more ...[]float64) (string, error) {
	return b.writeFloats(slices.Concat(data.Inputs, [][]float64{data.Targets}, more)...)
}

// lassoProblem is a network's squared loss on one thread, with an L1 penalty.
func lassoProblem(network *nn.Network, data nn.Data, lambda float64) (optim.Problem, error) {
	problem, err := network.Problem(data, nn.Squared{}, 1)
	if err == nil {
		problem.Penalty, err = regularizers.L1{}.Penalty(regularizers.Layout{Widths: network.Widths}, lambda)
	}
	return problem, err
}
