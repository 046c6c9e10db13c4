package regularizers

import "github.com/crease/crease/piecewise"

// A Regularizer is a family of penalties on a network's weights.
type Regularizer interface {
	// Name describes the regularizer and its settings in a few words.
	Name() string
	// Penalty returns the penalty at strength lambda as a function of the
	// network's parameters. Call it through [Build], which leaves out the weights
	// whose factor is 0 even if the method does not.
	Penalty(layout Layout, lambda float64) (piecewise.Function, error)
}

// None is the absence of a penalty.
type None struct{}

// Name implements Regularizer.
func (None) Name() string { return "none" }

// Penalty implements Regularizer.
func (None) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	return nil, layout.validate(lambda)
}
