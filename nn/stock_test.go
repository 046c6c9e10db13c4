package nn

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/crease/crease/losses"
	"github.com/crease/crease/optim"
)

// A term is a node whose methods apply Gorgonia's stock operations, so that a
// formula reads from left to right.
type term struct{ *gorgonia.Node }

func termOf(node *gorgonia.Node, err error) term { return term{gorgonia.Must(node, err)} }

func number(v float64) term { return term{gorgonia.NewConstant(v)} }

func (a term) plus(b term) term  { return termOf(gorgonia.Add(a.Node, b.Node)) }
func (a term) minus(b term) term { return termOf(gorgonia.Sub(a.Node, b.Node)) }
func (a term) times(b term) term { return termOf(gorgonia.HadamardProd(a.Node, b.Node)) }
func (a term) by(v float64) term { return termOf(gorgonia.Mul(a.Node, number(v).Node)) }
func (a term) exp() term         { return termOf(gorgonia.Exp(a.Node)) }
func (a term) log() term         { return termOf(gorgonia.Log(a.Node)) }
func (a term) square() term      { return termOf(gorgonia.Square(a.Node)) }
func (a term) ramp() term        { return termOf(gorgonia.Rectify(a.Node)) }

// of is the product of a matrix with a vector or a matrix.
func (a term) of(b term) term { return termOf(gorgonia.Mul(a.Node, b.Node)) }

// stockRows is made-up training data in a graph.
type stockRows struct {
	Data
	graph *gorgonia.ExprGraph
}

// input adds a named vector or matrix to the graph.
func (r stockRows) input(entries []float64, shape ...int) term {
	value := tensor.New(tensor.WithShape(shape...), tensor.WithBacking(slices.Clone(entries)))
	return term{gorgonia.NodeFromAny(r.graph, value, gorgonia.WithName(fmt.Sprint("input ", len(r.graph.AllNodes()))))}
}

// column adds the vector of f(row).
func (r stockRows) column(f func(row int) float64) term {
	entries := make([]float64, len(r.Targets))
	for row := range entries {
		entries[row] = f(row)
	}
	return r.input(entries, len(entries))
}

func (r stockRows) ofTarget(f func(y float64) float64) term {
	return r.column(func(row int) float64 { return f(r.Targets[row]) })
}

func (r stockRows) y() term { return r.input(r.Targets, len(r.Targets)) }

// A stockLoss is a built-in loss beside its definition, which gives each row's loss
// from the outputs z.
type stockLoss struct {
	loss       Loss
	task       losses.Task
	target     func(random *rand.Rand) float64
	definition func(r stockRows, z []term) term
}

func below(n int) func(*rand.Rand) float64 {
	return func(random *rand.Rand) float64 { return float64(random.IntN(n)) }
}

func isOne(condition bool) float64 { return map[bool]float64{true: 1}[condition] }

var stockLosses = []stockLoss{
	{Squared{}, losses.Task{}, (*rand.Rand).NormFloat64, func(r stockRows, z []term) term {
		return z[0].minus(r.y()).square().by(0.5)
	}},
	{Squared{}, losses.Task{MoreTargets: 1}, (*rand.Rand).NormFloat64, func(r stockRows, z []term) term {
		return z[0].minus(r.y()).square().plus(z[1].minus(r.input(r.MoreTargets[0], len(r.Targets))).square()).by(0.5)
	}},
	{Huber{Delta: 0.7}, losses.Task{}, (*rand.Rand).NormFloat64, func(r stockRows, z []term) term {
		size := termOf(gorgonia.Abs(z[0].minus(r.y()).Node))
		return size.square().minus(size.minus(number(0.7)).ramp().square()).by(0.5)
	}},
	{Logistic{}, losses.Task{Classes: 2}, below(2), func(r stockRows, z []term) term {
		return z[0].exp().plus(number(1)).log().minus(r.y().times(z[0]))
	}},
	// Gorgonia's own SoftMax and LogSumExp are faulty.
	{Softmax{}, losses.Task{Classes: 3}, below(3), func(r stockRows, z []term) term {
		loss := z[0].exp().plus(z[1].exp()).plus(z[2].exp()).log()
		for class, output := range z {
			loss = loss.minus(output.times(r.ofTarget(func(y float64) float64 { return isOne(y == float64(class)) })))
		}
		return loss
	}},
	{losses.Poisson{}, losses.Task{Exposure: true}, below(4), func(r stockRows, z []term) term {
		return z[0].exp().minus(r.y().times(z[0])).plus(r.ofTarget(func(y float64) float64 { return y*math.Log(max(y, 1)) - y }))
	}},
	{losses.Gamma{}, losses.Task{}, (*rand.Rand).ExpFloat64, func(r stockRows, z []term) term {
		ratio := r.y().times(z[0].by(-1).exp())
		return ratio.minus(ratio.log()).minus(number(1))
	}},
	{losses.Tweedie{Power: 1.3}, losses.Task{Exposure: true}, below(4), func(r stockRows, z []term) term {
		perfect := r.ofTarget(func(y float64) float64 { return math.Pow(y, 0.7) / (0.7 * 0.3) })
		return z[0].by(0.7).exp().by(1 / 0.7).plus(r.y().times(z[0].by(-0.3).exp()).by(1 / 0.3)).minus(perfect)
	}},
	{losses.Cox{Ties: losses.Breslow}, losses.Task{Events: true}, below(5), stockCox(0)},
	{losses.Cox{Ties: losses.Efron}, losses.Task{Events: true}, below(5), stockCox(1)},
}

