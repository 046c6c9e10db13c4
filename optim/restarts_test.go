package optim_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/crease/crease/optim"
)

// tiltedWells has a local minimum near 0.93 and its least one near −1.06. It
// fails above 2, and reports each point to seen.
func tiltedWells(seen func(x float64)) optim.Problem {
	return optim.Problem{Lower: []float64{-1.5}, Upper: []float64{3}, Phi: func(grad, x []float64) (float64, error) {
		v := x[0]
		if seen(v); v > 2 {
			return 0, errors.New("too far")
		}
		grad[0] = 4*v*(v*v-1) + 0.5
		return (v*v-1)*(v*v-1) + v/2, nil
	}}
}

func TestRestartsKeepTheBestAndCountAll(t *testing.T) {
	var runs [2][]float64
	for k := range runs {
		recorded := 0
		p := tiltedWells(func(x float64) { runs[k] = append(runs[k], x) })
		got, err := optim.Restarts{Count: 20, Seed: 1}.Minimize(t.Context(), p, []float64{0.95}, &optim.Settings{Recorder: func(s optim.State) {
			if s.Evaluations < recorded {
				t.Errorf("the count fell from %d to %d", recorded, s.Evaluations)
			}
			recorded = s.Evaluations
		}}, nil)
		if err != nil || got.Status != optim.Converged || math.Abs(got.X[0]+1.057454) > 1e-5 || got.Failures == 0 || got.Evaluations != len(runs[k]) {
			t.Fatalf("got %+v and %v after %d evaluations", got, err, len(runs[k]))
		}
	}
	if !slices.Equal(runs[0], runs[1]) || slices.Min(runs[0]) < -1.5 || slices.Max(runs[0]) > 3 {
		t.Errorf("the runs differ or leave the bounds: %v", runs)
	}
}

func TestRestartsShareOneBudget(t *testing.T) {
	for budget := 1; budget < 40; budget++ {
		calls := 0
		got, err := optim.Restarts{Count: 100}.Minimize(t.Context(), tiltedWells(func(float64) { calls++ }), []float64{1}, &optim.Settings{MaxEvaluations: budget}, nil)
		if err != nil || calls != budget || got.Evaluations != budget {
			t.Errorf("budget %d: %d calls, %d counted, %v", budget, calls, got.Evaluations, err)
		}
	}
}

func TestRestartsStopWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	got, err := optim.Restarts{Count: 100}.Minimize(ctx, tiltedWells(func(float64) {
		if calls++; calls == 30 {
			cancel()
		}
	}), []float64{1}, nil, nil)
	if err != nil || got.Status != optim.Interrupted || calls != 30 || got.Objective > 0.5 {
		t.Errorf("got %+v and %v after %d calls", got, err, calls)
	}
}

func TestRestartsReportABadFirstPoint(t *testing.T) {
	if _, err := (optim.Restarts{Count: 3}).Minimize(t.Context(), tiltedWells(func(float64) {}), []float64{2.5}, nil, nil); err == nil {
		t.Error("no error")
	}
}
