package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/crease/crease/internal/testkit/problems"
	"github.com/crease/crease/optim"
)

// The distances from the solution, whose length is about 14, that a race times.
const (
	near    = 1e-6
	nearest = 1e-13 // rounding error
)

// A racer reports each of its iterates until it ends or is told to stop.
type racer struct {
	name string
	goal float64
	run  func(report func(optim.State) (stop bool)) error
}

// A finish is the work that a racer needed, which is +Inf if it did not arrive.
type finish struct{ evaluations, seconds, ratio float64 }

// lasso races the methods on Wylie's (4.6.6). All get their products with A from
// the same code. The races are long, so there are a third as many draws.
func (b *bench) lasso() error {
	var racers []racer
	var finishes [][]finish
	for draw := range (b.draws + 2) / 3 {
		lasso := problems.DrawLasso(b.size, b.seed+uint64(draw))
		solution, err := b.solveLasso(lasso)
		if err != nil {
			return err
		}
		racers = b.racers(lasso)
		if draw == 0 {
			finishes = make([][]finish, len(racers))
		}
		for i, r := range racers {
			f, err := b.race(r, solution, draw == 0)
			if err != nil {
				return err
			}
			if f.ratio = 1; i > 0 {
				f.ratio = f.seconds / finishes[0][draw].seconds
			}
			finishes[i] = append(finishes[i], f)
		}
	}
	b.table("optimizer | ‖x − x*‖ ≤ | evaluations | seconds | time against `prox-newton`")
	for i, r := range racers {
		b.row(r.name, fmt.Sprint(r.goal),
			medianOf("%.0f", finishes[i], func(f finish) float64 { return f.evaluations }),
			medianOf("%.2f", finishes[i], func(f finish) float64 { return f.seconds }),
			medianOf("%.1f", finishes[i], func(f finish) float64 { return f.ratio }))
	}
	b.row("FISTA in the dissertation", fmt.Sprint(near), "", "about 20, against about 3", "about 7")
	return nil
}

func (b *bench) racers(lasso problems.Lasso) []racer {
	in := lasso.Instance()
	named := func(optimizer string, goal float64) racer {
		return racer{optimizer, goal, func(report func(optim.State) bool) error {
			method, err := optim.New(optimizer)
			if err == nil {
				err = method.Start(b.ctx, in.Problem, in.Start, &optim.Settings{Tolerance: unreachable, MaxEvaluations: raceBudget})
			}
			for err == nil && !report(method.State()) && method.State().Status == optim.Running {
				err = method.Step(b.ctx)
			}
			return err
		}}
	}
	return []racer{
		named("prox-newton", nearest), named("ms", nearest), named("prox", near), named("ista", near),
		textbookFISTA(lasso, "FISTA", false), textbookFISTA(lasso, "FISTA with restarts", true),
	}
}

const raceBudget = 20_000

func (b *bench) race(r racer, solution []float64, traced bool) (finish, error) {
	f, start := finish{evaluations: math.Inf(1), seconds: math.Inf(1)}, time.Now()
	err := r.run(func(s optim.State) bool {
		distance := floats.Distance(s.X, solution, 2)
		if s.Elapsed = time.Since(start); traced {
			b.recordState("lasso", r.name, s, distance)
		}
		if distance <= r.goal {
			f = finish{evaluations: float64(s.Evaluations), seconds: s.Elapsed.Seconds()}
		}
		return distance <= r.goal || b.ctx.Err() != nil
	})
	return f, cmp.Or(err, b.ctx.Err())
}

// textbookFISTA takes one gradient an iteration with the fixed step 1/L, as in
// the dissertation. It is given L for nothing.
func textbookFISTA(lasso problems.Lasso, name string, restarts bool) racer {
	p, n := lasso.Instance().Problem, len(lasso.Columns)
	// The largest singular value of a normal matrix is very nearly √m + √n.
	step := 1 / (2 * math.Pow(math.Sqrt(float64(len(lasso.Target)))+math.Sqrt(float64(n)), 2))
	return racer{name, near, func(report func(optim.State) bool) error {
		x, ahead, grad := make([]float64, n), make([]float64, n), make([]float64, n)
		state, streak := optim.State{X: x, Stationarity: math.NaN()}, 0.0
		for !report(state) && state.Evaluations < raceBudget {
			state.Iterations++
			state.Evaluations++
			if _, err := p.Phi(grad, ahead); err != nil {
				return err
			}
			var against float64
			for i, v := range ahead {
				next := v - step*grad[i]
				next = math.Copysign(max(math.Abs(next)-step*lasso.Lambda, 0), next)
				against += (v - next) * (next - x[i])
				x[i], ahead[i] = next, next+streak/(streak+3)*(next-x[i])
			}
			if streak++; restarts && against > 0 {
				streak = 0
			}
		}
		return nil
	}}
}

// solveLasso finds the support with ms and solves the optimality conditions on
// it by a Cholesky factor, so that the solution owes nothing to prox-newton.
func (b *bench) solveLasso(lasso problems.Lasso) ([]float64, error) {
	in := lasso.Instance()
	rough, err := b.solve("ms", in, optim.Settings{Tolerance: 1e-8})
	if err != nil {
		return nil, err
	}
	x, grad := slices.Clone(rough.X), make([]float64, len(rough.X))
	var support []int
	var columns []float64
	for j, v := range x {
		if v != 0 {
			support, columns = append(support, j), append(columns, lasso.Columns[j]...)
		}
	}
	var hessian mat.SymDense
	var factor mat.Cholesky
	hessian.SymOuterK(2, mat.NewDense(len(support), len(lasso.Target), columns))
	if rough.Status != optim.Converged || !factor.Factorize(&hessian) {
		return nil, errors.New("the lasso has no solution that is unique and could be found")
	}
	if _, err := in.Problem.Phi(grad, x); err != nil {
		return nil, err
	}
	correction := mat.NewVecDense(len(support), nil)
	for k, j := range support {
		correction.SetVec(k, grad[j]+math.Copysign(lasso.Lambda, x[j]))
	}
	err = factor.SolveVecTo(correction, correction)
	for k, j := range support {
		x[j] -= correction.AtVec(k)
	}
	return x, err
}
