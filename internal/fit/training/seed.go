package training

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/losses"
	"github.com/crease/crease/piecewise"
)

// A network on a sparse table with over crowdedWeights in its first layer starts
// with seededWeights. The penalty would remove nearly all the others, but only
// after hundreds of iterations on all of them.
const crowdedWeights, seededWeights = 100_000, 10_000

// seedFewInputs clears, in such a network, the starting weights of all inputs but
// those that a linear model would take first, and reports whether it did. A run on
// the whole network can still wake any other.
func (s *session) seedFewInputs() (bool, error) {
	job, entry := s.job, s.Network.Entry()
	if !job.Cold || !s.accelerated() || s.Network.Linear() || entry == nil || !s.Crowded() ||
		s.Data.Sparse == nil || s.Remote != nil || job.Gates.Cost > 0 || job.MaxEvaluations < 2 {
		return false, nil
	}
	inputs, fan := entry.Rows(), entry.Out.Channels
	removable := make([]bool, inputs)
	for _, block := range job.Penalty {
		radial, ok := block.Selection.(piecewise.Radial)
		if !ok {
			return false, nil
		}
		_, slope, _ := radial.Profile.At(0)
		for _, index := range block.Index {
			if index < inputs*fan && block.Weight*slope > 0 {
				removable[index/fan] = true
			}
		}
	}
	outputs := s.Network.Outputs()
	slopes, err := s.nullGradient(losses.Null(s.Loss, outputs, s.Data.Truth()))
	if s.spent++; err != nil {
		return false, err
	}
	var order []int
	pulls := make([]float64, inputs)
	for i := range inputs {
		if pulls[i] = floats.Norm(slopes[i*outputs:][:outputs], 2); removable[i] {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(pulls[b], pulls[a]) })
	cleared := order[min(seededWeights/fan+1, len(order)):]
	for _, i := range cleared {
		clear(s.Network.Params[i*fan:][:fan])
	}
	return len(cleared) > 0, nil
}
