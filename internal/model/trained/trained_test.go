package trained

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/internal/numeric/sparse"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

// numberEncoding has features x0, x1, … and targets y0, y1, …, all unscaled.
func numberEncoding(features, targets int) *encoding.Encoding {
	e := &encoding.Encoding{Scaling: encoding.ScaleNone}
	for j := range features {
		feature := encoding.Feature{Name: fmt.Sprint("x", j), Kind: encoding.Number}
		e.Features, e.Inputs, e.Columns = append(e.Features, feature), encoding.AppendValueInputs(e.Inputs, feature, j), append(e.Columns, feature.Name)
	}
	for k := range targets {
		target := encoding.Target{Feature: encoding.Feature{Name: fmt.Sprint("y", k), Kind: encoding.Number}, Task: encoding.Regression, Scale: 1}
		if e.Columns = append(e.Columns, target.Name); k == 0 {
			e.Target = target
		} else {
			e.MoreTargets = append(e.MoreTargets, target)
		}
	}
	return e
}

// randomNetwork keeps each weight with the given chance. If it is stepped, each
// unit of its first layer has one.
func randomNetwork(random *rand.Rand, widths []int, density float64, stepped bool) *nn.Network {
	n := &nn.Network{Widths: widths, Activation: nn.Activation(random.IntN(4))}
	for l, width := range widths[1:] {
		for i := range widths[l] + 1 {
			for j := range width {
				keep := random.Float64() < density
				if stepped && l == 0 {
					keep = j%widths[0] == i
				}
				weight := 0.0
				if keep || i == widths[l] {
					weight = random.NormFloat64()
				}
				n.Params = append(n.Params, weight)
			}
		}
	}
	return n
}

// layersOf returns the network as a file would, with a first layer of steps if it can be one.
func layersOf(n *nn.Network) *layers.Network {
	dense, _ := n.Stack()
	stored := (*layers.Network)(dense).PlainForm().Store(true)
	typed, _ := layers.RestorePlain(n.Widths[0], stored, n.Activation, true, 0)
	return typed
}

func modelOf(n *nn.Network) *Model {
	return New(numberEncoding(n.Widths[0], n.Widths[n.Layers()]), layersOf(n), n.Activation, losses.Squared{})
}

func randomColumns(random *rand.Rand, count, rows int) [][]float64 {
	columns := newColumns(count, rows)
	for _, column := range columns {
		for i := range column {
			column[i] = random.NormFloat64()
		}
	}
	return columns
}

// eachModel covers dense and sparse layers, steps, dead units and no inputs, on every kernel path.
func eachModel(t *testing.T, test func(t *testing.T, n *nn.Network, m *Model, all Inputs)) {
	kernel.EachPath(func(path string) {
		random := rand.New(rand.NewPCG(1, 1))
		for _, widths := range [][]int{{3, 1}, {90, 2}, {5, 9, 1}, {20, 100, 1}, {20, 100, 17, 3}, {6, 5, 4, 3, 2}} {
			for k, density := range []float64{0, 0.03, 0.3, 1, 0.5} {
				n := randomNetwork(random, widths, density, k == 4)
				t.Run(fmt.Sprint(path, widths, density), func(t *testing.T) {
					test(t, n, modelOf(n), Inputs{Rows: 131, Dense: randomColumns(random, widths[0], 131)})
				})
			}
		}
	})
}

// only returns the inputs at the given indices.
func (in Inputs) only(indices []int) Inputs {
	only := Inputs{Rows: in.Rows}
	for _, index := range indices {
		if only.Dense = append(only.Dense, in.Dense[index]); in.Sparse != nil {
			only.Sparse = append(only.Sparse, in.Sparse[index])
		}
	}
	return only
}

func sameColumns(t *testing.T, what string, got, want [][]float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b []float64) bool { return floats.EqualApprox(a, b, tolerance) }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestOutputsAreThoseOfTheWholeNetwork(t *testing.T) {
	eachModel(t, func(t *testing.T, n *nn.Network, m *Model, all Inputs) {
		want, err := n.Predict(all.Dense, all.Rows)
		if err != nil {
			t.Fatal(err)
		}
		sameColumns(t, "outputs", m.Outputs(all.only(m.inputs)), want, 1e-11)
		if !slices.Equal(m.network.Plain(), n.Params) {
			t.Error("the parameters changed")
		}
	})
}

