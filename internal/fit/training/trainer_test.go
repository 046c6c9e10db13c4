package training

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// sparseTask has normal inputs, of which only the first and the last matter.
func sparseTask(rows, inputs int, seed uint64) nn.Data {
	random := rand.New(rand.NewPCG(seed, 0))
	data := nn.Data{Inputs: make([][]float64, inputs)}
	for i := range rows {
		for j := range data.Inputs {
			data.Inputs[j] = append(data.Inputs[j], random.NormFloat64())
		}
		data.Targets = append(data.Targets, math.Tanh(data.Inputs[0][i])-data.Inputs[inputs-1][i]/2+random.NormFloat64()/4)
	}
	return data
}

// Each problem is solved at a large λ and then at a small one, at which inputs
// that were set aside must come back.
// outlineOf returns that of a tanh network, from its inputs to its outputs.
func outlineOf(widths ...int) *layers.Network {
	outline, _ := layers.Outline(nn.Vector(widths[0]), layers.PlainList(widths[1:], nn.Tanh)...)
	return outline
}

func TestShortcutsEndStationaryOnTheWholeNetwork(t *testing.T) {
	for seed, test := range []struct {
		rows   int
		widths []int
	}{{100, []int{1500, 1}}, {200, []int{200, 6, 1}}, {300, []int{80, 8, 4, 1}}, {TallRows + 1000, []int{10, 1}}} {
		network := NewNetwork(outlineOf(test.widths...), 1, []float64{0})
		trainer := &Trainer{Network: network, Data: sparseTask(test.rows, test.widths[0], uint64(seed)), Loss: nn.Squared{}, Method: new(optim.ManifoldSampling)}
		var living []int
		for k, lambda := range []float64{0.02, 0.1 / math.Sqrt(float64(test.rows))} {
			penalty, _ := regularizers.L1{}.Penalty(regularizers.Layout{Widths: test.widths}, lambda)
			state, err := trainer.Solve(t.Context(), Job{Penalty: penalty, Tolerance: 1e-7, MaxEvaluations: 20_000, Cold: k == 0})
			objective, violation := lassoConditions(t, trainer, lambda)
			if err != nil || state.Status != optim.Converged || violation > 1e-7 || math.Abs(objective-state.Objective) > 1e-13 {
				t.Errorf("%v at λ = %g: %+v, error %v; recomputed f %v and violation %g", test.widths, lambda, state, err, objective, violation)
			}
			living = append(living, len(network.Living().Inputs()))
		}
		if living[0] < 2 || living[0] >= living[1] {
			t.Errorf("%v: %v inputs live; want a few and then more", test.widths, living)
		}
	}
}

// lassoConditions recomputes f and the worst violation of stationarity.
func lassoConditions(t *testing.T, trainer *Trainer, lambda float64) (objective, violation float64) {
	network, grad := trainer.Network, trainer.Network.Clone()
	problem, err := (*nn.Stack)(network).Problem(trainer.Data, trainer.Loss, 1)
	if err == nil {
		objective, err = problem.Phi(grad.Params, network.Params)
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, l := range network.Weighted() {
		weights, _ := l.Split(network.Params)
		slopes, biasSlopes := l.Split(grad.Params)
		for k, w := range weights {
			if objective += lambda * math.Abs(w); w == 0 {
				violation = max(violation, math.Abs(slopes[k])-lambda)
			} else {
				violation = max(violation, math.Abs(slopes[k]+math.Copysign(lambda, w)))
			}
		}
		for _, slope := range biasSlopes {
			violation = max(violation, math.Abs(slope))
		}
	}
	return objective, violation
}

func TestSpreadIgnoresOutliersAndTies(t *testing.T) {
	for _, test := range []struct {
		values []float64
		want   float64
	}{{[]float64{1, 2, 3, 4, 1e9}, 2}, {[]float64{0, 0, 0, 0, 5}, 5}, {[]float64{7, 7}, 1}} {
		if got := Spread(test.values); got != test.want {
			t.Errorf("Spread(%v) = %v, want %v", test.values, got, test.want)
		}
	}
}
