package search

import (
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/regularizers"
)

// allow gives the next part of the search a share of the budget, whatever the
// earlier parts have spent or left.
func (e *explorer) allow(share float64) { e.workLimit = e.work + share*e.budget() }

func (e *explorer) columns() int { return len(e.whole.encoding.Features) }

// budget returns the work that the search may spend on comparing candidates.
func (v *validator) budget() float64 {
	work := min(max(workPerRow*float64(len(v.rows.Train)), leastSearchWork), mostSearchWork)
	if v.Thorough {
		return thoroughFactor * work
	}
	return work
}

// affordableSteps returns how many steps the candidate's columns can have.
func (e *explorer) affordableSteps(c Candidate, steps int) int {
	inputs := e.inputs(c)
	if e.columns() > wideColumns && (c.Columns == 0 || c.Columns > wideColumns) {
		steps = wideSteps
	}
	// The model's plain form, which Model.Network returns, spells out the zeros among the steps.
	for steps >= wideSteps && (inputs*(steps+1)*len(e.rows.Train) > mostSteppedCells || inputs*(steps+1)*len(e.whole.encoding.Inputs) > nn.MaxParams/2) {
		steps /= 2
	}
	if steps < wideSteps {
		return 0
	}
	return steps
}

// inputs returns about how many encoded inputs a candidate takes.
func (e *explorer) inputs(c Candidate) int {
	all := len(e.whole.encoding.Inputs)
	if c.Columns == 0 {
		return all
	}
	return min(all, c.Columns*all/e.columns()+1)
}

// affordable reports whether the run's methods can take a candidate's model to
// the end in reasonable time.
func (e *explorer) affordable(c Candidate) bool {
	outline, err := layers.Outline(nn.Vector(e.inputs(c)*(c.Steps+1)), c.layers(e.Task.Outputs())...)
	if err != nil {
		return false
	}
	// A budget must join the layers, beside the weights of the columns that are kept.
	if kept := len(e.keptNames) * (c.Steps + 1) * outline.Entry().Out.Channels; e.MaxWeights > 0 &&
		minibatch.CheckJoins("", e.MaxWeights-kept, len(outline.Weighted()), e.Task.Outputs()) != nil {
		return false
	}
	params := outline.Size()
	penalty, err := regularizers.Build(c.Regularizer, regularizers.Layout{Widths: []int{2, 2, 1}}, 1)
	if err != nil || !losses.IsSmooth(e.loss) || !penalty.AllRadial() {
		return params <= mostDenseParams && params*e.Task.Outputs()*len(e.rows.Train) <= nn.MaxJacobian
	}
	return params <= mostParams
}

// canAfford reports whether the search has the work left for a fresh fit of a path.
func (e *explorer) canAfford(p *path) bool {
	return e.work+p.cost()*float64(coldEffort.limit(p.cost()))/2 <= e.workLimit
}
