package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/model/layers"
)

const (
	mostUnits = 16 // in a layer
	mostEdges = 60 // between two layers
	// Sizes in pixels. A row has room for two lines of a name.
	rowHeight       = 30
	leastLayerWidth = 48
)

// A diagram is the pruned network. Its x are percentages and its y pixels, so
// that it stretches to any width while its names, which are HTML, keep their size.
type diagram struct {
	Inputs, Outputs  []string
	Layers           []diagramLayer
	Edges            []edge
	Height, MinWidth int
	Caption          string
}

type diagramLayer struct {
	Name string
	Size int
	X    float64
	Ys   []float64
}

type edge struct {
	X1, Y1, X2, Y2 float64
	Weight, Width  float64
}

// newDiagram returns nil for a constant, and for layers that lines between units cannot show.
func newDiagram(model *crease.Model, importance []crease.Importance) *diagram {
	network, kept := (*layers.Network)(model.Stack()).Merged().Prune()
	chain := network.Chain()
	if len(kept) == 0 || slices.ContainsFunc(chain, func(s *layers.Site) bool { return s.Window > 0 || s.Branches != nil }) {
		return nil
	}
	inputs := make([]datasets.Input, len(kept))
	for k, index := range kept {
		inputs[k] = model.Encoding().Inputs[index]
	}
	shown := [][]int{leadingInputs(network, inputs, importance)}
	for l := range chain {
		shown = append(shown, leadingUnits(network, l+1))
	}
	if chain[0].Steps() != nil {
		shown[1] = leadingSteps(network, shown[0])
	}
	d := &diagram{MinWidth: leastLayerWidth * len(shown)}
	for _, k := range shown[0] {
		d.Inputs = append(d.Inputs, inputs[k].Name)
	}
	names := outputNames(model)
	for _, k := range shown[len(chain)] {
		d.Outputs = append(d.Outputs, names[k])
	}
	d.placeUnits(network, shown)
	weights := 0
	for l := range chain {
		weights += d.connect(network, l, shown[l], shown[l+1])
	}
	d.Caption = "A line's thickness is the size of its weight within its layer; biases are not drawn. The number under a layer counts its units."
	if len(d.Edges) < weights {
		d.Caption += fmt.Sprintf(" This shows %d of the %d weights: the largest between the leading units, at most %d to a layer.", len(d.Edges), weights, mostUnits)
	}
	return d
}

// leadingInputs returns the inputs to draw, by their column's importance. If room
// is short, a column of many levels shows those with the most weight.
func leadingInputs(network *layers.Network, inputs []datasets.Input, importance []crease.Importance) (shown []int) {
	_, outgoing := strengths(network, 0)
	levels := mostUnits
	if len(inputs) > mostUnits {
		levels = max(mostUnits/len(importance), 3)
	}
	for _, column := range importance[:min(len(importance), mostUnits)] {
		var places []int
		var sizes []float64
		for k, input := range inputs {
			if input.Column == column.Column {
				places, sizes = append(places, k), append(sizes, outgoing[k])
			}
		}
		for _, level := range greatest(sizes, levels) {
			shown = append(shown, places[level])
		}
	}
	return shown[:min(len(shown), mostUnits)]
}

// leadingUnits returns the units to draw at a depth from 1: those with the most
// weight passing through them.
func leadingUnits(network *layers.Network, depth int) []int {
	flow, _ := strengths(network, depth-1)
	if depth < len(network.Chain()) {
		_, outgoing := strengths(network, depth)
		for k := range flow {
			flow[k] *= outgoing[k]
		}
	}
	return greatest(flow, mostUnits)
}

// leadingSteps returns the units of a layer of steps to draw, beside their inputs.
// Each input gets its strongest before any gets another.
func leadingSteps(network *layers.Network, inputs []int) []int {
	_, outgoing := strengths(network, 1)
	steps, shown := make([][]int, len(inputs)), make([][]int, len(inputs))
	for k, input := range inputs {
		for unit, step := range network.Chain()[0].Steps() {
			if step.Input == input && outgoing[unit] > 0 {
				steps[k] = append(steps[k], unit)
			}
		}
		slices.SortStableFunc(steps[k], func(a, b int) int { return cmp.Compare(outgoing[b], outgoing[a]) })
	}
	for turn, room := 0, mostUnits; turn < mostUnits; turn++ {
		for k := range inputs {
			if turn < len(steps[k]) && room > 0 {
				shown[k], room = append(shown[k], steps[k][turn]), room-1
			}
		}
	}
	return slices.Concat(shown...)
}

// strengths sums the sizes of a layer's weights into each of its outputs, and
// out of each of its inputs.
func strengths(network *layers.Network, layer int) (incoming, outgoing []float64) {
	s := network.Chain()[layer]
	incoming, outgoing = make([]float64, s.Out.Size()), make([]float64, s.In.Size())
	for w := range s.Nonzeros(network.Params) {
		incoming[w.Unit] += math.Abs(w.Value)
		outgoing[w.Row] += math.Abs(w.Value)
	}
	return incoming, outgoing
}

func (d *diagram) placeUnits(network *layers.Network, shown [][]int) {
	for _, units := range shown {
		d.Height = max(d.Height, rowHeight*len(units))
	}
	chain, widths := network.Chain(), network.Widths()
	for depth, units := range shown {
		layer := diagramLayer{Name: "hidden", Size: widths[depth], X: 100 * float64(depth) / float64(len(chain))}
		if depth > 0 && !chain[depth-1].Weighted() {
			layer.Name = chain[depth-1].Kind
		}
		for k := range units {
			layer.Ys = append(layer.Ys, float64(d.Height+rowHeight*(2*k+1-len(units)))/2)
		}
		d.Layers = append(d.Layers, layer)
	}
	d.Layers[0].Name, d.Layers[len(chain)].Name = "input", "output"
}

// connect draws a layer's largest weights between the units shown, and returns
// how many nonzero weights the layer has in all.
func (d *diagram) connect(network *layers.Network, layer int, from, to []int) (nonzero int) {
	left, right := d.Layers[layer], d.Layers[layer+1]
	var edges []edge
	for w := range network.Chain()[layer].Nonzeros(network.Params) {
		nonzero++
		if i, j := slices.Index(from, w.Row), slices.Index(to, w.Unit); i >= 0 && j >= 0 {
			edges = append(edges, edge{X1: left.X, Y1: left.Ys[i], X2: right.X, Y2: right.Ys[j], Weight: w.Value})
		}
	}
	slices.SortStableFunc(edges, func(a, b edge) int { return cmp.Compare(math.Abs(b.Weight), math.Abs(a.Weight)) })
	// Beyond the limit, a unit still gets its largest, so as not to look cut off.
	starts, ends := map[float64]bool{}, map[float64]bool{}
	for k, e := range edges {
		if k < mostEdges || !starts[e.Y1] || !ends[e.Y2] {
			e.Width = 0.5 + 3*math.Abs(e.Weight/edges[0].Weight)
			d.Edges, starts[e.Y1], ends[e.Y2] = append(d.Edges, e), true, true
		}
	}
	return nonzero
}
