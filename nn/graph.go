package nn

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// A Graph is a Gorgonia cost as a function of one flat vector: the entries of
// its learnables, one after another. Its methods take turns.
type Graph struct {
	turn       sync.Mutex
	run        func() error
	learnables gorgonia.Nodes
	size       int
	cost       gorgonia.Value
	gradients  []gorgonia.Value
	watch      dataWatch
	repeats    int // how many calls of Phi have run the graph twice
}

// FromGraph differentiates a scalar cost with respect to the learnables, which
// are float64 input nodes that already have values. Every other input of the
// graph needs a value by the time that Phi is called. It adds nodes to the
// graph, so call it once, in place of gorgonia.Grad, and not while another
// goroutine builds a graph of its own.
//
// The cost must be the same whenever the learnables are. FromGraph or Phi refuses
// a graph with dropout, or whose data changes during a run; [Solver] trains those.
// The data may change between runs. For a graph that takes a minibatch, use [Graph.Problem].
func FromGraph(cost *gorgonia.Node, learnables ...*gorgonia.Node) (*Graph, error) {
	building.Lock()
	defer building.Unlock()
	g, err := newGraph(cost, learnables)
	if err != nil {
		return nil, err
	}
	g.watch = newDataWatch(cost.Graph(), learnables)
	// A graph that cannot run yet may only lack its data, and Phi checks it later.
	grad := make([]float64, g.size)
	if value, err := g.evaluate(grad); err == nil {
		if err := g.checkRepeats(value, grad); err != nil {
			return nil, err
		}
	}
	return g, nil
}

// newGraph differentiates and compiles. The caller holds the building lock.
func newGraph(cost *gorgonia.Node, learnables gorgonia.Nodes) (g *Graph, err error) {
	defer recoverAs(&err, "differentiating the graph")

	if cost == nil || !cost.IsScalar() || cost.Dtype() != tensor.Float64 {
		return nil, errors.New("the cost must be a scalar float64 node; reduce it with gorgonia.Mean or gorgonia.Sum")
	}
	size, err := countLearnables(cost, learnables)
	if err != nil {
		return nil, err
	}
	gradients, err := gorgonia.Grad(cost, learnables...)
	if err != nil {
		return nil, fmt.Errorf("differentiating the graph: %w", err)
	}
	g = &Graph{learnables: slices.Clone(learnables), size: size, gradients: make([]gorgonia.Value, len(gradients))}
	// The machine reuses the storage of inner nodes; Read copies in time.
	gorgonia.Read(cost, &g.cost)
	for i, gradient := range gradients {
		gorgonia.Read(gradient, &g.gradients[i])
	}
	if g.run, err = compile(cost.Graph()); err != nil {
		return nil, fmt.Errorf("compiling the graph: %w", err)
	}
	return g, nil
}

// countLearnables checks the learnables and returns their number of entries.
func countLearnables(cost *gorgonia.Node, learnables gorgonia.Nodes) (int, error) {
	if len(learnables) == 0 {
		return 0, errors.New("there are no learnables; list the nodes to train")
	}
	size, used := 0, cost.Graph().SubgraphRoots(cost).AllNodes()
	for i, node := range learnables {
		switch {
		case node == nil || node.Graph() != cost.Graph():
			return 0, fmt.Errorf("learnable %d is not a node of the cost's graph", i)
		case slices.Index(learnables, node) < i:
			return 0, fmt.Errorf("learnable %q is listed twice; Gorgonia merges inputs of equal shape and name, so give each its own name", node.Name())
		case !slices.Contains(used, node):
			return 0, fmt.Errorf("the cost does not depend on learnable %q; leave it out", node.Name())
		case entriesOf(node.Value()) == nil:
			return 0, fmt.Errorf("learnable %q has no dense float64 value; create it with tensor.Float64 and WithInit or WithValue", node.Name())
		}
		size += len(entriesOf(node.Value()))
	}
	return size, nil
}

// Params returns a copy of the learnables' present values, which is the usual
// starting point.
func (g *Graph) Params() []float64 {
	g.turn.Lock()
	defer g.turn.Unlock()
	params := make([]float64, 0, g.size)
	for _, node := range g.learnables {
		params = append(params, entriesOf(node.Value())...)
	}
	g.watch.remember(params)
	return params
}

// Indices returns the positions in the vector of a learnable's entries, or nil
// for another node. A penalty uses them to pick what it applies to.
func (g *Graph) Indices(learnable *gorgonia.Node) []int {
	offset := 0
	for _, node := range g.learnables {
		size := max(node.Shape().TotalSize(), 1)
		if node == learnable {
			indices := make([]int, size)
			for i := range indices {
				indices[i] = offset + i
			}
			return indices
		}
		offset += size
	}
	return nil
}

// SetParams writes a vector, such as a solution, into the learnables.
func (g *Graph) SetParams(params []float64) error {
	g.turn.Lock()
	defer g.turn.Unlock()
	return g.setParams(params)
}

func (g *Graph) setParams(params []float64) error {
	if err := (sized{"the point", params, g.size}).check(); err != nil {
		return err
	}
	for _, node := range g.learnables {
		params = params[copy(entriesOf(node.Value()), params):]
	}
	if len(params) > 0 {
		return errors.New("a learnable no longer has a dense float64 value of its first size")
	}
	return nil
}

// Phi returns the cost at x and overwrites grad with its gradient, as
// optim.Problem.Phi requires. It leaves x in the learnables.
func (g *Graph) Phi(grad, x []float64) (cost float64, err error) {
	g.turn.Lock()
	defer g.turn.Unlock()
	if err := g.setParams(x); err != nil {
		return 0, err
	}
	if err := (sized{"the gradient", grad, g.size}).check(); err != nil {
		return 0, err
	}
	if err := g.watch.check(x); err != nil {
		return 0, err
	}
	// Dropout may have no effect at one point, such as zero, but hardly at three.
	const pointsRepeated = 3
	if cost, err = g.evaluate(grad); err == nil && g.repeats < pointsRepeated {
		if err = g.checkRepeats(cost, grad); err == nil {
			g.repeats++
		}
	}
	return cost, err
}

// evaluate returns the cost at the learnables' values, and overwrites grad.
func (g *Graph) evaluate(grad []float64) (cost float64, err error) {
	defer recoverAs(&err, "running the graph")
	if err := g.run(); err != nil {
		return 0, fmt.Errorf("running the graph: %w", err)
	}
	for i, gradient := range g.gradients {
		entries := entriesOf(inRowOrder(gradient))
		if want := len(entriesOf(g.learnables[i].Value())); len(entries) != want {
			return 0, fmt.Errorf("the gradient of learnable %q has %d entries, not %d", g.learnables[i].Name(), len(entries), want)
		}
		grad = grad[copy(grad, entries):]
	}
	return entriesOf(g.cost)[0], nil
}
