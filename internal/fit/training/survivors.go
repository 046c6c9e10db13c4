package training

import (
	"math"
	"slices"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/internal/numeric/vec"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

// survivors lists a network's biases, and its weights that are not zero.
func survivors(n *layers.Network) []int {
	marked := slices.Clone(n.Params)
	for _, s := range n.Weighted() {
		_, biases := s.Split(marked)
		for j := range biases {
			biases[j] = 1
		}
	}
	return vec.Nonzeros(marked)
}

// solveSurvivors minimises the job's objective with every weight that is zero held there.
func (s *session) solveSurvivors(limit int) (optim.State, error) {
	st := stage{data: s.Data, penalty: s.job.Penalty, gates: s.job.Gates, tolerance: s.job.Tolerance, method: s.Method, main: true, survivors: true}
	var living part
	limit = max(limit, s.spent+1)
	if s.job.Rough {
		st.smoothing = smoothings[0]
	} else if !nn.IsSmooth(s.Loss) { // Its Jacobian has a column for every parameter.
		living = part{Part: s.Network.Living()}
	}
	state, err := s.run(st, living, limit, func(optim.State) bool { return false })
	return s.total(state), err
}

// onSurvivors restates a network's problem, from a start x that may have gates after the
// parameters, so that no weight leaves zero. It returns the new start, and the way back.
func onSurvivors(p optim.Problem, network *layers.Network, x []float64) (_ optim.Problem, start []float64, all func([]float64) []float64, err error) {
	variables, size := survivors(network), len(x)
	variables = append(variables, vec.UpTo(size)[len(network.Params):]...)
	if p.F != nil {
		lower, upper := make([]float64, size), make([]float64, size)
		for _, i := range variables {
			if lower[i], upper[i] = math.Inf(-1), math.Inf(1); p.Lower != nil {
				lower[i], upper[i] = p.Lower[i], p.Upper[i]
			}
		}
		p.Lower, p.Upper = lower, upper
		return p, x, func(x []float64) []float64 { return x }, nil
	}
	var phi minibatch.Phi
	if p.Batches != nil && p.Batches.Only != nil {
		phi, err = p.Batches.Only(variables)
	} else {
		phi = minibatch.Embedded(func(grad, x []float64, samples []int) (float64, error) {
			if samples == nil {
				return p.Phi(grad, x)
			}
			return p.Batches.Phi(grad, x, samples)
		}, size, variables)
	}
	few := optim.Problem{
		Phi:     func(grad, x []float64) (float64, error) { return phi(grad, x, nil) },
		Penalty: minibatch.Restricted(p.Penalty, size, variables), Lower: vec.Pick(p.Lower, variables), Upper: vec.Pick(p.Upper, variables),
	}
	if p.Batches != nil {
		few.Batches = &optim.Batches{Samples: p.Batches.Samples, Phi: phi}
	}
	whole := make([]float64, size)
	return few, vec.Pick(x, variables), func(x []float64) []float64 {
		vec.Scatter(whole, variables, x)
		return whole
	}, err
}
