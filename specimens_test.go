package crease_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/nn"
)

// specimenTable has every kind of column, missing cells, an input whose mean
// dwarfs its spread, and three targets: amount, sign and band.
func specimenTable(t testing.TB, rows int, seed uint64) *datasets.Table {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 0))
	text := bytes.NewBufferString("dose,offset,colour,smoker,visit,noise,amount,sign,band\n")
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
		fmt.Fprintf(text, "%v,%s,%s\n", amount, sign, []string{"low", "mid", "high"}[min(max(int(amount/3+1.5), 0), 2)])
	}
	table, err := datasets.Read(text, datasets.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func specimenData(t testing.TB, target string) *datasets.Dataset {
	t.Helper()
	others := map[string][]string{"amount": {"sign", "band"}, "sign": {"amount", "band"}, "band": {"amount", "sign"}}
	data, err := datasets.Prepare(specimenTable(t, 80, 1), datasets.Roles{Target: target, Drop: others[target]})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

type specimenRecipe struct {
	target  string
	options crease.Options
}

// specimenRecipes covers every loss, activation, depth and number of outputs.
func specimenRecipes() map[string]specimenRecipe {
	linear := []int{0}
	recipes := map[string]specimenRecipe{
		"huber":        {"amount", crease.Options{Hidden: []int{2}, Loss: nn.Huber{}}},
		"mae":          {"amount", crease.Options{Hidden: linear, Loss: nn.Absolute{}}},
		"quantile":     {"amount", crease.Options{Hidden: linear, Loss: nn.Quantile{Level: 0.9}}},
		"censored":     {"amount", crease.Options{Hidden: linear, Loss: nn.Censored{Floor: -1.25}}},
		"hinge-sign":   {"sign", crease.Options{Hidden: linear, Loss: nn.Hinge{}}},
		"hinge-band":   {"band", crease.Options{Hidden: linear, Loss: nn.Hinge{}}},
		"sparse":       {"amount", crease.Options{Hidden: linear, Lambda: new(0.4)}},
		"plain-target": {"amount", crease.Options{Hidden: []int{2}, Scaling: datasets.ScaleFeatures}},
	}
	for _, target := range []string{"amount", "sign", "band"} {
		recipes["linear-"+target] = specimenRecipe{target, crease.Options{Hidden: linear}}
		recipes["constant-"+target] = specimenRecipe{target, crease.Options{Hidden: []int{2}, Lambda: new(100.0)}}
		for _, activation := range []nn.Activation{nn.Sigmoid, nn.Tanh, nn.Softplus, nn.ReLU} {
			recipes[fmt.Sprintf("%s-%s", activation, target)] = specimenRecipe{target, crease.Options{Hidden: []int{3}, Activation: activation}}
			recipes[fmt.Sprintf("deep-%s-%s", activation, target)] = specimenRecipe{target, crease.Options{Hidden: []int{5, 4, 3}, Activation: activation, Lambda: new(1e-4)}}
		}
	}
	return recipes
}

var trainedSpecimens sync.Map

// specimen returns the briefly trained model of a recipe. It must not be modified.
func specimen(t testing.TB, name string) *crease.Model {
	t.Helper()
	if model, ok := trainedSpecimens.Load(name); ok {
		return model.(*crease.Model)
	}
	recipe := specimenRecipes()[name]
	if recipe.options.MaxEvaluations = 60; recipe.options.Lambda == nil {
		recipe.options.Lambda = new(0.003)
	}
	result, err := crease.Fit(context.Background(), specimenData(t, recipe.target), &recipe.options)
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
	numbers := append([]float64(nil), p.Values...)
	for _, row := range p.Probabilities {
		numbers = append(numbers, row...)
	}
	return numbers
}

func identicalBits(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
