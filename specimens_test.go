package crease_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

// specimenTable has every kind of column, missing cells, an input whose mean
// dwarfs its spread, and the columns of specimenOutcomes.
func specimenTable(t testing.TB, rows int, seed uint64) *datasets.Table {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 0))
	text := bytes.NewBufferString("dose,offset,colour,smoker,visit,noise," + strings.Join(specimenOutcomes, ",") + "\n")
	for range rows {
		dose, offset, colour, smoker, day := random.NormFloat64(), random.NormFloat64(), random.IntN(3), random.IntN(2), random.IntN(100)
		amount := 3*math.Tanh(dose) + 2*offset + float64(colour+smoker) + float64(day)/50 - 2.5 + 0.3*random.NormFloat64()
		cells := []string{
			fmt.Sprint(dose), fmt.Sprint(1e9 + offset/100), []string{"red", "green", "blue"}[colour], []string{"no", "yes"}[smoker],
			time.Date(2024, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), fmt.Sprint(random.Float64()),
		}
		if random.IntN(5) == 0 {
			cells[random.IntN(len(cells))] = ""
		}
		for _, cell := range cells {
			text.WriteString(cell + ",")
		}
		sign := map[bool]string{false: "minus", true: "plus"}[amount > 0]
		fmt.Fprintf(text, "%v,%s,%s,", amount, sign, []string{"low", "mid", "high"}[min(max(int(amount/3+1.5), 0), 2)])
		years := 0.5 + float64(day%7)/3
		fmt.Fprintf(text, "%v,%v,%v,%v,%t\n", years, math.Floor(years*math.Exp(amount/3)), math.Exp(-amount/4), 1/(1+math.Exp(-amount/2)), day%4 > 0)
	}
	table, err := datasets.Read(text, datasets.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return table
}

// specimenOutcomes are the columns that are never inputs.
var specimenOutcomes = []string{"amount", "sign", "band", "years", "claims", "time", "share", "died"}

func specimenData(t testing.TB, target string) *datasets.Dataset {
	t.Helper()
	return specimenDataFor(t, datasets.Roles{Target: target})
}

