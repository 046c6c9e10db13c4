package crease

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// A Target is what FitMatrix predicts. Each slice but Values may be nil, and has
// an entry for each row.
type Target struct {
	// Values holds numbers, survival times or, under a loss for classes such as
	// losses.Logistic, the classes' numbers.
	Values []float64
	// More holds further targets to predict with the same network.
	More [][]float64
	// Events is 1 where a survival time ended in the event, and 0 where it did not.
	Events []float64
	// Exposure is what a count or an amount is proportional to.
	Exposure []float64
	// Weights holds the rows' weights.
	Weights []float64
}

// FitMatrix is [Fit] for numbers in memory, with a row of x for each case. Nothing
// is guessed: every column is one input, named x1, x2, …, and the loss says
// whether the target is a class. NaN in x is a missing value. A matrix that is a
// mat.NonZeroDoer stays sparse. [Model.PredictMatrix] takes the same columns.
func FitMatrix(ctx context.Context, x mat.Matrix, target Target, options *Options) (*Result, error) {
	if x == nil {
		return nil, errors.New("the matrix is nil")
	}
	rows, _ := x.Dims()
	columns, err := matrixColumns(x)
	if err != nil {
		return nil, err
	}
	add := func(field, name string, values []float64) string {
		if values == nil && field != "Values" {
			return ""
		}
		if row := slices.IndexFunc(values, math.IsNaN); row >= 0 {
			err = cmp.Or(err, fmt.Errorf("row %d of Target.%s is NaN; leave that row out", row, field))
		} else if len(values) != rows {
			err = cmp.Or(err, fmt.Errorf("there are %d values in Target.%s, but the matrix has %d rows", len(values), field, rows))
		}
		columns = append(columns, datasets.NumberColumn(name, values))
		return name
	}
	roles := datasets.Roles{AsGiven: true, Task: datasets.Regression, Target: add("Values", "y", target.Values)}
	for k, values := range target.More {
		roles.Target += "," + add("More", "y"+strconv.Itoa(k+2), append([]float64{}, values...))
	}
	roles.Event, roles.Exposure = add("Events", "event", target.Events), add("Exposure", "exposure", target.Exposure)
	if roles.Weights = add("Weights", "weight", target.Weights); err != nil {
		return nil, err
	}
	o := cmp.Or(options, new(Options))
	if o.Loss != nil && losses.TraitsOf(o.Loss).Kind == losses.Classes || o.Loss == nil && o.Init.Classes() != nil {
		roles.Task = datasets.Classification
	}
	table, err := datasets.NewTable(columns...)
	if err != nil {
		return nil, err
	}
	if row := slices.IndexFunc(target.Values, func(v float64) bool { return v != math.Trunc(v) }); row >= 0 && roles.Task == datasets.Classification {
		return nil, fmt.Errorf("row %d of Target.Values is %g, but a class must be a whole number; for amounts, change Options.Loss", row, target.Values[row])
	}
	data, err := datasets.Prepare(table, roles)
	if err != nil {
		return nil, err
	}
	if o.Splits != nil && data.Len() < rows {
		return nil, errors.New("rows of weight 0 would shift those of Options.Splits; leave them out of the matrix")
	}
	return Fit(ctx, data, options)
}

// matrixColumns copies a matrix's columns, and only the nonzeros of a sparse one.
func matrixColumns(x mat.Matrix) (columns []*datasets.Column, err error) {
	rows, count := x.Dims()
	name := func(j int) string { return "x" + strconv.Itoa(j+1) }
	columns = make([]*datasets.Column, count)
	sparse, isSparse := x.(mat.NonZeroDoer)
	if !isSparse {
		for j := range columns {
			columns[j] = datasets.NumberColumn(name(j), mat.Col(nil, j, x))
		}
		return columns, nil
	}
	// Counting first spares the copies that growing lists would leave behind.
	sizes, stored := make([]int, count), make([]datasets.SparseColumn, count)
	sparse.DoNonZero(func(_, j int, _ float64) { sizes[j]++ })
	for j, size := range sizes {
		stored[j] = datasets.SparseColumn{Rows: make([]int32, 0, size), Values: make([]float64, 0, size)}
	}
	sparse.DoNonZero(func(i, j int, value float64) {
		stored[j].Rows, stored[j].Values = append(stored[j].Rows, int32(i)), append(stored[j].Values, value)
	})
	for j := 0; j < count && err == nil; j++ {
		columns[j], err = datasets.SparseNumberColumn(name(j), rows, byRow(stored[j]))
	}
	return columns, err
}

// byRow orders a column's entries, which a sparse matrix may list in any order.
func byRow(c datasets.SparseColumn) (sorted datasets.SparseColumn) {
	if slices.IsSorted(c.Rows) {
		return c
	}
	order := make([]int, len(c.Rows))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(c.Rows[a], c.Rows[b]) })
	for _, k := range order {
		sorted.Rows, sorted.Values = append(sorted.Rows, c.Rows[k]), append(sorted.Values, c.Values[k])
	}
	return sorted
}

// A LinearFit is a linear model at one λ. X holds the weights that leave each input
// in turn, and then the biases.
type LinearFit struct {
	optim.State
	// Optimizer names the method that ended the fit, such as "ms" or "coordinate descent".
	Optimizer string
}

// LinearPath fits a linear model at each λ, starting from the solution at the one
// before, so falling λs are quickest. Unlike [FitMatrix] it takes the columns as they
// are, with no copy, scaling or validation, and works on one thread.
//
// The settings may be nil. Their tolerance and limits hold for each fit, and their
// Recorder is not called.
func LinearPath(ctx context.Context, data nn.Data, loss nn.Loss, r regularizers.Regularizer, lambdas []float64, settings *optim.Settings) ([]LinearFit, error) {
	var fits []LinearFit
	err := training.LinearPath(ctx, data, loss, r, lambdas, *cmp.Or(settings, new(optim.Settings)), func(state optim.State, method string) {
		fits = append(fits, LinearFit{state, method})
	})
	return fits, err
}
