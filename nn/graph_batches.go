package nn

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/regularizers"
)

// Penalty returns a regularizer's penalty at strength lambda, for optim.Problem. It finds the
// weights among the learnables as a [Solver] does, unless some are listed. A matrix has a row
// for each input, as in x·W.
func (g *Graph) Penalty(r regularizers.Regularizer, lambda float64, weights ...*gorgonia.Node) (piecewise.Function, error) {
	g.turn.Lock()
	defer g.turn.Unlock()
	return learnables{model: gorgonia.NodesToValueGrads(g.learnables), weights: weights}.penalty(r, lambda)
}

// Problem returns the cost over a whole table, for a graph that takes one minibatch of it.
// The data gives, for each input node that holds a batch, a tensor of all the rows: of the node's
// type and shape, but for the length of its first axis. It must not change while in use.
//
// The cost must be a mean over the batch's rows, in which no row's term depends on another, plus
// any term of the learnables alone. Phi is then the mean over all the rows, and Batches that
// over any of them, so every optimizer can take the problem. Both overwrite the nodes' values.
func (g *Graph) Problem(data map[*gorgonia.Node]tensor.Tensor) (optim.Problem, error) {
	g.turn.Lock()
	defer g.turn.Unlock()
	f := &graphFeed{Graph: g, term: make([]float64, g.size)}
	if len(data) == 0 {
		return optim.Problem{}, errors.New("there is no data; give a tensor of all the rows for each input node that holds a batch")
	}
	if _, given := data[nil]; given {
		return optim.Problem{}, errors.New("a node of the data is nil")
	}
	for _, node := range slices.SortedFunc(maps.Keys(data), func(a, b *gorgonia.Node) int { return int(a.ID() - b.ID()) }) {
		if err := f.add(node, data[node]); err != nil {
			return optim.Problem{}, fmt.Errorf("the data of node %q: %w", node.Name(), err)
		}
	}
	if err := f.check(); err != nil {
		return optim.Problem{}, err
	}
	all := vec.UpTo(f.rows)
	return optim.Problem{
		Phi:     func(grad, x []float64) (float64, error) { return f.phi(grad, x, all) },
		Batches: &optim.Batches{Samples: f.rows, Size: f.batch, Phi: f.phi},
	}, nil
}

// A graphFeed takes rows of a table through a graph.
type graphFeed struct {
	*Graph
	sources     []graphSource
	rows, batch int
	term        []float64 // one run's gradient
}

// A graphSource is all the rows of one input node, and the value that holds a batch of them.
type graphSource struct {
	node       *gorgonia.Node
	all, batch *tensor.Dense
}

func (f *graphFeed) add(node *gorgonia.Node, value tensor.Tensor) error {
	all, dense := value.(*tensor.Dense)
	shape := node.Shape()
	switch {
	case !f.watch.inputs.Contains(node) || len(shape) == 0:
		return errors.New("it must be an input of the graph with an axis of rows, and no learnable")
	case !dense || all == nil || all.Dtype() != node.Dtype() || !all.DataOrder().IsRowMajor():
		return fmt.Errorf("it must be a dense %v tensor, row after row", node.Dtype())
	case all.Dims() != len(shape) || !slices.Equal(all.Shape()[1:], shape[1:]) || all.Shape()[0] < 1:
		return fmt.Errorf("its shape is %v and the node's %v; they may differ only in the number of rows", all.Shape(), shape)
	case f.sources != nil && (all.Shape()[0] != f.rows || shape[0] != f.batch):
		return fmt.Errorf("it has %d rows in batches of %d, but another node has %d in batches of %d", all.Shape()[0], shape[0], f.rows, f.batch)
	}
	f.rows, f.batch = all.Shape()[0], shape[0]
	f.sources = append(f.sources, graphSource{node, inRowOrder(all).(*tensor.Dense), tensor.New(tensor.Of(node.Dtype()), tensor.WithShape(shape.Clone()...))})
	return nil
}

// check refuses a cost that is random, or that is not a mean of terms of single rows. If it is one,
// a batch of two rows in turn costs the weighted mean of what a batch of each alone does.
func (f *graphFeed) check() error {
	first, last, grad := 0, f.rows-1, make([]float64, f.size)
	var costs [3]float64
	for k, rows := range [][]int{{first}, {last}, {first, last}} {
		var err error
		if costs[k], err = f.run(rows[:min(len(rows), f.batch)], rows[len(rows)-1]); err != nil {
			return err
		}
	}
	copy(grad, f.term)
	if err := f.checkRepeats(costs[2], grad); err != nil {
		return err
	}
	want := (costs[0] + float64(f.batch-1)*costs[1]) / float64(f.batch)
	if scale := floats.Norm(costs[:], 1); math.Abs(costs[2]-want) > 1e-9*scale {
		return errors.New("the cost mixes the rows of a batch, as batch normalisation does, or takes rows from a node that has no data here; " +
			"give data for every such node, or put nn.Solver in your own Gorgonia loop")
	}
	return nil
}

// phi is optim.Batches' Phi. A last batch that is not full is filled up with one row, whose
// share is then taken out again.
func (f *graphFeed) phi(grad, x []float64, samples []int) (cost float64, err error) {
	f.turn.Lock()
	defer f.turn.Unlock()
	if err := errors.Join(checkSamples(samples, f.rows), sized{"the gradient", grad, f.size}.check(), f.setParams(x)); err != nil {
		return 0, err
	}
	clear(grad)
	add := func(rows []int, count int) {
		if err == nil {
			var term float64
			share := float64(count) / float64(len(samples))
			term, err = f.run(rows, samples[0])
			cost += share * term
			floats.AddScaled(grad, share, f.term)
		}
	}
	for rows := range slices.Chunk(samples, f.batch) {
		if add(rows, f.batch); len(rows) < f.batch {
			add(nil, len(rows)-f.batch)
		}
	}
	return cost, err
}

// run returns the cost of a batch of some rows and then copies of another, and sets term.
func (f *graphFeed) run(rows []int, filler int) (float64, error) {
	for _, s := range f.sources {
		all, batch := s.all.Raw, s.batch.Raw
		width := len(batch) / f.batch
		for k := range f.batch {
			row := filler
			if k < len(rows) {
				row = rows[k]
			}
			copy(batch[k*width:][:width], all[row*width:])
		}
		if err := gorgonia.Let(s.node, s.batch); err != nil {
			return 0, err
		}
	}
	return f.evaluate(f.term)
}