func specimenDataFor(t testing.TB, roles datasets.Roles) *datasets.Dataset {
	t.Helper()
	used := append(strings.Split(roles.Target, ","), roles.Exposure, roles.Event)
	roles.Drop = slices.DeleteFunc(slices.Clone(specimenOutcomes), func(name string) bool { return slices.Contains(used, name) })
	data, err := datasets.Prepare(specimenTable(t, 80, 1), roles)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

type specimenRecipe struct {
	roles   datasets.Roles
	options crease.Options
}

// specimenRecipes covers every loss, activation, depth and number of outputs.
func specimenRecipes() map[string]specimenRecipe {
	linear := []int{0}
	recipes := map[string]specimenRecipe{
		"huber":            {datasets.Roles{Target: "amount"}, crease.Options{Hidden: []int{2}, Loss: nn.Huber{}}},
		"mae":              {datasets.Roles{Target: "amount"}, crease.Options{Hidden: linear, Loss: nn.Absolute{}}},
		"quantile":         {datasets.Roles{Target: "amount"}, crease.Options{Hidden: linear, Loss: nn.Quantile{Level: 0.9}}},
		"censored":         {datasets.Roles{Target: "amount"}, crease.Options{Hidden: linear, Loss: nn.Censored{Floor: -1.25}}},
		"hinge-sign":       {datasets.Roles{Target: "sign"}, crease.Options{Hidden: linear, Loss: nn.Hinge{}}},
		"hinge-band":       {datasets.Roles{Target: "band"}, crease.Options{Hidden: linear, Loss: nn.Hinge{}}},
		"sparse":           {datasets.Roles{Target: "amount"}, crease.Options{Hidden: linear, Lambda: new(0.4)}},
		"plain-target":     {datasets.Roles{Target: "amount"}, crease.Options{Hidden: []int{2}, Scaling: datasets.ScaleFeatures}},
		"poisson":          {datasets.Roles{Target: "claims", Exposure: "years", Task: datasets.Regression}, crease.Options{Hidden: []int{2}}},
		"constant-poisson": {datasets.Roles{Target: "claims", Exposure: "years", Task: datasets.Regression}, crease.Options{Hidden: linear, Lambda: new(100.0)}},
		"gamma":            {datasets.Roles{Target: "time"}, crease.Options{Hidden: []int{2}, Loss: losses.Gamma{}}},
		"tweedie":          {datasets.Roles{Target: "claims", Task: datasets.Regression}, crease.Options{Hidden: []int{2}, Loss: losses.Tweedie{Power: 1.3}}},
		"cox":              {datasets.Roles{Target: "time", Event: "died"}, crease.Options{Hidden: []int{2}}},
		"several":          {datasets.Roles{Target: "amount,time"}, crease.Options{Hidden: []int{3}}},
		"stepped":          {datasets.Roles{Target: "amount,share"}, crease.Options{Hidden: linear, Steps: new(3)}},
		"stepped-deep":     {datasets.Roles{Target: "sign"}, crease.Options{Hidden: []int{3}, Steps: new(3)}},
		"own-loss":         {datasets.Roles{Target: "share"}, crease.Options{Hidden: linear, Loss: proportions{unused: []int{1}}}},
	}
	for _, target := range []string{"amount", "sign", "band"} {
		recipes["linear-"+target] = specimenRecipe{datasets.Roles{Target: target}, crease.Options{Hidden: linear}}
		recipes["constant-"+target] = specimenRecipe{datasets.Roles{Target: target}, crease.Options{Hidden: []int{2}, Lambda: new(100.0)}}
		for _, activation := range []nn.Activation{nn.Sigmoid, nn.Tanh, nn.Softplus, nn.ReLU} {
			recipes[fmt.Sprintf("%s-%s", activation, target)] = specimenRecipe{datasets.Roles{Target: target}, crease.Options{Hidden: []int{3}, Activation: activation}}
			recipes[fmt.Sprintf("deep-%s-%s", activation, target)] = specimenRecipe{datasets.Roles{Target: target}, crease.Options{Hidden: []int{5, 4, 3}, Activation: activation, Lambda: new(1e-4)}}
		}
	}
	for name := range specimenLayers {
		_, target, _ := strings.Cut(name, "-")
		recipes[name] = specimenRecipe{roles: datasets.Roles{Target: target}}
	}
	return recipes
}

// specimenLayers has networks that no options describe, without their last layer. They
// take the eight encoded inputs for an image. Each name ends with its target.
var specimenLayers = map[string][]nn.Layer{
	"conv-band":     {nn.Conv(3, 3, nn.Sigmoid), nn.Conv(4, 5, nn.ReLU), nn.MaxPool(2), nn.Dense(3, nn.Tanh)},
	"branched-sign": {nn.Sum([]nn.Layer{nn.Conv(2, 1, nn.Softplus), nn.Dense(2, nn.Identity)}, []nn.Layer{nn.MaxPool(2), nn.Dense(2, nn.Tanh)})},
	"mixed-amount":  {nn.Dense(3, nn.Identity), nn.Steps(nn.Softplus, nn.Step{Slope: 1}, nn.Step{Input: 2, Slope: -2, Bias: 1}), nn.Dense(2, nn.Tanh)},
}

// assembledSpecimen trains some layers in a loop of its own. The first filter or unit
// has no weights, so that pruning has a constant to fold.
func assembledSpecimen(t testing.TB, data *datasets.Dataset, list []nn.Layer) *crease.Model {
	t.Helper()
	task := losses.Task{Classes: len(data.Classes)}
	loss, _ := losses.For(nil, task)
	e, _ := data.Learn(nil, datasets.ScaleAll)
	matrix, _ := e.Encode(nil, data, nil)
	stack, err := nn.NewStack(nn.Image(2, 4, 1), 1, append(slices.Clip(list), nn.Dense(task.Outputs(), nn.Identity))...)
	if err != nil {
		t.Fatal(err)
	}
	problem, _ := stack.Problem(nn.Data(*matrix), loss, 1)
	result, _ := optim.Minimize(context.Background(), problem, stack.Params, &optim.Settings{MaxEvaluations: 20}, nil)
	copy(stack.Params, result.X)
	for first, k := stack.Layers()[0], 0; k < len(first.Weights); k += first.Output.Channels {
		first.Weights[k] = 0
	}
	model, err := crease.NewModel(stack, loss, e)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// proportions is a custom loss, of a type that cannot be compared with ==.
type proportions struct{ unused []int }

func (proportions) Name() string          { return "proportions" }
func (proportions) Traits() losses.Traits { return losses.Traits{Link: losses.Logit} }
func (p proportions) Parameters() map[string]float64 {
	return map[string]float64{"size": float64(len(p.unused))}
}

func (proportions) Evaluate(b *losses.Batch) {
	for i, z := range b.Outputs(0) {
		y := b.Targets(0)[i]
		b.Values()[i], b.Slopes(0)[i] = max(z, 0)+math.Log1p(math.Exp(-math.Abs(z)))-y*z, 1/(1+math.Exp(-z))-y
	}
}

var trainedSpecimens sync.Map

// specimen returns the briefly trained model of a recipe. It must not be modified.
func specimen(t testing.TB, name string) *crease.Model {
	t.Helper()
	if model, ok := trainedSpecimens.Load(name); ok {
		return model.(*crease.Model)
	}
	recipe := specimenRecipes()[name]
	if list := specimenLayers[name]; list != nil {
		model := assembledSpecimen(t, specimenDataFor(t, recipe.roles), list)
		trainedSpecimens.Store(name, model)
		return model
	}
	if recipe.options.MaxEvaluations = 60; recipe.options.Lambda == nil {
		recipe.options.Lambda = new(0.003)
	}
	result, err := crease.Fit(context.Background(), specimenDataFor(t, recipe.roles), &recipe.options)
	if err != nil {
		t.Fatal(err)
	}
	trainedSpecimens.Store(name, result.Model)
	return result.Model
}

func eachSpecimen(t *testing.T, test func(t *testing.T, model *crease.Model)) {
	for name := range specimenRecipes() {
		t.Run(name, func(t *testing.T) { test(t, specimen(t, name)) })
	}
}

func predictTable(t testing.TB, model *crease.Model, table *datasets.Table) *crease.Predictions {
	t.Helper()
	predictions, err := model.Predict(table)
	if err != nil {
		t.Fatal(err)
	}
	return predictions
}

// predictedNumbers returns the values or the probabilities, row after row.
func predictedNumbers(p *crease.Predictions) []float64 {
	var numbers []float64
	for i := range p.Values {
		for _, target := range p.Targets {
			numbers = append(numbers, target.Values[i])
		}
	}
	for _, row := range p.Probabilities {
		numbers = append(numbers, row...)
	}
	return numbers
}

func identicalBits(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
