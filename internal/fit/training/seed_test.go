package training

import (
	"math/rand/v2"
	"testing"

	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// crowdedTask returns a new network on a sparse table with one useful column, and its first job.
func crowdedTask(t *testing.T, budget int) (*Trainer, Job) {
	const rows, inputs, hidden, useful = 300, 13_000, 8, 12_345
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
	network := NewNetwork(outlineOf(inputs, hidden, 1), 1, []float64{0.3})
	var err error
	job := Job{Tolerance: 1e-6, MaxEvaluations: budget, Cold: true, Rough: true}
	if job.Penalty, err = regularizers.Build(regularizers.L1{}, regularizers.Layout{Widths: network.Widths()}, 1e-6); err != nil {
		t.Fatal(err)
	}
	return &Trainer{Network: network, Data: data, Loss: losses.Squared{}, Method: new(optim.ManifoldSampling), Threads: 1}, job
}

func TestACrowdedNetworkStartsOnFewInputs(t *testing.T) {
	const budget = 60
	trainer, job := crowdedTask(t, budget)
	state, err := trainer.Solve(t.Context(), job)
	if err != nil || state.Objective > 0.01 || state.Evaluations > budget {
		t.Fatalf("f is %g after %d evaluations; %v", state.Objective, state.Evaluations, err)
	}
	if whole := trainer.Work / Cost(trainer.Network, trainer.Data); whole > budget/4 {
		t.Errorf("the work is that of %.0f evaluations of the whole network", whole)
	}
}

func TestOnlyASinglePrecisionJobEndsUncheckedOnAPart(t *testing.T) {
	for _, single := range []bool{false, true} {
		trainer, job := crowdedTask(t, 6)
		job.Float32 = single
		state, err := trainer.Solve(t.Context(), job)
		if checked := trainer.whole.Phi != nil; err != nil || state.Status != optim.Budget || checked == single {
			t.Errorf("in float32 %v: the status is %s, the whole was checked: %v, and the error is %v", single, state.Status, checked, err)
		}
	}
}
