package optim

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"time"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/optim/internal/core"
)

// Restarts look for a lower local minimum by running a method again from random
// points. They take turns to start around the best point so far and around x0,
// moving each variable v by up to 2·max(scale, |v|) within its bounds. The scale is
// the one that the first run found, or 1 if its method finds none. Around x0, a
// variable with two finite bounds ranges over all that they allow.
type Restarts struct {
	// Count is the number of runs after the one from x0.
	Count int
	// Seed fixes the starting points.
	Seed uint64
}

// Minimize is like the function Minimize, and returns the best of all the runs
// with that run's status, or Interrupted. A random point that cannot be
// evaluated is skipped.
//
// The runs share MaxEvaluations and MaxTime, each using what it needs of what
// is left; if MaxEvaluations is 0, each has the default. The work counted in
// the result, and in the states that the Recorder sees, is that of all runs.
func (r Restarts) Minimize(ctx context.Context, p Problem, x0 []float64, settings *Settings, method Optimizer) (Result, error) {
	if r.Count < 0 {
		return Result{}, errors.New("the number of restarts must not be negative")
	}
	work := sharedWork{started: time.Now()}
	if settings != nil {
		work.settings = *settings
	}
	best, err := Minimize(ctx, p, x0, settings, method)
	first := best.State
	work.done = first
	random := rand.New(rand.NewPCG(r.Seed, 0))
	for k := 0; k < r.Count && err == nil && ctx.Err() == nil && best.Status != Target; k++ {
		left, ok := work.left()
		if !ok {
			break
		}
		start := scatter(p.normalized(), random, best.X, first.scales, false)
		if k%2 == 1 {
			start = scatter(p.normalized(), random, x0, first.scales, true)
		}
		var result Result
		if result, err = Minimize(ctx, p, start, &left, method); result.X == nil && !errors.Is(err, ErrAbort) {
			// The first run proved the problem sound, so the point is at fault.
			work.done, err = work.plus(State{Evaluations: 1, Failures: 1}), nil
			continue
		}
		work.done = work.plus(result.State)
		if result.X != nil && betterRun(result, best) {
			best = result
		}
	}
	if best.X == nil {
		return best, err
	}
	if r.Count > 0 && ctx.Err() != nil {
		best.Status = Interrupted
	}
	best.Evaluations, best.Failures, best.Iterations = 0, 0, 0
	best.State = work.plus(best.State)
	return best, err
}

// betterRun prefers a run that meets the constraints or comes nearer to, and then the
// lower objective, but among runs that found the same minimum, one that converged.
func betterRun(a, b Result) bool {
	if a.Infeasible || b.Infeasible {
		return !a.Infeasible || b.Infeasible && a.Violation < b.Violation
	}
	same := a.Status != Target && math.Abs(a.Objective-b.Objective) <= 1e-10*max(1, math.Abs(b.Objective))
	if converged := a.Status == Converged; same && converged != (b.Status == Converged) {
		return converged
	}
	return a.Objective < b.Objective
}

// scatter draws a point around centre. If wide, a variable with two bounds may
// fall anywhere between them.
func scatter(p core.Problem, random *rand.Rand, centre, scales []float64, wide bool) []float64 {
	x := make([]float64, len(centre))
	for i, v := range centre {
		lower, upper := p.Bounds(i)
		if !wide || !finite.Is(upper-lower) {
			v = min(max(v, lower), upper)
			reach := 2 * max(1, math.Abs(v))
			if scales != nil {
				reach = 2 * max(scales[i], math.Abs(v))
			}
			lower, upper = max(lower, v-reach), min(upper, v+reach)
		}
		x[i] = lower + random.Float64()*(upper-lower)
	}
	return x
}

// sharedWork keeps one account for several runs.
type sharedWork struct {
	settings Settings
	started  time.Time
	done     State // holds the counts of the finished runs
}

// plus adds the finished runs' work to a state.
func (w *sharedWork) plus(s State) State {
	s.Evaluations += w.done.Evaluations
	s.Failures += w.done.Failures
	s.Iterations += w.done.Iterations
	s.Elapsed = time.Since(w.started)
	return s
}

// left returns the settings of the next run, or false if a budget is spent.
func (w *sharedWork) left() (Settings, bool) {
	left, ok := w.settings, true
	if left.MaxEvaluations > 0 {
		left.MaxEvaluations -= w.done.Evaluations
		ok = left.MaxEvaluations > 0
	}
	if left.MaxTime > 0 {
		left.MaxTime -= time.Since(w.started)
		ok = ok && left.MaxTime > 0
	}
	if record := left.Recorder; record != nil {
		left.Recorder = func(s State) { record(w.plus(s)) }
	}
	return left, ok
}
