package optim

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/piecewise"
)

// The target of randomLasso depends on the first variable and the middle one.
func TestABudgetHoldsInEveryStateAndFindsTheSignal(t *testing.T) {
	const n, lambda = 30, 1e-7
	p := randomLasso(1, 600, n, lambda)
	for _, method := range []Optimizer{&ProxAdam{MaxWeights: 2}, &ProxAdam{MaxWeights: 2, Epochs: 20}, &AdamPrune{MaxWeights: 2, Epochs: 20}, &AdamPrune{MaxWeights: 2, Epochs: 20, Rate: 0.05}} {
		result, err := Minimize(t.Context(), p, slices.Repeat([]float64{0.5}, n), &Settings{Recorder: func(s State) {
			if objective, _ := lassoViolation(p, lambda, s.X); vec.CountNonzero(s.X) > 2 || math.Abs(objective-s.Objective) > 1e-12 {
				t.Fatalf("%s: %+v, where f is %v", method.Name(), s, objective)
			}
		}}, method)
		if err != nil || !slices.Equal(vec.Nonzeros(result.X), []int{0, n / 2}) || math.Abs(result.X[0]-2) > 0.15 {
			t.Fatalf("%s: %+v, error %v", method.Name(), result, err)
		}
		grad := make([]float64, n)
		if _, err := p.Phi(grad, result.X); err != nil || result.Status != Budget || math.Abs(result.Stationarity-max(math.Abs(grad[0]), math.Abs(grad[n/2]))) > 2*lambda {
			t.Errorf("%s: %+v, but the gradient is %v", method.Name(), result, grad)
		}
	}
}

func TestSGDFindsItsRate(t *testing.T) {
	for _, scale := range []float64{1e-3, 1, 300} {
		p, unscaled := randomLasso(2, 200, 8, 0.01*scale), randomLasso(2, 200, 8, 0.01)
		scaled := func(grad, x []float64, samples []int) (float64, error) {
			value, err := unscaled.Batches.Phi(grad, x, samples)
			for i := range grad {
				grad[i] *= scale
			}
			return scale * value, err
		}
		p.Batches.Phi, p.Phi = scaled, func(grad, x []float64) (float64, error) { return scaled(grad, x, vec.UpTo(200)) }
		best, _ := Minimize(t.Context(), unscaled, make([]float64, 8), nil, nil)
		result, err := Minimize(t.Context(), p, make([]float64, 8), nil, &SGD{Epochs: 20})
		if err != nil || result.Objective > 1.01*scale*best.Objective || vec.CountNonzero(result.X) < 8 {
			t.Errorf("at a scale of %g: %+v, error %v; the least f is %v", scale, result, err, scale*best.Objective)
		}
	}
}

func TestMinibatchMethodsStopWithinTheirBudgets(t *testing.T) {
	p, start := randomLasso(1, 40, 12, 0.01), slices.Repeat([]float64{0.5}, 12)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, method := range []Optimizer{&ProxAdam{MaxWeights: 3, Epochs: 50}, &AdamPrune{MaxWeights: 3}, &AdamPrune{MaxWeights: 3, Rate: 0.01}} {
		for budget := 1; budget < 12; budget++ {
			result, err := Minimize(t.Context(), p, start, &Settings{MaxEvaluations: budget}, method)
			if err != nil || result.Status != Budget || result.Evaluations > budget || vec.CountNonzero(result.X) > 3 {
				t.Errorf("%s with %d evaluations: %+v, error %v", method.Name(), budget, result, err)
			}
		}
		if result, err := Minimize(cancelled, p, start, nil, method); err != nil || result.Status != Interrupted || vec.CountNonzero(result.X) > 3 {
			t.Errorf("%s cancelled: %+v, error %v", method.Name(), result, err)
		}
	}
}

func TestBaselinesFitTheirEpochsToTheBudget(t *testing.T) {
	p, start := randomLasso(1, 200, 6, 0.01), slices.Repeat([]float64{0.5}, 6)
	initial, _ := lassoViolation(p, 0.01, start)
	for _, method := range []Optimizer{&SGD{Epochs: 20}, &SGD{Epochs: 20, Rate: 0.01}, &AdamPrune{Epochs: 20, MaxWeights: 3}} {
		if result, err := Minimize(t.Context(), p, start, &Settings{MaxEvaluations: 15}, method); err != nil || result.Objective > initial/2 {
			t.Errorf("%s: %+v, error %v; f was %v", method.Name(), result, err, initial)
		}
	}
}

func TestMinibatchMethodsNameWhatTheyLack(t *testing.T) {
	lasso := randomLasso(1, 40, 4, 0.01)
	ridge, whole := lasso, lasso
	ridge.Penalty, whole.Batches = piecewise.Squares(4), nil
	for want, err := range map[string]error{
		"sets them to zero":    Supports(&ProxAdam{MaxWeights: 2}, ridge),
		"AdamPrune.MaxWeights": Supports(new(AdamPrune), lasso),
		"its Batches":          Supports(new(SGD), whole),
		"may be negative":      Supports(&SGD{Epochs: -1}, lasso),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}
