package nn

import (
	"errors"
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/regularizers"
)

// A Solver trains a Gorgonia graph of your own to exact zeros. It takes the place
// of gorgonia.NewAdamSolver in a loop with minibatches or dropout, in float32 or
// float64, and minimises the graph's cost plus a penalty. Each step is Adam's on
// the cost, followed by the penalty's proximal map.
//
// Rate and Lambda may change between steps; the other fields and the model may not.
type Solver struct {
	// Regularizer defaults to L1.
	Regularizer regularizers.Regularizer
	// Lambda is the regularizer's strength. It has no default: 0 is no penalty.
	Lambda float64
	// Rate is the learning rate. The default is Adam's usual 0.001.
	Rate float64
	// Weights lists the learnables to penalise, from the first layer to the last.
	// The default is filters, and those with more than one row and at least two axes,
	// which leaves out biases. If there are none, as in a linear model, it is the vectors.
	Weights gorgonia.Nodes
	// Transposed says that a matrix has a row for each output, as in W·x, and not
	// for each input, as in x·W. The default Weights then have more than one column.
	Transposed bool

	sizes   []int // of the learnables
	steps   int
	lambda  float64 // for which the penalty was made
	penalty *splitPenalty

	// These hold the learnables' entries, one learnable after another.
	params, grad               []float64
	mean, longMean, meanSquare []float64 // moving averages of the gradient
	local                      []float64 // a part's entries
}

var _ gorgonia.Solver = (*Solver)(nil)

// The shares of their past that the moving averages keep. The first two are Adam's.
const (
	meanDecay   = 0.9
	squareDecay = 0.999
	longDecay   = 0.99
)

// Step updates the model's values and sets its gradients to zero, as Gorgonia's own
// solvers do. After an error the values are as they were.
func (s *Solver) Step(model []gorgonia.ValueGrad) (err error) {
	defer recoverAs(&err, "the solver's step")
	if s.Rate < 0 || finite.Not(s.Rate) {
		return fmt.Errorf("the solver's Rate is %g; it must be positive and finite", s.Rate)
	}
	if err := s.read(model); err != nil {
		return err
	}
	if s.steps == 0 || s.Lambda != s.lambda {
		penalty, err := s.newPenalty(model)
		if err != nil {
			return err
		}
		s.penalty, s.lambda = penalty, s.Lambda
	}
	s.observe()
	s.move()
	rest := s.params
	for _, learnable := range model {
		rest = setEntries(learnable.Value(), rest)
	}
	return nil
}

// read gathers the model's values, and takes its gradients.
func (s *Solver) read(model []gorgonia.ValueGrad) error {
	s.params, s.grad = s.params[:0], s.grad[:0]
	sizes, gradients := make([]int, len(model)), make([]gorgonia.Value, len(model))
	for k, learnable := range model {
		start := len(s.params)
		s.params = appendEntries(s.params, learnable.Value())
		if sizes[k] = len(s.params) - start; sizes[k] == 0 {
			return fmt.Errorf("%s has no dense float32 or float64 value; create it with WithInit or WithValue", nameOfLearnable(model, k))
		}
		gradients[k], _ = learnable.Grad() // The count below finds a missing one.
		if s.grad = appendEntries(s.grad, inRowOrder(gradients[k])); len(s.grad) != len(s.params) {
			return fmt.Errorf("%s has no gradient of its size; call gorgonia.Grad, and run the machine before each step", nameOfLearnable(model, k))
		}
	}
	// Learnables can share a gradient, so none is cleared until all are read.
	for _, gradient := range gradients {
		gorgonia.ZeroValue(gradient)
	}
	switch {
	case s.steps > 0 && !slices.Equal(sizes, s.sizes):
		return fmt.Errorf("the learnables have %v entries, but had %v; use a new Solver for another model", sizes, s.sizes)
	case !finite.All(s.grad):
		return errors.New("the gradient is not finite; check the batch for NaN, or lower the solver's Rate")
	}
	s.sizes = sizes
	return nil
}

func nameOfLearnable(model []gorgonia.ValueGrad, k int) string {
	if named, ok := model[k].(gorgonia.Namer); ok {
		return fmt.Sprintf("learnable %q", named.Name())
	}
	return fmt.Sprint("learnable ", k)
}
