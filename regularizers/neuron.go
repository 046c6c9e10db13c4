package regularizers

import (
	"errors"

	"github.com/crease/crease/piecewise"
)

// Neuron removes whole hidden units. The weights into a unit form a group,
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
	last := layout.layers() - 1
	if last == 0 {
		return nil, errors.New("the neuron penalty needs a hidden layer; for a linear model use l1 or group")
	}
	var f piecewise.Function
	for layer := range last {
		for unit := range layout.Widths[layer+1] {
			var group []int
			for i := range layout.Widths[layer] {
				if index := layout.Index(layer, i, unit); layout.factor(index) > 0 {
					group = append(group, index)
				}
			}
			if layer == last-1 {
				group = layout.appendOutgoing(group, last, unit)
			}
			f = appendGroup(f, layout, group, lambda, norm)
		}
	}
	return f, nil
}
