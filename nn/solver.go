package nn

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/piecewise"
	"github.com/crease/crease/regularizers"
)

// A Solver trains a Gorgonia graph of your own to exact zeros. It takes the place
// of gorgonia.NewAdamSolver in a loop with minibatches or dropout, in float32 or
// float64, and minimises the graph's cost plus a penalty. Each step is Adam's on
// the cost, followed by the penalty's proximal map.
//
// Rate and Lambda may change between steps; the other fields and the model may not.
type Solver struct {
	// Regularizer defaults to L1 or, with MaxWeights, to Lq.
	Regularizer regularizers.Regularizer
	// Lambda is the regularizer's strength. It has no default: 0 is no penalty.
	Lambda float64
	// Rate is the learning rate. The default is Adam's usual 0.001 or, with Steps, one
	// that suits the size of the starting weights.
	Rate float64
	// Steps, unless 0, is how many the loop will take. The solver then lowers the rate
	// to zero by the last, leaves no tiny weights, and holds at zero those that have long been there.
	Steps int
	// MaxWeights, unless 0, is the most penalised weights that are not zero after 90% of the
	// Steps. The penalty is raised above Lambda for as long as it takes to get there.
	MaxWeights int
	// Weights lists the learnables to penalise, from the first layer to the last.
	// The default is filters, and those with more than one row and at least two axes,
	// which leaves out biases. If there are none, as in a linear model, it is the vectors.
	Weights gorgonia.Nodes
	// Transposed says that a matrix has a row for each output, as in W·x, and not
	// for each input, as in x·W. The default Weights then have more than one column.
	Transposed bool

	sizes   []int // of the learnables
	descent *minibatch.Descent

	// penalty is the regularizer's at the λ of built, which is never 0.
	penalty piecewise.Function
	built   float64
	law     lambdaLaw

	// These hold the learnables' entries, one learnable after another, and the last the gradient by those that still move.
	params, grad, liveGrad []float64
}

var _ gorgonia.Solver = (*Solver)(nil)

// Step updates the model's values and sets its gradients to zero, as Gorgonia's own
// solvers do. After an error the values are as they were.
func (s *Solver) Step(model []gorgonia.ValueGrad) (err error) {
	defer recoverAs(&err, "the solver's step")
	switch {
	case s.Rate < 0 || finite.Not(s.Rate):
		return fmt.Errorf("the solver's Rate is %g; it must be positive and finite", s.Rate)
	case s.Lambda < 0 || finite.Not(s.Lambda):
		return fmt.Errorf("the solver's lambda is %g; it must be finite and not negative", s.Lambda)
	case s.Steps < 0 || s.MaxWeights < 0:
		return fmt.Errorf("the solver's Steps are %d and its MaxWeights %d, but neither may be negative", s.Steps, s.MaxWeights)
	case s.descent != nil && (s.Steps != s.descent.Steps || s.MaxWeights != s.descent.MaxWeights):
		return errors.New("the solver's Steps and MaxWeights may not change after its first step; use a new Solver to go on with others")
	case s.MaxWeights > 0 && s.Steps == 0:
		return errors.New("to reach MaxWeights in time, the solver needs Steps: the number that your loop will take")
	}
	if err := s.read(model); err != nil {
		return err
	}
	if s.descent == nil {
		if err := s.start(model); err != nil {
			return err
		}
	}
	if err := s.followLambda(model); err != nil {
		return err
	}
	s.move()
	rest := s.params
	for _, learnable := range model {
		rest = setEntries(learnable.Value(), rest)
	}
	return nil
}

func (s *Solver) penaltyAt(model []gorgonia.ValueGrad, lambda float64) (piecewise.Function, error) {
	r := s.Regularizer
	if r == nil && s.MaxWeights > 0 {
		r = regularizers.Lq{}
	}
	return learnables{model, s.Weights, s.Transposed}.penalty(r, lambda)
}

func (s *Solver) start(model []gorgonia.ValueGrad) (err error) {
	s.built = cmp.Or(s.Lambda, minibatch.WeakLambda)
	if s.penalty, err = s.penaltyAt(model, s.built); err != nil {
		return err
	}
	if s.MaxWeights > 0 {
		layers, _ := learnables{model, s.Weights, s.Transposed}.findLayers() // The penalty has found them.
		if err := cmp.Or(minibatch.CheckBudget(s.penalty), minibatch.CheckJoins("MaxWeights", s.MaxWeights, len(layers), 1)); err != nil {
			return err
		}
	}
	if s.descent, err = minibatch.New(s.penalty, s.params, minibatch.Plan{Steps: s.Steps, MaxWeights: s.MaxWeights}); err != nil {
		return fmt.Errorf("the solver needs the regularizer's proximal map: %w", err)
	}
	return nil
}

// followLambda makes the penalty that of Lambda, without building it again if it has a law.
func (s *Solver) followLambda(model []gorgonia.ValueGrad) error {
	d, ratio := s.descent, s.Lambda/s.built
	d.Factor, d.Stretch, d.Unpenalised = 1, 1, s.Lambda == 0
	if ratio == 0 || ratio == 1 {
		return nil
	}
	build := func(lambda float64) (piecewise.Function, error) { return s.penaltyAt(model, lambda) }
	if s.law == unknownLaw {
		s.law = findLaw(s.penalty, len(s.params), s.built, build)
	}
	switch s.law {
	case proportional:
		d.Factor = ratio
	case stretching:
		d.Stretch = ratio
	default:
		penalty, err := build(s.Lambda)
		if err != nil {
			return err
		}
		if d.Live != nil {
			penalty = minibatch.Restricted(penalty, len(s.params), d.Live)
		}
		if err := d.SetPenalty(penalty); err != nil {
			return err
		}
		s.built = s.Lambda
	}
	return nil
}

// move takes the step on params.
func (s *Solver) move() {
	d, grad := s.descent, s.grad
	if s.Steps == 0 {
		if d.Unpenalised {
			d.Factor = 0
		}
		d.Stepper.Step(s.params, grad, cmp.Or(s.Rate, 0.001))
		return
	}
	if d.Rate = cmp.Or(s.Rate, d.Rate); d.Live == nil {
		d.X = s.params
	} else {
		s.liveGrad = s.liveGrad[:0]
		for k, i := range d.Live {
			d.X[k], s.liveGrad = s.params[i], append(s.liveGrad, s.grad[i])
		}
		grad = s.liveGrad
	}
	d.Step(grad)
	d.Store(s.params)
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
	case s.descent != nil && !slices.Equal(sizes, s.sizes):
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
