package training

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// classesOfSum returns inputs about a level, and so many classes by the first two.
func classesOfSum(rows, inputs, classes int, level float64) nn.Data {
	random := rand.New(rand.NewPCG(1, 0))
	data := nn.Data{Inputs: make([][]float64, inputs)}
	for i := range rows {
		for j := range inputs {
			data.Inputs[j] = append(data.Inputs[j], level+random.NormFloat64())
		}
		sum := data.Inputs[0][i] + data.Inputs[1][i] - 2*level + random.NormFloat64()
		data.Targets = append(data.Targets, min(max(math.Ceil(sum), 0), float64(classes-1)))
	}
	return data
}

func TestLinearPathsReachThePlainMethodsMinima(t *testing.T) {
	ctx, lambdas := context.Background(), []float64{0.2, 0.1, 0.05, 0.02}
	for _, c := range []struct {
		data    nn.Data
		loss    losses.Loss
		penalty regularizers.Regularizer
		method  string
	}{
		{classesOfSum(40, 90, 2, 0), losses.Logistic{}, regularizers.L1{}, "coordinate descent"},
		{classesOfSum(40, 90, 4, 1), losses.Poisson{}, regularizers.ElasticNet{L1Ratio: 0.5}, "coordinate descent"},
		{classesOfSum(40, 90, 2, 0), losses.Logistic{}, regularizers.L2{}, "ms"},
		{classesOfSum(40, 90, 3, 0), losses.Softmax{}, regularizers.L1{}, "ms"},
		{classesOfSum(1001, 9, 4, 5), losses.Squared{}, regularizers.L1{}, "ms"},
		{classesOfSum(30, 3, 4, 0), losses.Absolute{}, regularizers.L1{}, "ms"},
	} {
		var states []optim.State
		err := LinearPath(ctx, c.data, c.loss, c.penalty, lambdas, optim.Settings{Tolerance: 1e-7}, func(state optim.State, method string) {
			if states = append(states, state); method != c.method || state.Status != optim.Converged {
				t.Errorf("%s, %s: %s is %s", c.loss.Name(), c.penalty.Name(), method, state.Status)
			}
		})
		if err != nil || len(states) != len(lambdas) {
			t.Fatalf("%s: %d fits, and %v", c.loss.Name(), len(states), err)
		}
		for k, state := range states {
			inputs := len(c.data.Inputs)
			network := nn.Network{Widths: []int{inputs, len(state.X) / (inputs + 1)}, Params: make([]float64, len(state.X))}
			problem, _ := network.Problem(c.data, c.loss, 1)
			problem.Penalty, _ = c.penalty.Penalty(regularizers.Layout{Widths: network.Widths}, lambdas[k])
			want, err := optim.Minimize(ctx, problem, network.Params, &optim.Settings{Tolerance: 1e-8}, nil)
			sameZeros := slices.EqualFunc(state.X, want.X, func(a, b float64) bool { return (a == 0) == (b == 0) })
			if err != nil || math.Abs(state.Objective-want.Objective) > 1e-9 || !sameZeros {
				t.Errorf("%s at λ = %g: f is %.12g, want %.12g; same zeros: %t; %v", c.loss.Name(), lambdas[k], state.Objective, want.Objective, sameZeros, err)
			}
		}
	}
}

func TestLinearPathNamesBadData(t *testing.T) {
	for want, spoil := range map[string]func(*nn.Data){
		"input 1 of row 77 is NaN": func(d *nn.Data) { d.Inputs[1][77] = math.NaN() },
		"column 2 has 5 values":    func(d *nn.Data) { d.Inputs[2] = d.Inputs[2][:5] },
		"row weights":              func(d *nn.Data) { d.Weights = []float64{1} },
		"no rows":                  func(d *nn.Data) { *d = nn.Data{} },
	} {
		for _, loss := range []losses.Loss{losses.Squared{}, losses.Softmax{}} {
			data := classesOfSum(200, 3, 3, 0)
			spoil(&data)
			err := LinearPath(context.Background(), data, loss, regularizers.L1{}, []float64{1}, optim.Settings{}, nil)
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want an error with %q", err, want)
			}
		}
	}
}
