package training

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// Gates are variables that multiply all the first-layer weights of a column; see
// regularizers.Gated. A network never stores them: it holds the products, from
// which the best gates follow.
type Gates struct {
	// Columns numbers each input's column from 0. An input with −1 has no gate.
	Columns []int
	// Cost is c, where a gate g adds c·g²/2 to the objective. 0 means no gates.
	Cost float64
}

// A gating is the change of variables for one run. The method sees the network's
// parameters, with each gated weight divided by its gate, and then the gates.
type gating struct {
	gateOf        []int // for each input, the place of its gate among the variables, or −1
	cost          float64
	params, fan   int // the network's parameters, and the weights that leave each input
	size          int // of the variables
	buffer, zeros []float64
	runs          []gatedRun
}

// A gatedRun is consecutive weights with one gate.
type gatedRun struct{ first, end, gate int }

// newGating returns nil if there are no gates. inputs lists those that the
// network has; nil means all. The network has an Entry.
func newGating(gates Gates, network *layers.Network, inputs []int) *gating {
	if gates.Cost == 0 {
		return nil
	}
	g := &gating{cost: gates.Cost, params: len(network.Params), fan: network.Entry().Out.Channels, size: len(network.Params)}
	g.buffer, g.zeros = kernel.Aligned(g.params), make([]float64, g.params)
	places := map[int]int{-1: -1}
	for i := range network.Inputs() {
		first := i * g.fan
		if inputs != nil {
			i = inputs[i]
		}
		column := gates.Columns[i]
		if _, known := places[column]; !known {
			places[column] = g.size
			g.size++
		}
		gate, last := places[column], len(g.runs)-1
		if g.gateOf = append(g.gateOf, gate); last >= 0 && g.runs[last].gate == gate && g.runs[last].end == first {
			g.runs[last].end += g.fan
		} else if gate >= 0 {
			g.runs = append(g.runs, gatedRun{first, first + g.fan, gate})
		}
	}
	return g
}

// variables splits the parameters into weights and the gates that make their
// penalty least. For an L1 cost of S, the gate g minimises S/g + c·g²/2.
func (g *gating) variables(params []float64, penalty piecewise.Function) []float64 {
	if g == nil {
		return params
	}
	x := append(slices.Clone(params), make([]float64, g.size-g.params)...)
	for _, block := range penalty {
		for _, index := range block.Index {
			if input := index / g.fan; input < len(g.gateOf) && g.gateOf[input] >= 0 {
				x[g.gateOf[input]] += block.Weight * math.Abs(params[index])
			}
		}
	}
	for k := g.params; k < g.size; k++ {
		x[k] = math.Cbrt(x[k] / g.cost)
	}
	for _, run := range g.runs {
		for k := run.first; x[run.gate] > 0 && k < run.end; k++ {
			x[k] /= x[run.gate]
		}
	}
	return x
}

// products returns the network's parameters at x, until the next call.
func (g *gating) products(x []float64) []float64 {
	if g == nil {
		return x
	}
	done := 0
	for _, run := range g.runs {
		copy(g.buffer[done:run.first], x[done:])
		// Adding to zeros turns a product of −0 into 0.
		kernel.AddScaledTo(g.buffer[run.first:run.end], g.zeros[:run.end-run.first], x[run.gate], x[run.first:run.end])
		done = run.end
	}
	copy(g.buffer[done:], x[done:])
	return g.buffer
}

// wrap restates a network's problem, which must be smooth, in the gated variables.
func (g *gating) wrap(p optim.Problem) optim.Problem {
	if g == nil {
		return p
	}
	gated := optim.Problem{Penalty: p.Penalty, Phi: func(grad, x []float64) (float64, error) {
		value, err := p.Phi(grad[:g.params], g.products(x))
		return value + g.pullBack(grad, x), err
	}}
	if p.Batches != nil {
		gated.Batches = &optim.Batches{Samples: p.Batches.Samples, Phi: func(grad, x []float64, samples []int) (float64, error) {
			value, err := p.Batches.Phi(grad[:g.params], g.products(x), samples)
			return value + g.pullBack(grad, x), err
		}}
	}
	return gated
}

// pullBack turns the gradient by the products into that by x, with the gates'
// own cost, which it returns.
func (g *gating) pullBack(grad, x []float64) (cost float64) {
	for k := g.params; k < g.size; k++ {
		grad[k] = g.cost * x[k]
		cost += g.cost * x[k] * x[k] / 2
	}
	for _, run := range g.runs {
		slopes, sum := grad[run.first:run.end], grad[run.gate]
		for k, weight := range x[run.first:run.end] {
			sum += slopes[k] * weight
		}
		grad[run.gate] = sum
		floats.Scale(x[run.gate], slopes)
	}
	return cost
}
