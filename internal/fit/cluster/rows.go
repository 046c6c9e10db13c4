package cluster

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/model/shares"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

// Rows are the training rows of all the ranks. They implement training.Remote.
//
// The leader knows the targets of the first gatheredRows of them, which in the data
// that Encode returns stand for all. Of the inputs it has only tokens.
type Rows struct {
	Len int
	// Sample lists the rows of the leader's dataset that were drawn at random.
	Sample []int

	job     *Job
	data    *datasets.Dataset
	threads int
	known   int       // how many rows Encode was asked for
	targets []float64 // of those rows
	posed   *posing   // the problem that the ranks have now
}

var _ training.Remote = (*Rows)(nil)

type rowsKey struct{}

// WithRows returns a context in which crease.Fit trains on the rows, given the dataset
// that came with them. It keeps a type that users cannot make out of Fit's options.
func WithRows(ctx context.Context, rows *Rows) context.Context {
	return context.WithValue(ctx, rowsKey{}, rows)
}

// RowsIn returns the context's rows, or nil.
func RowsIn(ctx context.Context) *Rows {
	rows, _ := ctx.Value(rowsKey{}).(*Rows)
	return rows
}

// Job returns that which holds the rows.
func (r *Rows) Job() *Job { return r.job }

// Token stands for the numbered input of every share's Data.
func Token(input int) []float64 { return []float64{float64(input)} }

func inputsOf(data nn.Data) []int {
	inputs := make([]int, len(data.Inputs))
	for k, token := range data.Inputs {
		inputs[k] = int(token[0])
	}
	return inputs
}

// Learn is Dataset.Learn on all the rows. d is the leader's, perhaps with derived inputs.
func (r *Rows) Learn(d *datasets.Dataset, scaling datasets.Scaling) (*datasets.Encoding, error) {
	e, err := d.Learn(nil, scaling)
	if err != nil {
		return nil, err
	}
	whole, err := merged(learn.Ask(r.job, e))
	if err == nil {
		tables.Relearn(d, e, whole)
	}
	return e, err
}

var learn = NewQuestion(func(s *Share, e *datasets.Encoding) ([]shares.Moments, error) {
	if s.Empty() {
		return nil, nil
	}
	return tables.Moments(s.dataset, e)
})

func merged(parts [][]shares.Moments, err error) (whole []shares.Moments, _ error) {
	for _, part := range parts {
		if len(whole) == 0 {
			whole = make([]shares.Moments, len(part))
		}
		for k := range part {
			whole[k] = whole[k].Add(part[k])
		}
	}
	return whole, err
}

// Encode has the ranks turn their tables into encoded rows, which can be done only
// once. It returns the data that stands for them.
func (r *Rows) Encode(e *datasets.Encoding) (data nn.Data, err error) {
	truths, err := encode.Ask(r.job, encoding{e, r.known})
	if err != nil {
		return data, err
	}
	truths = slices.DeleteFunc(truths, func(t losses.Truth) bool { return len(t.Targets) == 0 })
	data.Targets = joined(truths, func(t losses.Truth) []float64 { return t.Targets })
	data.Weights = joined(truths, func(t losses.Truth) []float64 { return t.Weights })
	data.Offsets = joined(truths, func(t losses.Truth) []float64 { return t.Offsets })
	for k := range e.MoreTargets {
		data.MoreTargets = append(data.MoreTargets, joined(truths, func(t losses.Truth) []float64 { return t.MoreTargets[k] }))
	}
	for input := range e.Inputs {
		data.Inputs = append(data.Inputs, Token(input))
	}
	r.targets = data.Targets
	return data, nil
}

// joined puts a column of each part under one another. It is nil if theirs are.
func joined[T any](parts []T, column func(T) []float64) []float64 {
	var columns [][]float64
	for _, part := range parts {
		columns = append(columns, column(part))
	}
	return slices.Concat(columns...)
}

type encoding struct {
	Encoding *datasets.Encoding
	Known    int
}

var encode = NewQuestion(func(s *Share, q encoding) (losses.Truth, error) {
	if s.Empty() {
		return losses.Truth{}, nil
	}
	m, err := tables.Consume(s.dataset, q.Encoding, s.order)
	if err != nil {
		return losses.Truth{}, err
	}
	s.Data, s.table, s.dataset, s.order = nn.Data(*m), nil, nil, nil
	return s.Data.Select(nil).Prefix(s.among(q.Known)).Truth(), nil
})

// Rescale subtracts a centre from the ranks' encoded targets, and divides them by a scale.
func (r *Rows) Rescale(center, scale float64) error {
	_, err := rescale.Ask(r.job, units{center, scale})
	return err
}

type units struct{ Center, Scale float64 }

var rescale = NewQuestion(func(s *Share, u units) (done, error) {
	floats.AddConst(-u.Center, s.Data.Targets)
	floats.Scale(1/u.Scale, s.Data.Targets)
	return true, nil
})

// Column returns an input's values in the known rows.
func (r *Rows) Column(input int) ([]float64, error) {
	parts, err := gatherColumn.Ask(r.job, selection{Inputs: []int{input}, Rows: r.known})
	return slices.Concat(parts...), err
}