func TestRowsMatricesAndSparseInputsGiveTheSameBits(t *testing.T) {
	eachModel(t, func(t *testing.T, _ *nn.Network, m *Model, all Inputs) {
		listed := Inputs{Rows: all.Rows, Dense: make([][]float64, len(all.Dense))}
		for j, column := range all.Dense {
			listed.Sparse = append(listed.Sparse, &sparse.Column{Rest: 0.5})
			for i, value := range column {
				if column[i] = max(value, 0.5); value > 0.5 {
					listed.Sparse[j].Rows, listed.Sparse[j].Values = append(listed.Sparse[j].Rows, int32(i)), append(listed.Sparse[j].Values, value)
				}
			}
		}
		want := m.Outputs(all.only(m.inputs))
		sameColumns(t, "sparse", m.Outputs(listed.only(m.inputs)), want, 0)
		answers, _, err := m.PredictMatrix(mat.NewDense(len(all.Dense), all.Rows, slices.Concat(all.Dense...)).T())
		if err != nil {
			t.Fatal(err)
		}
		sameColumns(t, "matrix", answers.Values, want, 0)
		for i := 0; i < all.Rows; i += 13 {
			row := encoding.Row{Numbers: map[string]float64{}}
			for j, name := range m.Features() {
				row.Numbers[name] = all.Dense[j][i]
			}
			if p, err := m.PredictRow(row); err != nil || !reflect.DeepEqual(p, answers.Row(i)) {
				t.Errorf("row %d: got %v, %v, want %v", i, p, err, answers.Row(i))
			}
		}
	})
}

func TestProbeEqualsPredictingAfresh(t *testing.T) {
	eachModel(t, func(t *testing.T, _ *nn.Network, m *Model, all Inputs) {
		in := all.only(m.inputs)
		if len(in.Dense) < 2 {
			return
		}
		places, columns := []int{len(in.Dense) - 1, 0}, randomColumns(rand.New(rand.NewPCG(2, 2)), 2, in.Rows)
		got := newProbe(m, in).outputs(places, columns)
		in.Dense[places[0]], in.Dense[places[1]] = columns[0], columns[1]
		sameColumns(t, "outputs", got, m.Outputs(in), 1e-10)
	})
}

