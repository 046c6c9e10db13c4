package crease_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/inference"
	"github.com/crease/crease/internal/testkit/networks"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

func TestAnyStackSavesServesAndGoesOn(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		n := networks.Random(random, networks.RandomShape(random), 1)
		networks.Thin(random, n)
		model, err := crease.NewModel((*nn.Stack)(n), losses.Squared{}, nil)
		if err != nil {
			t.Fatal(err)
		}
		served, err := inference.Read(strings.NewReader(modelText(t, model)))
		if err != nil {
			t.Fatal(seed, err)
		}
		x := mat.NewDense(11, n.Inputs(), nil)
		x.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, x)
		direct, _ := model.PredictMatrix(x)
		rows, _, _ := served.PredictMatrix(x)
		for i, row := range rows {
			if want := networks.Outputs(n, x.RawRowView(i))[0]; !identicalBits(row.Value, direct.Values[i]) || math.Abs(row.Value-want) > 1e-11 {
				t.Fatalf("seed %d: served %v and predicted %v, want %v", seed, row.Value, direct.Values[i], want)
			}
		}
		if plain := model.Network(); plain != nil {
			var columns [][]float64
			for j := range n.Inputs() {
				columns = append(columns, mat.Col(nil, j, x))
			}
			if outputs, err := plain.Predict(columns, len(rows)); err != nil || !floats.EqualApprox(outputs[0], direct.Values, 1e-11) {
				t.Errorf("seed %d: the plain form predicts %v, not %v: %v", seed, outputs, direct.Values, err)
			}
		}

		floats.AddConst(1, direct.Values)
		direct.Values[0] += 0.1 // A constant target would be refused.
		options := &crease.Options{Init: model, Regularizer: regularizers.Group{}, Lambda: new(1e-4), MaxEvaluations: 30, Restarts: int(seed % 2)}
		if seed%3 == 0 {
			options.Regularizer, options.Lambda = nil, nil
		}
		result, err := crease.FitMatrix(t.Context(), x, crease.Target{Values: direct.Values}, options)
		if err != nil || !(result.Model.Training.Train.RMSE < 0.9) {
			t.Fatalf("seed %d: going on gives %+v, %v", seed, result, err)
		}
		if _, err := result.Importance(); err != nil {
			t.Error(seed, err)
		}
	}
}

func TestEveryOptimizerTrainsAStack(t *testing.T) {
	x, target := bars(24, 1)
	data := nn.Data{Targets: target.Values}
	for j := range barsShape.Size() {
		data.Inputs = append(data.Inputs, floats.ScaleTo(make([]float64, 24), 0.01, mat.Col(nil, j, x)))
	}
	stack, _ := nn.NewStack(barsShape, 1, nn.Conv(1, 3, nn.Tanh), nn.MaxPool(2), nn.Dense(1, nn.Identity))
	for _, name := range []string{"ms", "prox", "ista", "prox-newton", "prox-adam", "gd", "adam", "bfgs", "bundle"} {
		method, _ := optim.New(name)
		problem, _ := stack.Problem(data, losses.Logistic{}, 1)
		problem.Penalty, _ = regularizers.Build(regularizers.Neuron{}, stack.Layout(), 0.001)
		start, _ := problem.Phi(make([]float64, len(stack.Params)), stack.Params)
		if result, err := optim.Minimize(t.Context(), problem, stack.Params, &optim.Settings{MaxEvaluations: 200}, method); err != nil || !(result.Objective < 0.8*start) {
			t.Errorf("%s takes the objective from %g to %g: %v", name, start, result.Objective, err)
		}
	}
}

