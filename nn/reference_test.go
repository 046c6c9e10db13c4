package nn

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/crease/crease/internal/numeric/kernel"
)

type referenceCase struct {
	Activation Activation
	Loss       string
	X          [][]float64
	Y          []float64
	Value      float64
	Layers     []struct {
		W, DW [][]float64
		B, DB []float64
	}
}

func (c referenceCase) build() (n *Network, data Data, gradient []float64) {
	n = &Network{Widths: []int{len(c.X[0])}, Activation: c.Activation}
	for _, layer := range c.Layers {
		n.Widths = append(n.Widths, len(layer.B))
		n.Params = slices.Concat(n.Params, slices.Concat(layer.W...), layer.B)
		gradient = slices.Concat(gradient, slices.Concat(layer.DW...), layer.DB)
	}
	data = Data{Inputs: make([][]float64, n.Widths[0]), Targets: c.Y}
	for _, row := range c.X {
		for i, v := range row {
			data.Inputs[i] = append(data.Inputs[i], v)
		}
	}
	return n, data, gradient
}

func TestLossAndGradientMatchPyTorch(t *testing.T) {
	text, err := os.ReadFile("testdata/network.json")
	must(t, err)
	var cases []referenceCase
	must(t, json.Unmarshal(text, &cases))
	if len(cases) != 4 {
		t.Fatalf("read %d cases, want 4", len(cases))
	}
	losses := map[string]Loss{"mse": Squared{}, "logistic": Logistic{}, "softmax": Softmax{}}
	kernel.EachPath(func(path string) {
		for _, c := range cases {
			t.Run(path+"/"+c.Activation.String()+"/"+c.Loss, func(t *testing.T) {
				n, data, want := c.build()
				problem, err := n.Problem(data, losses[c.Loss], 1)
				must(t, err)
				got := make([]float64, len(want))
				value, err := problem.Phi(got, n.Params)
				must(t, err)
				near(t, "loss", []float64{value}, []float64{c.Value}, 1e-12)
				near(t, "gradient", got, want, 1e-12)
			})
		}
	})
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// near fails unless got is within an absolute tolerance of want everywhere.
func near(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d entries, want %d", what, len(got), len(want))
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Fatalf("%s[%d] = %.17g, want %.17g", what, i, got[i], want[i])
		}
	}
}
