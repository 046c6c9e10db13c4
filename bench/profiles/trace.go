package main

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
)

// A trace lists the improvements of a run, each as the number of the evaluation
// and the objective there. The first is the starting point.
type trace [][2]float64

func (t trace) best() float64 { return t[len(t)-1][1] }

// reaches returns the first evaluation at or below target, or +Inf.
func (t trace) reaches(target float64) float64 {
	for _, improvement := range t {
		if improvement[1] <= target {
			return improvement[0]
		}
	}
	return math.Inf(1)
}

// solve runs the named optimizer with default settings but for the budget.
func solve(ctx context.Context, optimizer string, in problems.Instance, budget int) (optim.Result, error) {
	method, err := optim.New(optimizer)
	if err != nil {
		return optim.Result{}, err
	}
	result, err := optim.Minimize(ctx, in.Problem, in.Start, &optim.Settings{MaxEvaluations: budget}, method)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return result, fmt.Errorf("%s on %s: %w", optimizer, in.Name, err)
	}
	return result, nil
}

// follow is solve without derivatives of F. It computes the objective itself at
// every point evaluated, so that it relies on nothing the optimizer reports.
// Unless distort is nil, the optimizer sees F only through it.
func follow(ctx context.Context, optimizer string, in problems.Instance, budget int, distort distortion) (optim.Result, trace, error) {
	in = in.DerivativeFree()
	p, eval := in.Problem, in.Problem.F.Eval
	grad := make([]float64, len(in.Start))
	var history trace
	var count float64
	p.F.Eval = func(ctx context.Context, z, x []float64) error {
		count++
		err := eval(ctx, z, x)
		var smooth float64
		if err == nil && p.Phi != nil {
			smooth, err = p.Phi(grad, x)
		}
		if value := smooth + p.H.Value(z); err == nil && (history == nil || value < history.best()) {
			history = append(history, [2]float64{count, value})
		}
		if distort != nil {
			distort(z)
		}
		return err
	}
	result, err := solve(ctx, optimizer, in, budget)
	return result, history, err
}
