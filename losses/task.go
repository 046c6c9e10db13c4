package losses

import "fmt"

// A Task is the shape of what a model is to predict. The zero value is one number.
type Task struct {
	// Classes counts the classes, or is 0 if the target is not a class.
	Classes int
	// MoreTargets counts the numeric targets beyond the first.
	MoreTargets int
	// Events says that the target is a time, which may or may not end in an event.
	Events bool
	// Exposure says that each row has an exposure, to which its target is proportional.
	Exposure bool
}

// Outputs returns how many outputs a network needs.
func (t Task) Outputs() int {
	if t.Classes > 2 {
		return t.Classes
	}
	return 1 + t.MoreTargets
}

// For returns the loss to use for a task, or says why the given one does not suit
// it. Nil stands for the default: cross-entropy for classes, Cox with events,
// Poisson with an exposure, and otherwise Squared. Logistic and Softmax are one
// loss, for two classes and for more, and each stands for the other.
func For(loss Loss, task Task) (Loss, error) {
	switch {
	case task.Classes > 0 && (loss == nil || loss == Logistic{} || loss == Softmax{}):
		loss = crossEntropy(task.Outputs())
	case loss == nil && task.Events:
		loss = Cox{Efron}
	case loss == nil && task.Exposure:
		loss = Poisson{}
	case loss == nil:
		loss = Squared{}
	}
	if err := validate(WithSpread(loss, 1)); err != nil {
		return nil, fmt.Errorf("%s loss: %w", loss.Name(), err)
	}
	traits, fault := TraitsOf(loss), ""
	switch {
	case task.Classes > 0 && traits.Kind != Classes:
		fault = "does not suit classification; change Options.Loss or Roles.Task"
	case task.Classes == 0 && traits.Kind == Classes:
		fault = "does not suit regression; change Options.Loss or Roles.Task"
	case task.Events && traits.Kind != Survival:
		fault = "takes no events; use the cox loss, or leave out Roles.Event"
	case !task.Events && traits.Kind == Survival:
		fault = "needs Roles.Event, the column that says whether each time ended in an event"
	case task.MoreTargets > 0 && !traits.SeveralTargets:
		fault = "takes one target; use the squared loss for several"
	case task.Exposure && (traits.Kind != Numbers || traits.Link != Log):
		fault = "takes no exposure; use the poisson, gamma or tweedie loss, or leave out Roles.Exposure"
	default:
		return loss, nil
	}
	return nil, fmt.Errorf("the %s loss %s", loss.Name(), fault)
}
