package losses_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease"
	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

// Twelve rows with tied times and tied outputs. The expected scores come from R's
// survival 3.5-3 and from scikit-learn 1.2.1.
var (
	times   = []float64{5, 3, 5, 8, 3, 1, 5, 9, 3, 8, 2, 5}
	events  = []float64{1, 1, 0, 1, 1, 0, 1, 0, 0, 1, 1, 1}
	outputs = []float64{.3, -1, .3, .8, 1.5, -.2, 0, -.7, .3, -1, 2, .6}
	weights = []float64{1, 2, .5, 1, 3, 1, 2, 1, 1, .25, 1, 1.5}
	amounts = []float64{1.25, .75, 0, 2, .75, 0, 1.25, 0, 0, 2, .5, 1.25} // time × event / 4
)

func survival(weights []float64) losses.Truth {
	return losses.Truth{Targets: times, MoreTargets: [][]float64{events}, Weights: weights}
}

func measure(t testing.TB, loss losses.Loss, outputs []float64, truth losses.Truth) losses.Metrics {
	t.Helper()
	metrics, err := losses.Measure(loss, [][]float64{outputs}, truth)
	if err != nil {
		t.Fatal(err)
	}
	return metrics
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !scalar.EqualWithinAbsOrRel(got, want, tolerance, tolerance) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestScoresMatchOtherPrograms(t *testing.T) {
	claims := losses.Truth{Targets: amounts, Weights: weights}
	positive := losses.Truth{Targets: floats.ScaleTo(make([]float64, len(times)), 0.25, times), Weights: weights}
	for _, c := range []struct {
		loss  losses.Loss
		truth losses.Truth
		score losses.Score
		want  float64
	}{
		{losses.Cox{}, survival(nil), losses.MeanLoss, 1.05979941737646},
		{losses.Cox{}, survival(weights), losses.MeanLoss, 1.47271325337584},
		{losses.Cox{Ties: losses.Breslow}, survival(nil), losses.MeanLoss, 1.16722035081222},
		{losses.Cox{Ties: losses.Breslow}, survival(weights), losses.MeanLoss, 1.62649146772604},
		{losses.Cox{}, survival(nil), losses.Concordance, 0.675},
		{losses.Cox{}, survival(weights), losses.Concordance, 0.673394495412844},
		{losses.Poisson{}, claims, losses.Deviance, 2.2325512554801787},
		{losses.Tweedie{Power: 1}, claims, losses.Deviance, 2.2325512554801787},
		{losses.Tweedie{Power: 1.3}, claims, losses.Deviance, 1.96221488837173},
		{losses.Gamma{}, positive, losses.Deviance, 1.151127612239009},
		{losses.Tweedie{Power: 2}, positive, losses.Deviance, 1.151127612239009},
		{losses.Logistic{}, losses.Truth{Targets: events, Weights: weights}, losses.AUC, 0.7173252279635258},
	} {
		near(t, fmt.Sprintf("%s of %#v", c.score, c.loss), measure(t, c.loss, outputs, c.truth).Get(c.score), c.want, 1e-13)
	}
}

// slopesOnly hides a loss's second derivatives.
type slopesOnly struct{ losses.Described }

// A networkCase is a random network with weighted rows, over several tiles, for a loss.
type networkCase struct {
	*nn.Network
	data   nn.Data
	random *rand.Rand
}

func (c networkCase) normals(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = c.random.NormFloat64()
	}
	return values
}

func newNetworkCase(t *testing.T, loss losses.Loss) (c networkCase) {
	const rows = 1301
	c.random = rand.New(rand.NewPCG(1, 2))
	c.data = nn.Data{Inputs: [][]float64{c.normals(rows), c.normals(rows)}, Offsets: c.normals(rows)}
	var more []float64
	for row := range rows {
		target := float64(c.random.IntN(40)) / 8
		if checker, ok := loss.(losses.TargetChecker); ok && checker.CheckTarget(target) != nil {
			target = 0.01
		}
		c.data.Targets, c.data.Weights = append(c.data.Targets, target), append(c.data.Weights, float64(row%3))
		more = append(more, float64(c.random.IntN(2)))
	}
	traits, width := losses.TraitsOf(loss), 1
	if traits.SeveralTargets {
		width = 2
	}
	if traits.SeveralTargets || traits.Kind == losses.Survival {
		c.data.MoreTargets = [][]float64{more}
	}
	var err error
	if c.Network, err = nn.New([]int{2, 3, width}, nn.Tanh, 1); err != nil {
		t.Fatal(err)
	}
	return c
}

