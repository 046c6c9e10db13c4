package training

import (
	"time"

	"github.com/crease/crease/internal/fit/training/linear"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

// A descent is a trainer's use of coordinate descent for rough jobs.
type descent struct {
	solver *linear.Solver
	cost   float64 // of an evaluation
	// declined says that the data or the loss does not suit it, or that it has stalled.
	declined bool
}

// descend tries the job by coordinate descent, and reports whether that ended it.
// Otherwise the Method goes on from where it left the weights.
func (s *session) descend() (_ optim.State, done bool, err error) {
	d, job := &s.descent, s.job
	if d.declined || !job.Rough || !s.accelerated() || job.Gates.Cost > 0 {
		return optim.State{}, false, nil
	}
	if d.solver == nil {
		if d.declined = !s.suitsDescent(); d.declined {
			return optim.State{}, false, nil
		}
		d.cost = Cost(s.Network, s.Data)
		if d.solver, err = linear.New(s.Data, s.Loss, s.Spreads); err != nil {
			return optim.State{}, false, err
		}
	}
	penalty := job.forDescent(s.Network.Inputs())
	if penalty == nil {
		return optim.State{}, false, nil
	}
	// Digits come cheaply here. With a third of a path's rough tolerance, its
	// objectives are at least as near their minima as glmnet's are by default.
	settings := optim.Settings{Tolerance: job.Tolerance / 3, MaxEvaluations: job.MaxEvaluations}
	if !job.Deadline.IsZero() {
		settings.MaxTime = max(time.Until(job.Deadline), 1)
	}
	state := d.solver.Solve(s.ctx, s.Network.Params, penalty, settings)
	if state.Stationarity <= job.Tolerance {
		state.Status = optim.Converged
	}
	s.spent, s.steps = state.Evaluations, state.Iterations
	s.Work += float64(state.Evaluations) * d.cost
	if s.ran = "coordinate descent"; state.Status == optim.Stalled {
		*d = descent{declined: true}
	}
	return s.total(state), !d.declined || s.spent >= job.MaxEvaluations, nil
}

// KnownOutputs returns the Network's on the Data if the latest job has left them at
// hand, or else nil. They last until the next job, and must not be modified.
func (t *Trainer) KnownOutputs() []float64 {
	if t.descent.solver == nil {
		return nil
	}
	return t.descent.solver.Outputs(t.Network.Params)
}

// suitsDescent reports whether the model is a linear one of one output that Descends.
func (t *Trainer) suitsDescent() bool {
	return t.Remote == nil && t.Network.Linear() && t.Network.Outputs() == 1 && t.Lower == nil && t.Upper == nil &&
		Descends(t.Method, t.Loss, t.Data)
}

// Descends reports whether a lasso's rough jobs go by coordinate descent: under a loss
// that is curved throughout, and on a table where few of the weights can be nonzero.
func Descends(method optim.Optimizer, loss losses.Loss, data nn.Data) bool {
	return optim.TakesShortcuts(method) && losses.IsSmooth(loss) && !losses.TraitsOf(loss).CouplesRows && !losses.ResistsOutliers(loss) && isWide(data)
}

// isWide reports whether there are more inputs than a column stores entries, on average.
func isWide(data nn.Data) bool {
	entries := 0
	for i, column := range data.Inputs {
		if entries += len(column); data.Sparse != nil && data.Sparse[i] != nil {
			entries += len(data.Sparse[i].Rows)
		}
	}
	return float64(entries) < float64(len(data.Inputs))*float64(len(data.Inputs))
}
