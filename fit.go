package crease

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/training"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// Fit trains a model of the data's target. Nil options are the defaults: a
// network of ten sigmoid units, an L1 penalty, and λ by cross-validation.
//
// If ctx is cancelled or a budget runs out, Fit returns the best model so far
// and no error; the model's status says so. Errors name an option by its flag
// in the train command.
func Fit(ctx context.Context, data *datasets.Dataset, options *Options) (*Result, error) {
	if data == nil || data.Len() == 0 {
		return nil, errors.New("there is no data; make some with datasets.Prepare")
	}
	resolved, err := cmp.Or(options, new(Options)).resolved(data)
	if err != nil {
		return nil, err
	}
	f := &fitter{Options: resolved, ctx: ctx, data: data, started: time.Now()}
	if err := f.run(); err != nil {
		return nil, err
	}
	f.result.Evaluations, f.result.Elapsed = f.evaluations, time.Since(f.started)
	return &f.result, nil
}

// A fitter is one run of Fit.
type fitter struct {
	Options
	ctx     context.Context
	data    *datasets.Dataset
	started time.Time

	rows          datasets.Split // into training and test rows
	layout        regularizers.Layout
	penalised     []int
	scaleByMedian bool // see inspectTarget

	steepest    float64 // the slope of the loss with no weights, once a path has measured it
	evaluations int
	result      Result
}

// A candidate is a model that has had its last fit.
type candidate struct {
	model   *Model
	history []optim.State
}

func (f *fitter) run() (err error) {
	f.rows.Train = f.data.Rows()
	if f.TestFraction > 0 {
		if f.rows, err = f.data.Split(nil, f.TestFraction, f.Seed); err != nil {
			return err
		}
	}
	fit := f.fitByValidation
	if f.Lambda != nil {
		fit = f.fitAtLambda
	}
	whole, best, err := fit()
	if err != nil {
		return err
	}
	f.result.Model, f.result.History = best.model, best.history
	if err := f.assess(whole); err != nil {
		return err
	}
	return f.compare(whole)
}

func (f *fitter) fitAtLambda() (whole *learner, best candidate, err error) {
	if whole, err = f.firstLearner(f.rows); err != nil {
		return nil, best, err
	}
	lambda := *f.Lambda
	if best, err = f.finish(whole, lambda, f.Init == nil, 1+f.Restarts); err != nil {
		return nil, best, err
	}
	// The empty network is a local minimum at every λ, and a random start can
	// fall into it when a better one exists. Smaller λs lead around it.
	var approach []float64
	if len(best.model.inputs) == 0 && len(f.Hidden) > 0 && lambda > 0 {
		approach = []float64{lambda / 300, lambda / 30, lambda / 10, lambda / 3}
		if f.Init == nil && f.cutShort(100) == optim.Running {
			best, err = f.tryStart(whole, best, 0, approach)
		}
	}
	if err == nil {
		best, err = f.tryRestarts(whole, best, approach)
	}
	return whole, best, err
}

// firstLearner is newLearner, and then finds whatever would fail later: a
// method that refuses the problem, or a test table that does not fit.
func (f *fitter) firstLearner(split datasets.Split) (*learner, error) {
	l, err := f.newLearner(split)
	if err != nil {
		return nil, err
	}
	penalty, err := f.Regularizer.Penalty(f.layout, *cmp.Or(f.Lambda, new(1.0)))
	if err != nil {
		return nil, err
	}
	for _, method := range append([]optim.Optimizer{l.Method}, f.Compare...) {
		if method == nil {
			return nil, errors.New("the Optimizer function returned nil")
		}
		if err := l.Check(method, penalty); err != nil {
			return nil, err
		}
	}
	if f.Test != nil {
		// The model may come to need any column, but all that counts here is the target.
		if _, _, err := f.testRows(f.nullModel(l), l); err != nil {
			return nil, err
		}
		if _, err := l.encoding.Apply(f.Test, nil); err != nil {
			return nil, fmt.Errorf("the test table: %w", err)
		}
	}
	return l, nil
}

// finish takes the learner to the tolerance at one λ. The budget is shared with
// the other fits that are still to come.
func (f *fitter) finish(l *learner, lambda float64, cold bool, fits int) (candidate, error) {
	job := training.Job{Cold: cold, MaxEvaluations: f.finalLimit(l, fits), Deadline: f.deadline(f.started)}
	return f.solve(l, lambda, job, "training")
}

// solve does a job at the run's tolerance, and records it in a model.
func (f *fitter) solve(l *learner, lambda float64, job training.Job, stage string) (c candidate, err error) {
	if job.Penalty, err = f.Regularizer.Penalty(f.layout, lambda); err != nil {
		return c, err
	}
	job.Tolerance = f.Tolerance
	f.report(stage, 0)
	l.Observe = func(state optim.State) {
		c.history = append(c.history, state)
		closed := math.Log(c.history[0].Stationarity/state.Stationarity) / math.Log(c.history[0].Stationarity/f.Tolerance)
		if used := float64(state.Evaluations) / float64(job.MaxEvaluations); !(closed > used) {
			closed = used
		}
		f.report(stage, closed)
	}
	state, err := l.Solve(f.ctx, job)
	l.Observe = nil
	if f.evaluations += state.Evaluations; err != nil {
		return c, err
	}
	if err := f.breakQuantileTies(l); err != nil {
		return c, err
	}
	c.model = f.model(l)
	t := &c.model.Training
	t.Regularizer, t.Lambda, t.Keep, t.Optimizer = f.Regularizer.Name(), lambda, f.Keep, l.Method.Name()
	t.Seed, t.Rows, t.Tolerance, t.Evaluations = f.Seed, len(f.rows.Train), f.Tolerance, state.Evaluations
	// JSON has no infinity, which is the stationarity of a method that has none yet.
	t.Status, t.Objective, t.Stationarity = state.Status, state.Objective, min(state.Stationarity, math.MaxFloat64)
	return c, nil
}

func (f *fitter) smallEnough(features int) bool {
	return f.MaxFeatures == 0 || features <= f.MaxFeatures
}

func (f *fitter) report(stage string, fraction float64) {
	if f.Progress != nil {
		f.Progress(Progress{Stage: stage, Fraction: min(fraction, 1)})
	}
}
