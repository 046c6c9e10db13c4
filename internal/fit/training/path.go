package training

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// LinearPath fits a linear model at each λ in turn, from the solution at the one
// before, and gives each to found with the name of the method that ended it. The
// settings' tolerance and limits are those of each fit.
func LinearPath(ctx context.Context, data nn.Data, loss losses.Loss, penalty regularizers.Regularizer, lambdas []float64,
	settings optim.Settings, found func(state optim.State, method string)) error {
	if !(settings.Tolerance >= 0) || settings.MaxEvaluations < 0 || settings.MaxTime < 0 {
		return errors.New("the tolerance and the limits must not be negative; 0 is the default")
	}
	t, err := newLinearTrainer(data, loss)
	if err != nil {
		return err
	}
	var penalties Penalties
	layout := regularizers.Layout{Widths: t.Network.Widths()}
	for k, lambda := range lambdas {
		job, err := penalties.PathJob(penalty, layout, lambda)
		if err != nil {
			return err
		}
		job.Tolerance, job.MaxEvaluations = cmp.Or(settings.Tolerance, 1e-6), cmp.Or(settings.MaxEvaluations, 10_000)
		// Under a smooth loss, a rough job's problem is the stated one.
		job.Cold, job.Rough = k == 0, losses.IsSmooth(loss)
		if settings.MaxTime > 0 {
			job.Deadline = time.Now().Add(settings.MaxTime)
		}
		state, err := t.Solve(ctx, job)
		if err != nil {
			return err
		}
		state.X = slices.Clone(t.Network.Params)
		found(state, t.ran)
	}
	return nil
}

// outputsFor returns how many outputs a loss needs for some targets.
func outputsFor(loss losses.Loss, data nn.Data) int {
	switch {
	case loss == nil || losses.TraitsOf(loss).Kind == losses.Numbers:
		return 1 + len(data.MoreTargets)
	case losses.TraitsOf(loss).Kind != losses.Classes || losses.Check(loss, 1, data.Truth()) == nil:
		return 1
	}
	classes := 2
	for _, class := range data.Targets {
		if class < float64(len(data.Targets)) { // Any other is for Check to refuse.
			classes = max(classes, int(max(class, 0))+1)
		}
	}
	return classes
}

// newLinearTrainer checks its arguments. The trainer uses one thread.
func newLinearTrainer(data nn.Data, loss losses.Loss) (*Trainer, error) {
	outputs := outputsFor(loss, data)
	network, err := layers.New(nn.Vector(len(data.Inputs)), nn.Dense(outputs, nn.Identity))
	if err != nil {
		return nil, err
	}
	t := &Trainer{Network: network, Data: data, Loss: loss, Method: new(optim.ManifoldSampling), Threads: 1}
	// Condensing would meet a bad input too, and a tall table is then read only once.
	if _, err := data.Truth().TotalWeight(); err == nil && losses.Check(loss, outputs, data.Truth()) == nil &&
		!slices.ContainsFunc(data.Inputs, func(column []float64) bool { return len(column) != len(data.Targets) }) {
		if _, ok := t.condensed(); ok {
			return t, nil
		}
	}
	_, err = (*nn.Stack)(network).Problem(data, loss, 1)
	return t, err
}