func fileOf(t *testing.T, m *Model) string {
	t.Helper()
	var text strings.Builder
	if err := Write(&text, m, &struct {
		Steps int `json:"steps"`
	}{1}, 1); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestFilesFollowTheNonzeros(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		network            *nn.Network
		version, mostBytes int
	}{
		{randomNetwork(random, []int{20, 100, 1}, 0.5, true), 1, 30_000},
		{randomNetwork(random, []int{500, 2000, 1}, 0.5, true), 2, 300_000},
		{randomNetwork(random, []int{47_000, 10, 1}, 0.01, false), 2, 2_600_000},
	} {
		m := modelOf(c.network)
		text := fileOf(t, m)
		var header fileHeader
		if err := json.Unmarshal([]byte(text), &header); err != nil || header.Version != c.version || len(text) > c.mostBytes {
			t.Errorf("%v: version %d, %d bytes, %v", c.network.Widths, header.Version, len(text), err)
		}
		read, _, err := Read[struct{}](strings.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(read.network, m.network) || !reflect.DeepEqual(read.encoding, m.encoding) {
			t.Errorf("%v: the model changed", c.network.Widths)
		}
	}
}

func TestDamagedVersion2IsRefused(t *testing.T) {
	m := modelOf(randomNetwork(rand.New(rand.NewPCG(1, 1)), []int{5, 10, 2}, 1, true))
	m = m.WithResiduals(Scorecard{m.loss, [][]float64{{0, 0}, {0, 0}}, losses.Truth{Targets: []float64{1, 2}, MoreTargets: [][]float64{{3, 4}}}})
	text := fileOf(t, m)
	for _, c := range []struct{ old, new, want string }{
		{`"units": [0,`, `"units": [10,`, "weight 1 of layer 1 is out of range"},
		{`"units": [0,`, `"units": [5,`, "weight 2 of layer 1 is out of range"},
		{`"units": [0,`, `"units": [0.5,`, "weight 1 of layer 1 is out of range"},
		{`"inputs": [0,`, `"inputs": [-1,`, "weight 1 of layer 1 is out of range"},
		{`"inputs": [0,`, `"inputs": [`, "an input and a unit for each"},
		{`"levels": [`, `"levels": [0.9, `, "rising levels"},
		{`"scaling"`, `"input_table": {"center": [1]}, "scaling"`, "must have 5 numbers"},
		{`"name": "squared"`, `"name": "mine", "custom": {"link": "probit", "several_targets": true}`, `link "probit" is unknown`},
		{`"name": "squared"`, `"name": "poisson"`, "takes one target"},
	} {
		_, _, err := Read[struct{}](strings.NewReader(strings.Replace(text, c.old, c.new, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.new, err, c.want)
		}
	}
}

// Under a gamma loss, errors grow with the prediction, and so must the intervals.
func TestIntervalsCoverSmallAndLargePredictionsAlike(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	draw := func(mean float64) float64 { return mean * random.ExpFloat64() }
	card := Scorecard{Loss: losses.Gamma{}, Outputs: randomColumns(random, 1, 5000)}
	for _, output := range card.Outputs[0] {
		card.Targets = append(card.Targets, draw(math.Exp(output)))
	}
	m := New(numberEncoding(1, 1), layersOf(&nn.Network{Widths: []int{1, 1}, Params: []float64{1, 0}}), nn.Tanh, card.Loss).WithResiduals(card)
	for _, level := range []float64{0.5, 0.9, 0.93} {
		interval, err := m.Interval(level)
		if err != nil {
			t.Fatal(err)
		}
		for _, mean := range []float64{0.01, 100} {
			lower, upper := interval(0, mean)
			if covered := math.Exp(-lower/mean) - math.Exp(-upper/mean); math.Abs(covered-level) > 0.015 {
				t.Errorf("at %g, the interval of level %g covers %g", mean, level, covered)
			}
		}
	}
	few := m.WithResiduals(card.Select([]int{0, 1, 2, 3, 4, 5, 6, 7, 8}))
	if _, err := few.Interval(0.9); err == nil || !strings.Contains(err.Error(), "at most 0.8,") {
		t.Errorf("nine rows gave %v", err)
	}
}

func TestTallyAgreesWithScoringAllRowsTogether(t *testing.T) {
	const rows, batch = tallyRows + 50_000, 30_011
	random := rand.New(rand.NewPCG(1, 1))
	columns := randomColumns(random, 2, rows)
	truth := losses.Truth{Targets: columns[1], Weights: make([]float64, rows)}
	indices := make([]int, rows)
	for i := range rows {
		// The rows drift, so that a sample of only the first would be noticed.
		if indices[i], truth.Weights[i] = i, float64(i%3); columns[1][i]+columns[0][i]*float64(i)/rows > 0 {
			truth.Targets[i] = 1
		} else {
			truth.Targets[i] = 0
		}
	}
	for _, loss := range []losses.Loss{losses.Logistic{}, losses.Poisson{}} {
		card := Scorecard{loss, columns[:1], truth}
		var tally Tally
		for part := range slices.Chunk(indices, batch) {
			if err := tally.Add(card.Select(part)); err != nil {
				t.Fatal(err)
			}
		}
		got, _ := tally.Metrics()
		want, _ := card.Metrics()
		for _, score := range losses.TraitsOf(loss).Scores {
			tolerance := 1e-10
			if score == losses.AUC {
				tolerance = 0.002
			}
			if got.Rows != rows || !(math.Abs(got.Get(score)-want.Get(score)) <= tolerance) {
				t.Errorf("%s of %d rows: got %v, want %v", score, got.Rows, got.Get(score), want.Get(score))
			}
		}
	}
}

// Each model computes tanh(x0) + tanh(x1), but the second has a unit that spoils the proof.
func TestEffectsFollowTheTrueCurve(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	all := Inputs{Rows: 3000, Dense: randomColumns(random, 2, 3000)}
	floats.Add(all.Dense[1], all.Dense[0]) // Correlation must not leak one effect into the other.
	for exact, spoiler := range map[bool]float64{true: 0, false: 1e-9} {
		m := modelOf(&nn.Network{Widths: []int{2, 2, 1}, Activation: nn.Tanh, Params: []float64{1, spoiler, 0, 1, 0, 0, 1, 1, 0}})
		effect := NewSample(m, all, losses.Truth{Targets: all.Dense[0]}, 1).Effects(0)[0]
		curve, mean := effect.Changes[0], 0.0
		for j, x := range effect.Values {
			if got, want := curve[j]-curve[0], math.Tanh(x)-math.Tanh(effect.Values[0]); math.Abs(got-want) > 1e-7 {
				t.Errorf("at %g: got %g, want %g", x, got, want)
			}
		}
		for _, x := range all.Dense[0] {
			mean += interpolate(effect.Values, curve, x) / float64(all.Rows)
		}
		if effect.Exact != exact || math.Abs(mean) > 0.005 || math.Abs(floats.Sum(effect.Shares)-1) > 1e-12 {
			t.Errorf("exact is %t, the mean %g and the shares %v", effect.Exact, mean, effect.Shares)
		}
	}
}

func BenchmarkSteppedModel(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	n := randomNetwork(random, []int{500, 2000, 16, 1}, 0.2, true)
	all := Inputs{Rows: 4096, Dense: randomColumns(random, 500, 4096)}
	m := modelOf(n)
	b.Run("prune", func(b *testing.B) {
		for b.Loop() {
			modelOf(n)
		}
	})
	b.Run("predict 4096 rows", func(b *testing.B) {
		for b.Loop() {
			m.Outputs(all.only(m.inputs))
		}
	})
	b.Run("importance", func(b *testing.B) {
		for b.Loop() {
			if _, err := NewSample(m, all, losses.Truth{Targets: all.Dense[0]}, 1).Importance(); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkPredictRow(b *testing.B) {
	for k, widths := range [][]int{{10, 10, 1}, {10, 32, 16, 1}, {10, 90, 16, 1}} {
		m := modelOf(randomNetwork(rand.New(rand.NewPCG(1, 1)), widths, 1, k == 2))
		row := encoding.Row{Numbers: map[string]float64{}}
		for j, name := range m.Features() {
			row.Numbers[name] = float64(j) / 10
		}
		b.Run(fmt.Sprint(widths), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := m.PredictRow(row); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
