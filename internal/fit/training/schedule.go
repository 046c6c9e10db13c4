package training

import (
	"cmp"
	"errors"
	"math"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// A Schedule is a job's use of minibatches. The zero value is none.
type Schedule struct {
	// Epochs, unless 0, is how many passes come before the Method, which then goes on with the
	// weights that are not zero. They count as evaluations.
	Epochs int
	// Unasked says to do without them if the penalty does not allow them.
	Unasked bool
	// Work, unless 0, limits the Method after them, in the unit of Cost.
	Work float64
	// Wary says that the job's minimum may predict worse than the epochs do, as it does without
	// a penalty. Work then goes only to a network that has many rows for each weight.
	Wary bool
	// Resumes says that the Network was trained to this very budget.
	Resumes bool
	// MaxWeights, unless 0, is the most penalised weights that may be nonzero.
	MaxWeights int
	// Steered stands in for an empty Penalty while the weights are thinned to MaxWeights.
	Steered piecewise.Function
	// Rate and Batch are 0 for their defaults.
	Rate  float64
	Batch int
	Seed  uint64
	// Standardised says that the data suits single precision.
	Standardised bool
}

// Large reports whether a network on so many rows is best begun on minibatches: a pass has
// many of them, and each is worth more than its overhead.
func Large(network *layers.Network, rows int) bool {
	const leastRows, leastProducts = 10_000, 2000
	return !network.Linear() && rows >= leastRows && network.Products() >= leastProducts
}

// StartsOnMinibatches reports whether the trainer's fits do so unasked. On a sparse table
// a step, which visits every weight, would cost far more than its batch.
func (t *Trainer) StartsOnMinibatches() bool {
	rows := len(t.Data.Targets)
	return optim.TakesShortcuts(t.Method) && t.Remote == nil && Large(t.Network, rows) &&
		Cost(t.Network, t.Data) >= float64(rows)*float64(t.Network.Products())/2 && !losses.TraitsOf(t.Loss).CouplesRows
}

// WithSchedule returns a baseline that draws its own minibatches with the epochs and the
// budget that it lacks, and any other method as it is.
func WithSchedule(method optim.Optimizer, epochs, maxWeights int) optim.Optimizer {
	switch m := method.(type) {
	case *optim.SGD:
		own := *m
		own.Epochs = cmp.Or(m.Epochs, epochs)
		return &own
	case *optim.AdamPrune:
		own := *m
		own.Epochs, own.MaxWeights = cmp.Or(m.Epochs, epochs), cmp.Or(m.MaxWeights, maxWeights)
		return &own
	}
	return method
}

// HasOwnEpochs reports whether a method is such a baseline.
func HasOwnEpochs(method optim.Optimizer) bool {
	switch method.(type) {
	case *optim.SGD, *optim.AdamPrune:
		return true
	}
	return false
}

// solveOnSchedule is Solve for a job with epochs or a budget of weights.
func (s *session) solveOnSchedule() (state optim.State, err error) {
	s.job.Penalty, s.job.multiple, s.job.shared = s.job.weighted(nil), 0, nil
	epochs := s.job.Epochs
	if epochs == 0 {
		if state, within, err := s.solveWithinBudget(); within || err != nil {
			return state, err
		}
		epochs = min(minibatch.Epochs(len(s.Data.Targets)), 3*(s.job.MaxEvaluations-s.spent)/4)
	}
	switch err := s.passOver(min(epochs, s.job.MaxEvaluations-s.spent-1)); {
	case s.job.Unasked && errors.Is(err, errNoProximalMap):
		return s.solveInStages()
	case err != nil:
		return state, err
	case s.job.Rough && s.job.Epochs > 0:
		return s.total(optim.State{Status: optim.Budget, Objective: math.Inf(1), Stationarity: math.Inf(1)}), nil
	}
	return s.takeOver()
}

// solveWithinBudget tries a job without epochs, and reports whether that has met its budget.
func (s *session) solveWithinBudget() (state optim.State, within bool, err error) {
	limit := s.job.MaxEvaluations
	if s.keepsItsZeros() {
		state, err = s.solveSurvivors(limit)
		return state, true, err
	}
	if len(s.job.Penalty) == 0 || limit < 2 {
		return state, false, nil
	}
	s.job.MaxEvaluations = 2 * limit / 3 // The rest is for thinning the result.
	state, err = s.solveInStages()
	s.job.MaxEvaluations = limit
	return state, s.room() >= 0, err
}

// takeOver lets the Method go on from the epochs.
func (s *session) takeOver() (optim.State, error) {
	job, limit := s.job, s.job.MaxEvaluations
	if _, same := s.Method.(*optim.ProxAdam); same { // It has had its turn.
		limit = s.spent + 1
	} else if job.Work > 0 {
		limit = min(limit, s.spent+s.affordable())
	}
	if job.MaxWeights > 0 {
		return s.solveSurvivors(limit)
	}
	// The status is that of every weight, so the job ends on the whole.
	if nn.IsSmooth(s.Loss) && job.Penalty.AllRadial() && limit-s.spent > 2 {
		if state, err := s.solveSurvivors(limit - 1); err != nil {
			return state, err
		}
	}
	s.job.Cold, s.job.MaxEvaluations = false, limit
	return s.solveInStages()
}

// affordable returns how many evaluations of the survivors the job's Work allows.
func (s *session) affordable() int {
	const rowsPerWeight, waryEvaluations = 20, 10
	listed, _ := s.Network.Listed(survivors(s.Network))
	evaluations := max(int(s.job.Work/Cost(listed, s.Data)), 1)
	if _, weights := s.Network.Count(); s.job.Wary && len(s.Data.Targets) < rowsPerWeight*weights {
		return min(evaluations, waryEvaluations)
	}
	return evaluations
}

// shape returns the penalty that says which parameters are weights.
func (j Job) shape() piecewise.Function {
	if len(j.Penalty) == 0 {
		return j.Steered
	}
	return j.Penalty
}

// room returns how many more weights the Network may have, which is negative if it has too many.
func (s *session) room() int {
	room := s.job.MaxWeights
	for i, charged := range minibatch.Charged(s.job.shape(), len(s.Network.Params)) {
		if charged && s.Network.Params[i] != 0 {
			room--
		}
	}
	return room
}

// keepsItsZeros reports whether the job starts from weights that a budget has already chosen.
func (s *session) keepsItsZeros() bool {
	if s.job.Cold || s.job.MaxWeights == 0 {
		return false
	}
	room := s.room()
	return room == 0 || room > 0 && s.job.Resumes
}
