package crease

import (
	"cmp"
	"context"

	"github.com/crease/crease/internal/training"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/regularizers"
)

// A LinearFit is a linear model at one λ. X holds the weights that leave each input
// in turn, and then the biases.
type LinearFit struct {
	optim.State
	// Optimizer names the method that ended the fit, such as "ms" or "coordinate descent".
	Optimizer string
}

// LinearPath fits a linear model at each λ, starting from the solution at the one
// before, so falling λs are quickest. Unlike [FitMatrix] it takes the columns as they
// are, with no copy, scaling or validation, and works on one thread.
//
// The settings may be nil. Their tolerance and limits hold for each fit, and their
// Recorder is not called.
func LinearPath(ctx context.Context, data nn.Data, loss nn.Loss, r regularizers.Regularizer, lambdas []float64, settings *optim.Settings) ([]LinearFit, error) {
	var fits []LinearFit
	err := training.LinearPath(ctx, data, loss, r, lambdas, *cmp.Or(settings, new(optim.Settings)), func(state optim.State, method string) {
		fits = append(fits, LinearFit{state, method})
	})
	return fits, err
}
