package subgradient

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/radial"
)

// A scheduledRule is a minibatch baseline on its way through a known number of steps.
type scheduledRule interface {
	minibatch.Rule
	// StoreFinal overwrites all the variables with its result if it were to end now.
	StoreFinal(all []float64)
}

// epochs runs a baseline at a given rate, with an evaluation after each epoch. Without a rate,
// an iteration is a whole run at one of several. A short trial would favour too small a one.
type epochs struct {
	*core.Run
	core.Schedule
	newRule func(x []float64, rate float64, steps int) scheduledRule
	guess   float64
	// unpenalised says that the rule minimises φ alone, so that this judges its points.
	unpenalised bool

	start  []float64
	norms  *radial.Sum // nil unless the penalty is a sum of norms
	point  core.Point
	lowest float64
	// ends holds what was judged at the start, under rate 0, and after each rate's run.
	ends map[float64]float64
}

// usualTrials is about how many rates a search tries.
const usualTrials = 4

func (e *epochs) begin() (func() error, error) {
	// Each epoch at a given rate is followed by an evaluation. A search needs one for each run.
	n, budget, epochs := len(e.State.X), e.Settings.MaxEvaluations, minibatch.Epochs(e.Problem.Batches.Samples)
	if e.Rate > 0 {
		e.Epochs = max(min(cmp.Or(e.Epochs, epochs), (budget-1)/2), 1)
	} else {
		e.Epochs = max(min(cmp.Or(e.Epochs, min(epochs, (budget-1)/usualTrials-1)), budget-2), 1)
	}
	e.start, e.point, e.lowest = slices.Clone(e.State.X), core.NewPoint(n), math.Inf(1)
	e.norms, _ = radial.New(e.Problem.Penalty, n)
	feed, rule := e.restart(cmp.Or(e.Rate, e.guess))
	initial, err := e.judge(rule, false)
	if e.ends = map[float64]float64{0: initial}; e.Rate == 0 {
		return e.tryNextRate, err
	}
	left := e.Epochs
	return func() error {
		if err := e.Epoch(feed, rule); err != nil {
			return err
		}
		left--
		_, err := e.judge(rule, left == 0)
		if err == nil && left == 0 {
			return core.ErrBudget
		}
		return err
	}, err
}

func (e *epochs) restart(rate float64) (*minibatch.Feed, scheduledRule) {
	feed := minibatch.NewFeed(*e.Problem.Batches, len(e.start), e.Epochs, e.Batch, e.Seed)
	return feed, e.newRule(e.start, rate, e.Epochs*feed.Steps())
}

// judge evaluates the rule's result, and publishes it if it is the best so far.
func (e *epochs) judge(rule scheduledRule, finished bool) (value float64, err error) {
	p := &e.point
	rule.StoreFinal(p.X)
	if err := e.EvaluatePoint(p, e.norms); err != nil {
		return 0, err
	}
	if value = p.Objective; e.unpenalised {
		value = p.Phi
	}
	if !finite.Is(p.Objective) {
		return math.Inf(1), nil
	}
	if value <= e.lowest {
		if e.norms != nil {
			e.norms.LeastNorm(p.Grad, p.Grad, p.X)
		} else {
			e.Problem.Penalty.AddSubgradient(p.Grad, p.X)
		}
		copy(e.State.X, p.X)
		e.lowest, e.State.Objective = value, p.Objective
		e.Measure(e.Run, p.Grad, finished)
	}
	return value, nil
}

var errUntried = errors.New("the rate has not been tried")

// tryNextRate retraces the search as far as it has come, and makes the run that it asks for next.
func (e *epochs) tryNextRate() error {
	var next float64
	_, err := bestRate(e.guess, e.ends[0], func(rate float64) (float64, error) {
		if end, tried := e.ends[rate]; tried {
			return end, nil
		}
		next = rate
		return 0, errUntried
	})
	if err == nil {
		return core.ErrBudget
	}
	feed, rule := e.restart(next)
	for range e.Epochs {
		if err := e.Epoch(feed, rule); err != nil {
			return err
		}
	}
	e.ends[next], err = e.judge(rule, true)
	return err
}
