package search

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func lassoRun(t *testing.T, data *datasets.Dataset, loss losses.Loss) *run {
	return &run{ctx: t.Context(), cut: optim.Running, rows: datasets.Split{Train: data.Rows()}, Plan: &Plan{
		Data: data, Loss: loss, Scaling: datasets.ScaleAll, Threads: 1, Tolerance: 1e-6,
		Candidate: Candidate{Regularizer: regularizers.L1{}}, Optimizer: func() optim.Optimizer { return new(optim.ManifoldSampling) },
		Progress: func(string, float64) {}, Checkpoint: func(func() *Model) {},
	}}
}

// diabetesRun returns a run that has inspected its table, and the fold of all its rows.
func diabetesRun(t *testing.T) (*run, *fold) {
	r := lassoRun(t, must(datasets.Prepare(datasets.Diabetes(), datasets.Roles{})), losses.Squared{})
	return r, must(r.inspect())
}

func randomise(n *layers.Network, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 0))
	for k := range n.Params {
		n.Params[k] = random.NormFloat64() * float64(random.IntN(2))
	}
}

// A fold's network must predict the same in another fold's units, and as one
// network of all the encoded inputs.
func TestWeightsKeepTheirFunction(t *testing.T) {
	r, whole := diabetesRun(t)
	rows := r.rows.Train
	part := must(r.newFold(datasets.Split{Train: rows[:60], Test: rows}))
	for _, c := range []Candidate{{}, {Hidden: []int{3}}, {Steps: 4, Activation: nn.Tanh}, {Steps: 4, Hidden: []int{3, 2}}, {Steps: 3, Hidden: []int{2}, Activation: nn.ReLU}} {
		c.Regularizer = regularizers.L1{}
		l := must(r.newLearner(part, c))
		randomise(l.Network, 1)
		want := must(scoreNetwork(part.encoding, l.Network, l.held)).Outputs[0]
		adopted := must(r.adopt(whole, c, l.weights()))
		for name, card := range map[string]*Scorecard{
			"adopted": must(scoreNetwork(whole.encoding, adopted.Network, adopted.Data)),
			"whole":   must(scoreNetwork(whole.encoding, must(adopted.weights().whole()), whole.train)),
		} {
			if !floats.EqualApprox(card.Outputs[0], want, 1e-9) {
				t.Errorf("%+v: the %s network predicts %v, not %v", c, name, card.Outputs[0][:3], want[:3])
			}
		}
	}
}

func TestMeanOfNetworks(t *testing.T) {
	inputs, want := [][]float64{{0.3, -1}, {2, 0.5}}, make([]float64, 2)
	var networks []*layers.Network
	for seed := range uint64(3) {
		n := must(layers.New(nn.Vector(2), layers.PlainList([]int{4, 3, 2}, nn.Tanh)...))
		randomise(n, seed)
		networks = append(networks, n)
		floats.AddScaled(want, 1.0/3, must((*nn.Stack)(n).Predict(inputs, 2))[1])
	}
	if got := must((*nn.Stack)(must(layers.Average(networks))).Predict(inputs, 2))[1]; !floats.EqualApprox(got, want, 1e-14) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestKnotsSetAFrequentValueApart(t *testing.T) {
	counts := append(make([]float64, 94), 1, 1, 1, 2, 3, 9)
	if got := placeKnots(counts, 4); !slices.Equal(got, []float64{0, 1, 9}) {
		t.Errorf("the knots of counts that are mostly 0 are %v", got)
	}
}

func TestALastFitThatCollapsesIsUndone(t *testing.T) {
	r, whole := diabetesRun(t)
	l := must(r.newLearner(whole, Candidate{Hidden: []int{3}, Regularizer: regularizers.L1{}}))
	must(r.train(l, 0.005, true, 300))
	v := &validator{run: r, folds: []*fold{whole}}
	if m := must(v.trainValidated(l, &point{Point: Point{Lambda: 0.5, Features: 5}, settled: true})); m.Nonzero == 0 || !m.StoppedEarly {
		t.Errorf("%d weights are left, and the fit ended %s", m.Nonzero, m.State.Status)
	}
}

// At so small a λ each network learns its own noise, which an average cancels.
func TestAThoroughRunAveragesNetworks(t *testing.T) {
	r, _ := diabetesRun(t)
	plan := *r.Plan
	plan.Candidate.Hidden, plan.Candidate.Activation, plan.Lambdas, plan.Folds = []int{8}, nn.Tanh, []float64{1e-4}, 3
	single := must(Run(t.Context(), &plan)).Model
	plan.Thorough = true
	joint := must(Run(t.Context(), &plan)).Model
	if joint.Networks != averaged || len(joint.Network.Chain()[0].Branches) != averaged || joint.Network.Widths()[1] != 8*averaged || joint.CV.R2 < single.CV.R2+0.1 || joint.Train.R2 < single.Train.R2-0.05 {
		t.Errorf("%d networks of widths %v score %+v, and one %+v", joint.Networks, joint.Network.Widths(), joint.CV, single.CV)
	}
}
