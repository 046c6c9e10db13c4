package optim_test

import (
	"errors"
	"math"
	"testing"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// A networkFit is a network on a shipped table, still without its penalty.
type networkFit struct {
	network *nn.Network
	smooth  optim.Problem
}

func newNetworkFit(t *testing.T, table *datasets.Table, scaling datasets.Scaling, seed uint64, hidden ...int) networkFit {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	data, err := datasets.Prepare(table, datasets.Roles{})
	check(err)
	encoding, err := data.Learn(data.Rows(), scaling)
	check(err)
	matrix, err := encoding.Encode(nil, data, data.Rows())
	check(err)
	var loss nn.Loss = nn.Squared{}
	if data.Classes != nil {
		loss = nn.Logistic{}
	}
	network, err := nn.New(append(append([]int{len(matrix.Inputs)}, hidden...), 1), nn.Sigmoid, seed)
	check(err)
	smooth, err := network.Problem(nn.Data{Inputs: matrix.Inputs, Targets: matrix.Targets}, loss, 1)
	check(err)
	return networkFit{network, smooth}
}

func (f networkFit) penalised(t *testing.T, r regularizers.Regularizer, lambda float64) optim.Problem {
	t.Helper()
	penalty, err := r.Penalty(regularizers.Layout{Widths: f.network.Widths}, lambda)
	if err != nil {
		t.Fatal(err)
	}
	p := f.smooth
	p.Penalty = penalty
	return p
}

// runNamed runs a method as a user would, and checks that the result is the
// point that it says it is and the lowest that was reported.
func runNamed(t *testing.T, name string, p optim.Problem, start []float64, tolerance float64) optim.Result {
	t.Helper()
	method, err := optim.New(name)
	if err != nil {
		t.Fatal(err)
	}
	lowest := math.Inf(1)
	settings := &optim.Settings{Tolerance: tolerance, Recorder: func(s optim.State) { lowest = min(lowest, s.Objective) }}
	result, err := optim.Minimize(t.Context(), p, start, settings, method)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	if f := objectiveByHand(t, p, result.X); math.Abs(f-result.Objective) > 1e-13*math.Abs(f) || f > lowest+1e-13*math.Abs(f) {
		t.Errorf("%s returned f = %v at a point where it is %v, and had reached %v", name, result.Objective, f, lowest)
	}
	return result
}

// The squared cases were solved by scikit-learn 1.2.1, and the logistic ones by
// L-BFGS-B polished with Newton steps. Each fit starts from the one before.
func TestProxNewtonMatchesIndependentLinearFits(t *testing.T) {
	squared := newNetworkFit(t, datasets.Diabetes(), datasets.ScaleFeatures, 1)
	logistic := newNetworkFit(t, datasets.BreastCancer(), datasets.ScaleFeatures, 1)
	for _, c := range []struct {
		fit                        networkFit
		l1Ratio, lambda, objective float64
		support                    string
	}{
		{squared, 1, 0.01, 1431.47113932289, "xxxxxxxxxx"},
		{squared, 1, 0.1, 1444.3016689048463, "xxxxxx0xxx"},
		{squared, 1, 1, 1533.7687169625895, "0xxxx0x0xx"},
		{squared, 1, 5, 1839.14371632485, "0xxx00x0x0"},
		{squared, 1, 20, 2552.887928678612, "00xx0000x0"},
		{squared, 1, 50, 2964.9424484551914, "0000000000"},
		{squared, 0.5, 1, 1779.3562055394705, "xxxxxxxxxx"},
		{logistic, 1, 0.001, 0.06785695625317661, "00000xxx00xx00xx00xx0x0xx0xxx0"},
		{logistic, 1, 0.01, 0.15930738045800083, "0x00000x00x000000000xx00x0xxx0"},
		{logistic, 1, 0.1, 0.4473995184596188, "0000000x000000000000xx00000x00"},
	} {
		p := c.fit.penalised(t, regularizers.ElasticNet{L1Ratio: c.l1Ratio}, c.lambda)
		result := runNamed(t, "prox-newton", p, c.fit.network.Params, 1e-9)
		if result.Status != optim.Converged || math.Abs(result.Objective/c.objective-1) > 1e-12 {
			t.Errorf("λ = %g: %s at %v, want %v", c.lambda, result.Status, result.Objective, c.objective)
		}
		for i, mark := range c.support {
			if (result.X[i] == 0) != (mark == '0') {
				t.Errorf("λ = %g: coefficient %d is %g, but the support is %s", c.lambda, i, result.X[i], c.support)
			}
		}
		c.fit.network.Params = result.X
	}
}

func TestProxNewtonTrainsTheDiabetesNetwork(t *testing.T) {
	for seed := range uint64(20) {
		fit := newNetworkFit(t, datasets.Diabetes(), datasets.ScaleAll, seed, 10)
		p := fit.penalised(t, regularizers.L1{}, 0.01)
		if seed%2 == 1 {
			p.PhiHessian = nil
		}
		result := runNamed(t, "prox-newton", p, fit.network.Params, 1e-10)
		if result.Status != optim.Converged || math.Abs(result.Objective-0.2891266328) > 1e-10 || result.Evaluations > 400 {
			t.Errorf("seed %d: %s at %v after %d evaluations", seed, result.Status, result.Objective, result.Evaluations)
		}
	}
}

func TestProxNewtonFollowsPathsOfEveryRadialPenalty(t *testing.T) {
	fit := newNetworkFit(t, datasets.Diabetes(), datasets.ScaleAll, 3, 4)
	dense := runNamed(t, "prox-newton", fit.penalised(t, regularizers.L1{}, 0.003), fit.network.Params, 0).X
	for _, r := range []regularizers.Regularizer{
		regularizers.L2{}, regularizers.ElasticNet{L1Ratio: 0.5}, regularizers.Lq{Q: 0.5}, regularizers.MCP{Gamma: 3},
		regularizers.SCAD{Gamma: 3.7}, regularizers.Group{}, regularizers.GroupLq{Q: 0.5}, regularizers.Neuron{},
		regularizers.Sum(regularizers.Group{}, regularizers.L1{}),
	} {
		start := dense
		for _, lambda := range []float64{0.005, 0.01, 0.02} {
			p := fit.penalised(t, r, lambda)
			result := runNamed(t, "prox-newton", p, start, 1e-9)
			// Another method must find nothing to gain.
			if other := runNamed(t, "ms", p, result.X, 1e-10); result.Status != optim.Converged || other.Objective < result.Objective-1e-9 {
				t.Errorf("%s at λ = %g: %s at %v with g = %g, from where ms reaches %v", r.Name(), lambda, result.Status, result.Objective, result.Stationarity, other.Objective)
			}
			start = result.X
		}
	}
}

func TestProxNewtonSolvesLassosWithSingularHessians(t *testing.T) {
	for seed := range uint64(6) {
		lasso := problems.DrawLasso(320, seed)
		in := lasso.Instance()
		for i := range in.Start { // Odd seeds start with more nonzeros than there are rows.
			in.Start[i] = float64(seed % 2)
		}
		result := runNamed(t, "prox-newton", in.Problem, in.Start, 1e-10)
		grad := make([]float64, len(result.X))
		if _, err := in.Problem.Phi(grad, result.X); err != nil {
			t.Fatal(err)
		}
		for i, v := range result.X {
			if v == 0 && math.Abs(grad[i]) > lasso.Lambda || v != 0 && math.Abs(grad[i]+math.Copysign(lasso.Lambda, v)) > 1e-10 {
				t.Fatalf("seed %d: %s with x[%d] = %g and slope %g, at λ = %g", seed, result.Status, i, v, grad[i], lasso.Lambda)
			}
		}
	}
}

func TestProxNewtonCountsProductsAndSurvivesTheirFailure(t *testing.T) {
	in := problems.DrawLasso(64, 1).Instance()
	p, calls := in.Problem, 0
	p.Phi = func(grad, x []float64) (float64, error) { calls++; return in.Problem.Phi(grad, x) }
	p.PhiHessian = func(dst, x, v []float64) error {
		if calls++; calls%7 == 0 {
			return errors.New("no product this time")
		}
		return in.Problem.PhiHessian(dst, x, v)
	}
	result, err := optim.Minimize(t.Context(), p, in.Start, nil, new(optim.ProxNewton))
	if err != nil || result.Status != optim.Converged || result.Evaluations != calls || result.Failures == 0 {
		t.Errorf("%+v after %d calls, error %v", result, calls, err)
	}
}
