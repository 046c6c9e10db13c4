package proximal

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/optim/internal/core"
	"github.com/crease/crease/optim/internal/radial"
	"github.com/crease/crease/optim/internal/subgradient"
)

// CheckAdam is Check for BeginAdam.
func CheckAdam(p core.Problem, s core.Schedule) error {
	if err := cmp.Or(Check(p), s.Check(p), subgradient.CheckRate(s.Rate)); err != nil {
		return err
	}
	if !p.Penalty.AllRadial() || !radial.Disjoint(p.Penalty) {
		return errors.New("it needs a penalty on single weights or on groups that do not overlap")
	}
	if s.MaxWeights > 0 {
		return minibatch.CheckBudget(p.Penalty)
	}
	return nil
}

type minibatchDescent struct {
	*core.Run
	core.Schedule
	norms   *radial.Sum
	feed    *minibatch.Feed
	descent *minibatch.Descent
	left    int // epochs of its schedule

	best, trial core.Point
	generator   []float64 // the least-norm subgradient at best
	polish      *polish   // nil until the schedule has ended
}

// BeginAdam starts proximal Adam.
func BeginAdam(r *core.Run, s core.Schedule) (_ func() error, err error) {
	// A run that goes on after its schedule needs no long one.
	const epochsBeforePolish = 10
	n, epochs := len(r.State.X), cmp.Or(s.Epochs, minibatch.Epochs(r.Problem.Batches.Samples))
	if s.Epochs == 0 && s.MaxWeights == 0 {
		epochs = min(epochs, epochsBeforePolish)
	}
	epochs = max(min(epochs, (r.Settings.MaxEvaluations-1)/2), 1) // Each is followed by an evaluation.
	d := &minibatchDescent{
		Run: r, Schedule: s, feed: minibatch.NewFeed(*r.Problem.Batches, n, epochs, s.Batch, s.Seed), left: epochs,
		best: core.NewPoint(n), trial: core.NewPoint(n), generator: make([]float64, n),
	}
	d.norms, _ = radial.New(r.Problem.Penalty, n)
	plan := minibatch.Plan{Steps: epochs * d.feed.Steps(), Rate: s.Rate, MaxWeights: s.MaxWeights}
	if d.descent, err = minibatch.New(r.Problem.Penalty, r.State.X, plan); err != nil {
		return nil, err
	}
	d.descent.StoreFinal(d.best.X)
	err = r.EvaluatePoint(&d.best, d.norms)
	d.publish()
	return d.iterate, err
}

func (d *minibatchDescent) publish() {
	d.norms.LeastNorm(d.generator, d.best.Grad, d.best.X)
	d.State.X, d.State.Objective = d.best.X, d.best.Objective
	d.Measure(d.Run, d.generator, d.left == 0)
}

func (d *minibatchDescent) iterate() error {
	if d.left == 0 {
		return d.iteratePolish()
	}
	if err := d.Epoch(d.feed, d.descent); err != nil {
		return err
	}
	d.descent.StoreFinal(d.trial.X)
	_, err := d.judge()
	if d.left--; err == nil && d.left == 0 && (d.Epochs > 0 || d.MaxWeights > 0) {
		d.publish()
		return core.ErrBudget
	}
	return err
}

// judge evaluates the trial point, and makes it the best if it is no higher.
func (d *minibatchDescent) judge() (kept bool, err error) {
	if err := d.EvaluatePoint(&d.trial, d.norms); err != nil {
		return false, err
	}
	if kept = d.trial.Objective <= d.best.Objective+core.RoundingError(d.best.Objective); kept {
		d.best, d.trial = d.trial, d.best
		d.publish()
	}
	return kept, nil
}

// A polish takes a run on to a stationary point, by gradients whose noise vanishes there.
type polish struct {
	minibatch.Point
	stepper *minibatch.Stepper
	feed    *minibatch.Feed
	rate    float64
	watch   core.ProgressWatch
}

func (p *polish) Step(grad []float64) { p.stepper.Step(p.X, grad, p.rate) }

func (d *minibatchDescent) newPolish() *polish {
	n := len(d.best.X)
	p := &polish{rate: d.descent.Rate, watch: core.NewProgressWatch(30)}
	p.stepper, _ = minibatch.NewStepper(d.Problem.Penalty, n) // The descent has taken the same penalty.
	p.stepper.Steady = true
	corrected, anchor := *d.Problem.Batches, make([]float64, n)
	corrected.Phi = func(grad, x []float64, samples []int) (float64, error) {
		_, failure := d.Problem.Batches.Phi(anchor, d.best.X, samples)
		value, err := d.Problem.Batches.Phi(grad, x, samples)
		floats.Sub(grad, anchor)
		floats.Add(grad, d.best.Grad)
		// Only the zeros that are furthest from optimal may move, or the others would come back as dust.
		for i, v := range d.best.X {
			if v == 0 && math.Abs(d.generator[i]) < d.State.Stationarity/2 {
				grad[i] = 0
			}
		}
		return value, cmp.Or(err, failure)
	}
	p.feed = minibatch.NewFeed(corrected, n, minibatch.Epochs(corrected.Samples), d.Batch, d.Seed+1)
	return p
}

func (d *minibatchDescent) iteratePolish() error {
	// Momentum needs this many steps before f can judge them.
	const leastSteps = 30
	if d.polish == nil {
		d.polish = d.newPolish()
	}
	p := d.polish
	p.X = d.trial.X
	copy(p.X, d.best.X)
	p.stepper.ForgetMomentum()
	for steps := 0; steps < leastSteps; steps += p.feed.Steps() {
		if err := d.Spend(); err != nil { // Each batch is evaluated at two points.
			return err
		}
		if err := d.Epoch(p.feed, p); err != nil {
			return err
		}
	}
	kept, err := d.judge()
	if err != nil {
		return err
	}
	if !kept {
		p.rate /= 2
	}
	return p.watch.Check(d.State)
}
