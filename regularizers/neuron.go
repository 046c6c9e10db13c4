package regularizers

import (
	"errors"
	"slices"

	"github.com/crease/crease/piecewise"
)

// Neuron removes whole hidden units and filters. The weights into one form a group,
// which costs λ·√size·‖w‖₂. In the last hidden layer the group also holds the
// unit's weights to the outputs, so that every weight is in exactly one.
type Neuron struct{}

// Name implements Regularizer.
func (Neuron) Name() string { return "neuron" }

// Penalty implements Regularizer.
func (Neuron) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	if err := layout.validate(lambda); err != nil {
		return nil, err
	}
	matrices := layout.Matrices()
	if !slices.ContainsFunc(matrices, func(m Matrix) bool { return !m.Final }) {
		return nil, errors.New("the neuron penalty needs a hidden layer; for a linear model use l1 or group")
	}
	var f piecewise.Function
	for k, m := range matrices {
		for unit := 0; !m.Final && unit < m.Units; unit++ {
			group := layout.incoming(m, unit)
			for _, next := range matrices[k+1:] {
				for row := unit; next.Final && next.Source == k && row < next.Rows; row += m.Units {
					group = layout.appendOutgoing(group, next, row)
				}
			}
			f = appendGroup(f, layout, group, lambda, norm)
		}
	}
	// Weights to the outputs that come from no one hidden unit, as in a linear branch, get L1.
	return appendSingles(f, layout, layout.weights(func(m Matrix) bool { return m.Final && m.Source < 0 }), lambda, norm), nil
}
