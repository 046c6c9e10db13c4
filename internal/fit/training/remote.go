package training

import (
	"slices"

	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/nn"
	"github.com/crease/crease/optim"
)

// A Remote computes on rows that several processes hold. Its data has real targets
// and weights, but in place of each input a token that only the Remote can read.
// Select and Prefix work on such data as on any other.
type Remote interface {
	Problem(network *layers.Network, data nn.Data, loss nn.Loss, single bool) (optim.Problem, error)
	// Covariance is the function of that name. It gives NaN for sparse inputs.
	Covariance(data nn.Data) (means, covariance []float64)
}

// Covariance returns the weighted means and the covariance matrix of the inputs
// followed by the targets.
func Covariance(data nn.Data) (means, covariance []float64) {
	return moments(slices.Concat(data.Inputs, [][]float64{data.Targets}, data.MoreTargets), data.Weights)
}

// covariance is that of the trainer's rows, wherever they are.
func (t *Trainer) covariance() (means, covariance []float64) {
	if t.Remote != nil {
		return t.Remote.Covariance(t.Data)
	}
	return Covariance(t.Data)
}