func TestNetworkDerivativesMatchDifferences(t *testing.T) {
	for _, loss := range []losses.Loss{
		losses.Squared{}, losses.Poisson{}, losses.Gamma{}, losses.Tweedie{Power: 1.6}, losses.Cox{}, losses.Cox{Ties: losses.Breslow},
		slopesOnly{losses.Poisson{}}, slopesOnly{losses.Cox{}}, slopesOnly{losses.Squared{}},
	} {
		t.Run(fmt.Sprintf("%#v", loss), func(t *testing.T) {
			c := newNetworkCase(t, loss)
			problem, err := c.Problem(c.data, loss, 2)
			if err != nil {
				t.Fatal(err)
			}
			const step = 1e-6
			size := len(c.Params)
			direction, product := c.normals(size), make([]float64, size)
			at := func(distance float64) (float64, []float64) {
				gradient := make([]float64, size)
				value, err := problem.Phi(gradient, floats.AddScaledTo(make([]float64, size), c.Params, distance, direction))
				if err != nil {
					t.Fatal(err)
				}
				return value, gradient
			}
			value, gradient := at(0)
			ahead, gradientAhead := at(step)
			behind, gradientBehind := at(-step)
			predicted, _ := c.Predict(c.data.Inputs, len(c.data.Targets))
			mean, err := losses.Mean(loss, predicted, c.data.Truth())
			if err := cmp.Or(err, problem.PhiHessian(product, c.Params, direction)); err != nil {
				t.Fatal(err)
			}
			near(t, "value", value, mean, 1e-13)
			near(t, "slope", floats.Dot(gradient, direction), (ahead-behind)/(2*step), 1e-7)
			for k := range product {
				near(t, "Hessian product", product[k], (gradientAhead[k]-gradientBehind[k])/(2*step), 1e-7)
			}
		})
	}
}

func TestKinkedProblemsHaveOffsets(t *testing.T) {
	c := newNetworkCase(t, losses.Absolute{})
	problem, err := c.Problem(c.data, losses.Absolute{}, 1)
	if err != nil {
		t.Fatal(err)
	}
	z := make([]float64, problem.F.Outputs)
	if err := problem.F.Eval(t.Context(), z, c.Params); err != nil {
		t.Fatal(err)
	}
	predicted, _ := c.Predict(c.data.Inputs, len(z))
	want := 0.0
	for i, weight := range c.data.Weights {
		want += weight * math.Abs(predicted[0][i]+c.data.Offsets[i]-c.data.Targets[i])
	}
	near(t, "loss", problem.H.Value(z), want/floats.Sum(c.data.Weights), 1e-13)
}

func TestExtremeOutputsKeepLossesFinite(t *testing.T) {
	for loss, targets := range map[losses.Loss][][]float64{
		losses.Poisson{}: {amounts}, losses.Gamma{}: {times}, losses.Cox{}: {times, events},
		losses.Tweedie{Power: 1.01}: {amounts}, losses.Tweedie{Power: 1.99}: {amounts},
	} {
		for _, factor := range []float64{400, 1e6, -1e6, 1e15} {
			var b losses.Batch
			b.Resize(len(outputs), 1, len(targets))
			floats.ScaleTo(b.Outputs(0), factor, outputs)
			for k, column := range targets {
				copy(b.Targets(k), column)
			}
			loss.Evaluate(&b)
			copy(b.Direction(0), outputs)
			losses.Curve(loss, &b)
			size := floats.Dot(b.Slopes(0), b.Slopes(0)) + floats.Norm(b.Direction(0), 1) + floats.Norm(b.Values(), 1)
			if !finite.Is(size) || floats.Sum(b.Values()) < 0 {
				t.Errorf("%#v at %g: values %v, slopes %v", loss, factor, b.Values(), b.Slopes(0))
			}
		}
	}
}

