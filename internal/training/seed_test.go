package training

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

func TestACrowdedNetworkStartsOnFewInputs(t *testing.T) {
	const rows, inputs, hidden, useful, budget = 300, 13_000, 8, 12_345, 60
	random := rand.New(rand.NewPCG(1, 0))
	data := nn.Data{Inputs: make([][]float64, inputs), Targets: make([]float64, rows)}
	for range inputs {
		data.Sparse = append(data.Sparse, &nn.SparseColumn{Rows: []int32{random.Int32N(rows)}, Values: []float64{1}})
	}
	data.Sparse[useful] = new(nn.SparseColumn)
	for row := 0; row < rows; row += 10 {
		c := data.Sparse[useful]
		c.Rows, c.Values, data.Targets[row] = append(c.Rows, int32(row)), append(c.Values, 1), 3
	}
	network, err := NewNetwork([]int{inputs, hidden, 1}, nn.Tanh, 1, []float64{0.3})
	if err != nil {
		t.Fatal(err)
	}
	job := Job{Tolerance: 1e-6, MaxEvaluations: budget, Cold: true, Rough: true}
	if job.Penalty, err = regularizers.Build(regularizers.L1{}, regularizers.Layout{Widths: network.Widths}, 1e-6); err != nil {
		t.Fatal(err)
	}
	trainer := Trainer{Network: network, Data: data, Loss: losses.Squared{}, Method: new(optim.ManifoldSampling), Threads: 1}
	state, err := trainer.Solve(context.Background(), job)
	if err != nil || state.Objective > 0.01 || state.Evaluations > budget {
		t.Fatalf("f is %g after %d evaluations; %v", state.Objective, state.Evaluations, err)
	}
	if whole := trainer.Work / Cost(network.Widths, data); whole > budget/4 {
		t.Errorf("the work is that of %.0f evaluations of the whole network", whole)
	}
}
