package core

import (
	"context"
	"errors"
	"reflect"
	"sync"
	"testing"
)

func TestInnerBatchKeepsOrderAndBudget(t *testing.T) {
	for _, workers := range []int{1, 4} {
		// No evaluation returns until as many as allowed have begun.
		var begun sync.WaitGroup
		begun.Add(workers)
		eval := func(_ context.Context, z, x []float64) error {
			if x[0] < float64(workers) {
				begun.Done()
			}
			begun.Wait()
			if z[0] = 10 * x[0]; x[0] == 2 {
				return errors.New("no licence")
			}
			return nil
		}
		r := Run{Ctx: t.Context(), Settings: Settings{MaxEvaluations: 5}}
		r.Problem.F = &Map{Outputs: 1, Eval: eval, Workers: workers}
		values, err := r.InnerBatch([][]float64{{0}, {1}, {2}, {3}, {4}, {5}, {6}})
		if want := [][]float64{{0}, {10}, nil, {30}, {40}}; !reflect.DeepEqual(values, want) || err != ErrBudget {
			t.Errorf("%d workers: got %v and %v, want %v and a spent budget", workers, values, err, want)
		}
		if r.State.Evaluations != 5 || r.State.Failures != 1 {
			t.Errorf("%d workers: counted %+v, want 5 evaluations and 1 failure", workers, r.State)
		}
	}
}