// stockCox has an n×n matrix of who is at risk at each row's time. By Efron's rule,
// the kth of d tied events counts each of them as k/d gone, and has their mean weight.
func stockCox(efron float64) func(r stockRows, z []term) term {
	return func(r stockRows, z []term) term {
		times, events, n := r.Targets, r.MoreTargets[0], len(r.Targets)
		atRisk, shares := make([]float64, 0, n*n), make([]float64, n)
		for i := range n {
			var rank, count, weight float64
			tied := func(j int) float64 { return events[i] * events[j] * isOne(times[j] == times[i]) }
			for j := range n {
				rank, count, weight = rank+tied(j)*isOne(j < i), count+tied(j), weight+tied(j)*r.Weights[j]
			}
			count = max(count, 1)
			for j := range n {
				atRisk = append(atRisk, r.Weights[j]*(isOne(times[j] >= times[i])-efron*tied(j)*rank/count))
			}
			shares[i] = weight / count / r.Weights[i]
		}
		return r.input(atRisk, n, n).of(z[0].exp()).log().times(r.input(shares, n)).minus(r.input(events, n).times(z[0]))
	}
}

var stockActivations = map[Activation]func(*gorgonia.Node) (*gorgonia.Node, error){
	Sigmoid: gorgonia.Sigmoid, Tanh: gorgonia.Tanh, Softplus: gorgonia.Softplus, ReLU: gorgonia.Rectify,
}

func (s stockLoss) data(random *rand.Rand, rows, inputs int) Data {
	column := func(draw func(*rand.Rand) float64) []float64 {
		entries := make([]float64, rows)
		for row := range entries {
			entries[row] = draw(random)
		}
		return entries
	}
	data := Data{Targets: column(s.target), Weights: column((*rand.Rand).ExpFloat64)}
	for range inputs {
		data.Inputs = append(data.Inputs, normals(random, rows))
	}
	for range s.task.MoreTargets {
		data.MoreTargets = append(data.MoreTargets, column(s.target))
	}
	if s.task.Events {
		data.MoreTargets = [][]float64{column(below(2))}
	}
	if s.task.Exposure {
		data.Offsets = normals(random, rows)
	}
	return data
}

// graphOf builds a network's mean loss with none of this package's operations. Its
// learnables are in the order of the network's Params.
func (s stockLoss) graphOf(n *Network, data Data) (*Graph, error) {
	r, rows := stockRows{data, gorgonia.NewGraph()}, len(data.Targets)
	units := termOf(gorgonia.Transpose(r.input(slices.Concat(data.Inputs...), len(data.Inputs), rows).Node))
	ones := r.input(slices.Repeat([]float64{1}, rows), rows, 1)
	var learnables gorgonia.Nodes
	for l, width := range n.Widths[1:] {
		if l > 0 {
			units = termOf(stockActivations[n.Activation](units.Node))
		}
		weights, biases := n.Layer(l)
		w, b := r.input(weights, n.Widths[l], width), r.input(biases, 1, width)
		units, learnables = units.of(w).plus(ones.of(b)), append(learnables, w.Node, b.Node)
	}
	outputs := make([]term, s.task.Outputs())
	for k := range outputs {
		pick := make([]float64, len(outputs))
		pick[k] = 1
		if outputs[k] = units.of(r.input(pick, len(pick))); data.Offsets != nil {
			outputs[k] = outputs[k].plus(r.input(data.Offsets, rows))
		}
	}
	total := termOf(gorgonia.Sum(s.definition(r, outputs).times(r.input(data.Weights, rows)).Node))
	return FromGraph(total.by(1/floats.Sum(data.Weights)).Node, learnables...)
}

func TestFusedGradientsMatchStockOperations(t *testing.T) {
	for _, s := range stockLosses {
		for activation := range Identity {
			for _, hidden := range [][]int{nil, {4}, {5, 2}} {
				if hidden == nil && activation != Sigmoid {
					continue
				}
				t.Run(fmt.Sprint(s.loss.Name(), "/", activation, hidden), func(t *testing.T) {
					random := rand.New(rand.NewPCG(1, uint64(len(hidden))))
					n, err := New(slices.Concat([]int{3}, hidden, []int{s.task.Outputs()}), activation, 1)
					must(t, err)
					data := s.data(random, 21, 3)
					fused, err := n.Problem(data, s.loss, 1)
					must(t, err)
					stock, err := s.graphOf(n, data)
					must(t, err)
					for range 2 {
						x := normals(random, len(n.Params))
						floats.Scale(0.5, x)
						near(t, "gradient and loss", evaluate(t, fused, x), evaluate(t, optim.Problem{Phi: stock.Phi}, x), 1e-12)
					}
				})
			}
		}
	}
}

func TestEverySmoothLossHasAStockForm(t *testing.T) {
	for _, name := range losses.Names() {
		loss, err := losses.Spec{Name: name, Floor: new(0.0)}.Loss()
		must(t, err)
		if IsSmooth(loss) && !slices.ContainsFunc(stockLosses, func(s stockLoss) bool { return s.loss.Name() == name }) {
			t.Errorf("add the %s loss to stockLosses", name)
		}
	}
}