// A selection is some inputs of the first so many rows.
type selection struct {
	Inputs []int
	Rows   int
}

// selected returns the share's part of a selection, which may have no rows.
func (s *Share) selected(q selection) nn.Data {
	if s.among(q.Rows) == 0 {
		return nn.Data{}
	}
	return s.Data.Select(q.Inputs).Prefix(s.among(q.Rows))
}

// selection describes data that came from Encode's.
func (r *Rows) selection(data nn.Data) selection {
	if len(data.Targets) == len(r.targets) {
		return selection{inputsOf(data), r.Len}
	}
	return selection{inputsOf(data), len(data.Targets)}
}

var gatherColumn = NewQuestion(func(s *Share, q selection) ([]float64, error) {
	switch data := s.selected(q); {
	case data.Targets == nil:
		return nil, nil
	case data.Sparse != nil && data.Sparse[0] != nil:
		return data.Sparse[0].Dense(len(data.Targets)), nil
	default:
		return data.Inputs[0], nil
	}
})

// Outputs is training.Outputs for all the known rows.
func (r *Rows) Outputs(network *layers.Network, data nn.Data) ([][]float64, error) {
	parts, err := predict.Ask(r.job, prediction{shapeOf(network), network.Params, selection{inputsOf(data), r.known}})
	if err != nil {
		return nil, err
	}
	parts = slices.DeleteFunc(parts, func(part [][]float64) bool { return len(part) == 0 })
	outputs := make([][]float64, len(parts[0]))
	for k := range outputs {
		outputs[k] = joined(parts, func(part [][]float64) []float64 { return part[k] })
	}
	return outputs, nil
}

type prediction struct {
	Shape     shape
	Params    []float64
	Selection selection
}

var predict = NewQuestion(func(s *Share, q prediction) ([][]float64, error) {
	data := s.selected(q.Selection)
	if data.Targets == nil {
		return nil, nil
	}
	network, err := q.Shape.network()
	if err != nil {
		return nil, err
	}
	return training.Outputs(network.With(q.Params), data)
})

// Likeness returns two rows whose inputs and target have the means and the
// deviations of the data's.
func (r *Rows) Likeness(data nn.Data) (likeness nn.Data, err error) {
	whole, err := merged(measure.Ask(r.job, r.selection(data)))
	if err != nil {
		return likeness, err
	}
	for _, m := range whole {
		likeness.Inputs = append(likeness.Inputs, []float64{m.Mean - m.Deviation, m.Mean + m.Deviation})
	}
	likeness.Inputs, likeness.Targets = likeness.Inputs[:len(data.Inputs)], likeness.Inputs[len(data.Inputs)]
	return likeness, nil
}

var measure = NewQuestion(func(s *Share, q selection) (all []shares.Moments, _ error) {
	data := s.selected(q)
	if data.Targets == nil {
		return nil, nil
	}
	weight := weightOf(data)
	add := func(mean, variance float64) {
		all = append(all, shares.Moments{Total: weight, Present: weight, Mean: mean, Deviation: math.Sqrt(max(variance, 0))})
	}
	for input := range data.Inputs {
		add(training.Moments(data, input))
	}
	add(stat.PopMeanVariance(data.Targets, data.Weights))
	return all, nil
})

func weightOf(data nn.Data) float64 {
	if data.Weights == nil {
		return float64(len(data.Targets))
	}
	return floats.Sum(data.Weights)
}

// Covariance implements training.Remote.
func (r *Rows) Covariance(data nn.Data) (means, covariance []float64) {
	n := len(data.Inputs) + 1 + len(data.MoreTargets)
	sums, err := sumProducts.Ask(r.job, products{r.selection(data), n})
	if err != nil {
		return nil, []float64{math.NaN()}
	}
	total := sums[0]
	floats.Scale(1/total[n+n*n], total)
	means, covariance = total[:n], total[n:n+n*n]
	for k := range covariance {
		covariance[k] -= means[k/n] * means[k%n]
	}
	for j := range n {
		covariance[j*n+j] = max(covariance[j*n+j], 0)
	}
	return means, covariance
}

type products struct {
	Selection selection
	Columns   int
}

// sumProducts gives the leader the weighted sums of the columns, of their products,
// and of 1. They are added up on the way, since a matrix from every rank might not fit.
var sumProducts = NewQuestion(func(s *Share, q products) ([]float64, error) {
	n, data := q.Columns, s.selected(q.Selection)
	sums := make([]float64, n+n*n+1)
	if slices.ContainsFunc(data.Sparse, func(c *nn.SparseColumn) bool { return c != nil }) {
		sums[n] = math.NaN()
	} else if data.Targets != nil {
		means, covariance := training.Covariance(data)
		for k := range covariance {
			covariance[k] += means[k/n] * means[k%n]
		}
		floats.ScaleTo(sums, weightOf(data), slices.Concat(means, covariance, []float64{1}))
	}
	if s.link.Sum(sums); s.link.Rank() > 0 {
		return nil, nil
	}
	return sums, nil
})
