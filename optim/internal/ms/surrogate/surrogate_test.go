package surrogate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/ms/sampling"
	"github.com/crease/crease/piecewise"
)

// valley is Rosenbrock's pair of residuals, which are quadratic.
func valley(x ...float64) Sample {
	return Sample{X: x, Values: []float64{10 * (x[1] - x[0]*x[0]), 1 - x[0]}}
}

// fittedValley returns a model from samples at very different distances.
func fittedValley(reach float64) *Model {
	random, model := rand.New(rand.NewPCG(1, 2)), NewModel(2, 2)
	for k := range 10 {
		distance := math.Pow10(-k / 4)
		model.Add(valley(-1.2+distance*random.NormFloat64(), 1+distance*random.NormFloat64()))
	}
	model.Fit(valley(-1.2, 1), Region{Reach: []float64{reach, 2 * reach}, Horizon: 1e6, Resolution: 1e-8})
	return model
}

func TestFitRecoversAQuadratic(t *testing.T) {
	model := fittedValley(1)
	values, jacobian := make([]float64, 2), make([]float64, 4)
	model.predict(values, []float64{2, -3})
	model.slopes(jacobian, []float64{2, -3})
	if want := valley(0.8, -2).Values; !floats.EqualApprox(values, want, 1e-7) {
		t.Errorf("the model predicts %v, want %v", values, want)
	}
	if want := []float64{-16, 10, -1, 0}; !floats.EqualApprox(jacobian, want, 1e-7) {
		t.Errorf("its slopes are %v, want %v", jacobian, want)
	}
}

func TestDoubtfulNamesWhatTheSamplesMiss(t *testing.T) {
	at := func(x ...float64) Sample { return Sample{X: x, Values: []float64{floats.Sum(x)}} }
	model, region := NewModel(4, 1), Region{Reach: []float64{1, 1, 1, 0}, Horizon: 20, Resolution: 1e-8}
	for _, c := range []struct {
		sample Sample
		want   int
	}{
		{at(0, 0, 0, 0), 3},
		{at(0.1, 0.1, 0, 0), 2},
		{at(0.2, 0.2, 0, 0), 2}, // on the same line
		{at(0, 0, 50, 0), 2},    // too far away
		{at(0, 0, 0.1, 0), 1},
		{at(0.1, 0, 0, 0), 0},
	} {
		model.Add(c.sample)
		model.Fit(at(0, 0, 0, 0), region)
		if got := model.Doubtful(3); len(got) != c.want || slices.Contains(got, 3) {
			t.Errorf("after %v the doubtful are %v, want %d of the first three", c.sample.X, got, c.want)
		}
	}
}

func TestMinimiseFollowsACurvedKink(t *testing.T) {
	structure := sampling.Structure{Variables: 2, Outputs: 2, H: piecewise.L1(2), Lower: []float64{-9, -9}, Upper: []float64{9, 9}}
	for reach, want := range map[float64][]float64{5: {1, 1}, 0.5: {-0.7, 0.49}} {
		minimiser := NewMinimiser(structure, fittedValley(reach))
		minimiser.SetUnits([]float64{1, 1})
		step := minimiser.Minimise(nil)
		if decrease := 6.6 - (1 - want[0]); !floats.EqualApprox(step.X, want, 1e-2) || math.Abs(step.Decrease-decrease) > 0.05 {
			t.Errorf("reach %g: got %v for a decrease of %g, want %v for %g", reach, step.X, step.Decrease, want, decrease)
		}
	}
}