func TestCoxIgnoresAShiftAndRowsOfNoWeight(t *testing.T) {
	shifted := slices.Clone(outputs)
	floats.AddConst(5000, shifted)
	truth := losses.Truth{
		Targets: append(slices.Clone(times), 5), MoreTargets: [][]float64{append(slices.Clone(events), 1)}, Weights: append(slices.Clone(weights), 0),
	}
	got, want := measure(t, losses.Cox{}, append(shifted, 1e6), truth), measure(t, losses.Cox{}, outputs, survival(weights))
	near(t, "loss", got.Loss, want.Loss, 1e-11)
	near(t, "concordance", got.Concordance, want.Concordance, 1e-15)
}

func TestNullModels(t *testing.T) {
	// Under the Tweedie losses, the best rate is Σ w·y·e^(1−p) / Σ w·e^(2−p), for exposures e.
	truth := losses.Truth{Targets: times, Weights: weights, Offsets: outputs}
	for power, loss := range map[float64]losses.Loss{1: losses.Poisson{}, 1.5: losses.Tweedie{Power: 1.5}, 2: losses.Gamma{}} {
		var above, below float64
		for i, offset := range outputs {
			above, below = above+weights[i]*times[i]*math.Exp((1-power)*offset), below+weights[i]*math.Exp((2-power)*offset)
		}
		near(t, loss.Name(), losses.Null(loss, 1, truth)[0], math.Log(above/below), 1e-12)
	}
	plain := losses.Truth{Targets: []float64{1, 2, 3, 100}}
	near(t, "mean", losses.Null(losses.Absolute{}, 1, plain)[0], 26.5, 0)
	near(t, "median", losses.Level(losses.Absolute{}, 1, plain)[0], 2, 0)
	near(t, "quantile", losses.Level(losses.Quantile{Level: 0.7}, 1, plain)[0], 3, 0)
	near(t, "log-odds", losses.Null(losses.Hinge{}, 1, losses.Truth{Targets: events})[0], math.Log(2), 1e-15)
	near(t, "only zeros", losses.Null(losses.Poisson{}, 1, losses.Truth{Targets: make([]float64, 5)})[0], math.Log(0.1), 1e-15)
}

