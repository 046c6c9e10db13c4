package training

import (
	"math"
	"testing"

	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// Gates must reach a stationary point of the group bridge, which is recomputed here
// without them. Inputs 2k and 2k+1 are one column.
func TestGatesSolveTheGroupBridge(t *testing.T) {
	const lambda, inputs, units = 0.002, 8, 3
	network := NewNetwork(outlineOf(inputs, units, 1), 1, []float64{0})
	trainer := &Trainer{Network: network, Data: sparseTask(300, inputs, 1), Loss: losses.Squared{}, Method: new(optim.ManifoldSampling)}
	penalty, _ := regularizers.GatedL1{}.Penalty(regularizers.Layout{Widths: network.Widths()}, lambda)
	gates := Gates{Columns: []int{0, 0, 1, 1, 2, 2, 3, 3}, Cost: regularizers.GatedL1{}.GateCost(lambda)}
	state, err := trainer.Solve(t.Context(), Job{Penalty: penalty, Gates: gates, Tolerance: 1e-9, MaxEvaluations: 20_000, Cold: true})
	if err != nil || state.Status != optim.Converged {
		t.Fatal(state, err)
	}
	problem, _ := (*nn.Stack)(network).Problem(trainer.Data, trainer.Loss, 1)
	grad := make([]float64, len(network.Params))
	objective, _ := problem.Phi(grad, network.Params)
	later, _ := network.Exit().Split(network.Params)
	for _, w := range later {
		objective += lambda * math.Abs(w)
	}
	for column := range inputs / 2 {
		first, size := 2*units*column, 0.0
		for _, w := range network.Params[first : first+2*units] {
			size += math.Abs(w)
		}
		if relevant := column == 0 || column == 3; relevant != (size > 0) {
			t.Errorf("the weights of column %d sum to %g", column, size)
		}
		objective += 1.5 * math.Cbrt(5*size*size) * lambda
		for k := first; size > 0 && k < first+2*units; k++ {
			slope, w := lambda*math.Cbrt(5/size), network.Params[k]
			if w == 0 && math.Abs(grad[k]) > slope+1e-7 || w != 0 && math.Abs(grad[k]+math.Copysign(slope, w)) > 1e-7 {
				t.Errorf("weight %d is %g, with a gradient of %g against the penalty's slope of %g", k, w, grad[k], slope)
			}
		}
	}
	if math.Abs(objective-state.Objective) > 1e-12 {
		t.Errorf("the objective is %v, and recomputed %v", state.Objective, objective)
	}
}