func TestAssembledModelsHaveTheLowestVersion(t *testing.T) {
	out, tanh := nn.Dense(1, nn.Identity), nn.Dense(2, nn.Tanh)
	steps := nn.Steps(nn.Tanh, nn.Step{Input: 1, Slope: 2})
	for k, c := range []struct {
		list    []nn.Layer
		version string
	}{
		{[]nn.Layer{tanh, out}, "1"},
		{[]nn.Layer{steps, tanh, out}, "1"},
		{[]nn.Layer{nn.Sum([]nn.Layer{tanh, out}, []nn.Layer{tanh, out})}, "1"},
		{[]nn.Layer{nn.Sum([]nn.Layer{tanh, out}, []nn.Layer{out})}, "3"},
		{[]nn.Layer{tanh, nn.Dense(2, nn.ReLU), out}, "3"},
		{[]nn.Layer{nn.Dense(2, nn.Identity), out}, "3"},
		{[]nn.Layer{nn.Conv(1, 1, nn.Tanh), out}, "3"},
	} {
		stack, _ := nn.NewStack(nn.Image(2, 2, 1), 1, c.list...)
		model, err := crease.NewModel(stack, losses.Logistic{}, nil)
		if err != nil {
			t.Fatal(err)
		}
		kinds := func(m *crease.Model) (kinds []string) {
			for _, layer := range m.Stack().Layers() {
				kinds = append(kinds, layer.Kind)
			}
			return kinds
		}
		text := modelText(t, model)
		if back := modelFromText(t, text); !strings.Contains(text, `"version": `+c.version) || !slices.Equal(kinds(back), kinds(model)) {
			t.Errorf("case %d is not of version %s, or %v came back as %v", k, c.version, kinds(model), kinds(back))
		}
	}
}

func TestTwoSoftmaxOutputsBecomeOneLogit(t *testing.T) {
	stack, _ := nn.NewStack(nn.Vector(2), 1, nn.Dense(3, nn.Tanh), nn.Dense(2, nn.Identity))
	stack.Params[len(stack.Params)-1] = 0.7
	model, err := crease.NewModel(stack, &losses.Softmax{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	logits, _ := stack.Predict([][]float64{{0.3}, {-1}}, 1)
	p, _ := model.PredictMatrix(mat.NewDense(1, 2, []float64{0.3, -1}))
	if want := 1 / (1 + math.Exp(logits[0][0]-logits[1][0])); math.Abs(p.Probabilities[0][1]-want) > 1e-15 {
		t.Errorf("the probabilities are %v, want %v for the second", p.Probabilities[0], want)
	}
}

func TestPartsThatDoNotFitMakeNoModel(t *testing.T) {
	data, _ := datasets.Prepare(datasets.Diabetes(), datasets.Roles{})
	e, _ := data.Learn(nil, datasets.ScaleAll)
	linear := func(inputs, outputs int) *nn.Stack {
		stack, _ := nn.NewStack(nn.Vector(inputs), 1, nn.Dense(outputs, nn.Identity))
		return stack
	}
	pixels, _ := data.AsImage(2, 5, 1)
	imageEncoding, _ := pixels.Learn(nil, datasets.ScaleAll)
	turned, _ := nn.NewStack(nn.Image(5, 2, 1), 1, nn.MaxPool(2), nn.Dense(1, nn.Identity))
	diverged := linear(10, 1)
	diverged.Params[3] = math.NaN()
	for _, c := range []struct {
		stack *nn.Stack
		loss  nn.Loss
		e     *datasets.Encoding
		want  string
	}{
		{nil, losses.Squared{}, e, "make one with NewStack"},
		{linear(10, 1), nil, e, "the loss is nil"},
		{linear(10, 1), (*losses.Squared)(nil), e, "the loss is nil"},
		{linear(0, 1), losses.Squared{}, nil, "as it was before pruning"},
		{turned, losses.Squared{}, imageEncoding, "images of 5×2×1, but its encoding has 2×5×1"},
		{linear(9, 1), losses.Squared{}, e, "takes 9 inputs, but its encoding has 10"},
		{linear(10, 2), losses.Squared{}, e, "has 2 outputs, but its target needs 1"},
		{linear(10, 1), losses.Logistic{}, e, "does not suit regression"},
		{linear(10, 1), losses.Squared{}, new(datasets.Encoding), "has no features"},
		{linear(10, 2), losses.Hinge{}, nil, "two classes take one output"},
		{diverged, losses.Squared{}, e, "parameter 3 of the network is NaN"},
	} {
		if _, err := crease.NewModel(c.stack, c.loss, c.e); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