func TestSeveralTargetsAreScoredAlike(t *testing.T) {
	truth := losses.Truth{Targets: []float64{0, 2}, MoreTargets: [][]float64{{0, 200}}}
	m, err := losses.Measure(losses.Squared{}, [][]float64{{0, 2}, {100, 100}}, truth)
	if err != nil || m.R2 != 0.5 || m.Loss != 5000 || m.MAE != 50 {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestBadTargetsNameTheirRow(t *testing.T) {
	for _, c := range []struct {
		loss   losses.Loss
		truth  losses.Truth
		column int
		want   string
	}{
		{losses.Poisson{}, losses.Truth{Targets: []float64{0, -2}}, 0, "is -2; it must not be negative"},
		{losses.Gamma{}, losses.Truth{Targets: []float64{1, 0}}, 0, "must be positive"},
		{losses.Tweedie{Power: 2}, losses.Truth{Targets: []float64{1, 0}}, 0, "must be positive"},
		{losses.Cox{}, losses.Truth{Targets: []float64{1, 2}, MoreTargets: [][]float64{{1, 2}}}, 1, "1 or 0"},
		{losses.Squared{}, losses.Truth{Targets: []float64{1, math.Inf(1)}}, 0, "finite"},
	} {
		err := losses.Check(c.loss, 1, c.truth)
		if fault, ok := errors.AsType[*losses.TargetError](err); !ok || fault.Row != 1 || fault.Column != c.column || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q in row 1", c.loss.Name(), err, c.want)
		}
	}
}

func TestMismatchesAreExplained(t *testing.T) {
	unsuited := func(loss losses.Loss, task losses.Task) error {
		_, err := losses.For(loss, task)
		return err
	}
	zeros := make([]float64, len(times))
	absent, _ := losses.SpecOf(slopesOnly{losses.Squared{}}).Loss()
	for want, err := range map[string]error{
		"needs Roles.Event":            unsuited(losses.Cox{}, losses.Task{}),
		"takes no events":              unsuited(losses.Poisson{}, losses.Task{Events: true}),
		"takes no exposure":            unsuited(losses.Squared{}, losses.Task{Exposure: true}),
		"takes one target":             unsuited(losses.Huber{}, losses.Task{MoreTargets: 1}),
		"does not suit classification": unsuited(losses.Poisson{}, losses.Task{Classes: 2}),
		"from 1 to 2":                  unsuited(losses.Tweedie{Power: 3}, losses.Task{}),
		"efron or breslow":             unsuited(losses.Cox{Ties: "exact"}, losses.Task{Events: true}),
		"no row has an event":          losses.CheckLearnable(losses.Cox{}, 1, losses.Truth{Targets: times, MoreTargets: [][]float64{zeros}}),
		"every target is 0":            losses.CheckLearnable(losses.Poisson{}, 1, losses.Truth{Targets: zeros}),
		"give it again":                losses.CheckLearnable(absent, 1, losses.Truth{Targets: times}),
		"1 offsets for 12 rows":        losses.Check(losses.Poisson{}, 1, losses.Truth{Targets: times, Offsets: zeros[:1]}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestEveryNameSurvivesJSON(t *testing.T) {
	for _, name := range losses.Names() {
		spec := losses.Spec{Name: name, Delta: new(2.0), Level: new(0.3), Floor: new(0.0), Power: new(1.2), Ties: losses.Breslow}
		loss, err := spec.Loss()
		if err != nil {
			t.Fatal(err)
		}
		text, err := json.Marshal(losses.SpecOf(loss))
		var read losses.Spec
		if err := cmp.Or(err, json.Unmarshal(text, &read)); err != nil {
			t.Fatal(err)
		}
		if again, err := read.Loss(); err != nil || again != loss || loss.Name() != name {
			t.Errorf("%s became %#v and then %#v, %v", text, loss, again, err)
		}
	}
}

// A type that embeds a built-in loss inherits its methods, but is another loss.
func TestEmbeddingIsNotMistakenForTheBuiltInLoss(t *testing.T) {
	loss := struct{ losses.Squared }{}
	if losses.IsQuadratic(loss) || losses.SpecOf(loss).Custom == nil || losses.Rescaled(loss, 1, 2) != losses.Loss(loss) {
		t.Error("it was treated as the squared loss")
	}
}

func BenchmarkEvaluate(b *testing.B) {
	for _, loss := range []losses.Loss{losses.Squared{}, losses.Poisson{}, losses.Gamma{}, losses.Tweedie{Power: 1.5}, losses.Cox{}} {
		for _, rows := range []int{1000, 100_000} {
			b.Run(fmt.Sprint(loss.Name(), "/", rows), func(b *testing.B) {
				var batch losses.Batch
				random, targets := rand.New(rand.NewPCG(1, 1)), 1
				if losses.TraitsOf(loss).Kind == losses.Survival {
					targets = 2
				}
				batch.Resize(rows, 1, targets)
				for i := range rows {
					batch.Targets(targets - 1)[i] = float64(random.IntN(2))
					batch.Outputs(0)[i], batch.Targets(0)[i] = random.NormFloat64(), random.ExpFloat64()
				}
				for b.Loop() {
					loss.Evaluate(&batch)
				}
			})
		}
	}
}

func TestOwnLossReachesTheModelOfTheBuiltInOne(t *testing.T) {
	c := newNetworkCase(t, losses.Poisson{})
	x := mat.NewDense(2, len(c.data.Targets), slices.Concat(c.data.Inputs...)).T()
	target := crease.Target{Values: c.data.Targets, Weights: c.data.Weights}
	for i, offset := range c.data.Offsets {
		target.Exposure = append(target.Exposure, math.Exp(offset+x.At(i, 0)))
	}
	var params [2][]float64
	for k, loss := range []losses.Loss{counts{}, losses.Poisson{}} {
		result, err := crease.FitMatrix(t.Context(), x, target, &crease.Options{Loss: loss, Hidden: []int{0}, Lambda: new(0.01), Tolerance: 1e-9})
		if err != nil {
			t.Fatal(err)
		}
		params[k] = result.Model.Network().Params
	}
	if !floats.EqualApprox(params[0], params[1], 1e-8) || params[0][0] == 0 {
		t.Errorf("got %v, want %v", params[0], params[1])
	}
}
