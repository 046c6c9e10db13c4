package training

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/nn"
)

func TestCondensedRowsHaveTheSameLossAndGradient(t *testing.T) {
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 1))
		data := sparseTask(500+random.IntN(600), 1+random.IntN(55), seed)
		rows := len(data.Targets)
		// A repeated, a constant and a far-off column test the rank and the centring.
		distant := slices.Clone(data.Targets)
		floats.AddConst(1e3, distant)
		data.Inputs = append(data.Inputs, data.Inputs[0], slices.Repeat([]float64{2}, rows), distant)
		for i := 0; seed%2 == 1 && i < rows; i++ {
			data.Weights = append(data.Weights, float64(random.IntN(4)))
		}
		network := outlineOf(len(data.Inputs), 1)
		for range len(data.Inputs) + 1 {
			network.Params = append(network.Params, random.NormFloat64())
		}
		few, ok := (&Trainer{Network: network, Data: data, Loss: nn.Squared{}}).condensed()
		if !ok || len(few.Targets) > len(data.Inputs)+2 {
			t.Fatalf("seed %d: condensed %v to %d rows", seed, ok, len(few.Targets))
		}
		var results [2][]float64
		for k, d := range []nn.Data{data, few} {
			problem, err := (*nn.Stack)(network).Problem(d, nn.Squared{}, 1)
			if err != nil {
				t.Fatal(err)
			}
			grad := make([]float64, len(network.Params))
			loss, _ := problem.Phi(grad, network.Params)
			results[k] = append(grad, loss)
		}
		if !floats.EqualApprox(results[0], results[1], 1e-10) || math.IsNaN(floats.Sum(results[1])) {
			t.Errorf("seed %d: gradient and loss %v, condensed %v", seed, results[0], results[1])
		}
	}
}
