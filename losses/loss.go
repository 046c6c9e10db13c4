package losses

import (
	"reflect"
	"slices"
)

// A Loss measures outputs against targets. It must be safe for concurrent use.
type Loss interface {
	// Name returns the loss's name in lower case.
	Name() string
	// Evaluate sets all the batch's Values and Slopes from its Outputs and
	// Targets, which it must not modify.
	Evaluate(b *Batch)
}

// A Described loss states its traits. Any other has the zero Traits.
type Described interface {
	Loss
	Traits() Traits
}

// A Validator is a loss whose parameters can be wrong.
type Validator interface {
	Loss
	Validate() error
}

// A TargetChecker is a loss that cannot take every finite target.
type TargetChecker interface {
	Loss
	// CheckTarget returns nil, or what a target must be, as in "it must be positive".
	CheckTarget(target float64) error
}

// A ShapeChecker is a loss that cannot take every number of outputs and targets
// that its traits allow.
type ShapeChecker interface {
	Loss
	CheckShape(outputs, targets int) error
}

// A Rescalable loss allows its target to be standardised. Any other is given the
// target as it is.
type Rescalable interface {
	Loss
	// Rescaled returns a loss of the same type for the target (y − center) / scale.
	Rescaled(center, scale float64) Loss
}

// A Parameterised loss has settings that a saved model should record.
type Parameterised interface {
	Loss
	Parameters() map[string]float64
}

// A Kind is what a loss takes as its target.
type Kind string

// The kinds of target.
const (
	// Numbers have an output for each target.
	Numbers Kind = ""
	// Classes are counted from 0. Two have one output, which is positive for
	// class 1, and more have an output each.
	Classes Kind = "classes"
	// Survival has a time, and as its second target 1 if the time ended in an
	// event and 0 if not. The one output rises with the risk.
	Survival Kind = "survival"
)

// Traits are what fitting and predicting need to know of a loss. The zero value
// describes a loss of one number, which the output predicts as it is.
type Traits struct {
	Kind Kind `json:"kind,omitempty"`
	// Link turns an output into a prediction. Classes ignore it.
	Link Link `json:"link,omitempty"`
	// Floor, unless nil, is the least prediction.
	Floor *float64 `json:"floor,omitempty"`
	// SeveralTargets says that the loss can take more than one number in a row.
	SeveralTargets bool `json:"several_targets,omitempty"`
	// CouplesRows says that a row's value depends on the other rows. The loss is
	// then always given all the rows in one batch, with their weights.
	CouplesRows bool `json:"couples_rows,omitempty"`
	// Quantile, if above 0, says that the loss resists outliers, as it grows only
	// linearly, and that its best constant is about that quantile of the targets.
	Quantile float64 `json:"quantile,omitempty"`
	// VariancePower says that a target's variance grows as that power of its
	// prediction, which must then be positive. Prediction intervals widen to match.
	VariancePower float64 `json:"variance_power,omitempty"`
	// Uncalibrated says that the outputs rank the classes but are not logits.
	Uncalibrated bool `json:"uncalibrated,omitempty"`
	// Scores lists those to show, the headline first. The default suits the Kind.
	Scores []Score `json:"scores,omitempty"`
}

// TraitsOf returns a loss's traits, with the default Scores filled in.
func TraitsOf(loss Loss) Traits {
	var traits Traits
	if described, ok := loss.(Described); ok {
		traits = described.Traits()
	}
	if traits.Scores == nil {
		traits.Scores = append(usualScores(traits.Kind), MeanLoss)
	}
	return traits
}

func (t Traits) shows(score Score) bool { return slices.Contains(t.Scores, score) }

// ResistsOutliers reports whether a loss is one of numbers that grows only linearly.
func ResistsOutliers(loss Loss) bool { return TraitsOf(loss).Quantile > 0 }

// IsQuadratic reports whether a loss is half the squared error, so that a linear
// model's mean loss depends only on the means and covariances of its data.
func IsQuadratic(loss Loss) bool { return loss == Squared{} }

// MayStandardise reports whether a loss's target may be centred and scaled.
func MayStandardise(loss Loss) bool {
	// A type that embeds a built-in loss inherits a Rescaled that would replace it.
	rescalable, ok := loss.(Rescalable)
	return ok && reflect.TypeOf(rescalable.Rescaled(0, 1)) == reflect.TypeOf(loss)
}

// Rescaled returns a loss in the units of the target (y − center) / scale. One
// that is not [Rescalable] is returned as it is.
func Rescaled(loss Loss, center, scale float64) Loss {
	if rescalable, ok := loss.(Rescalable); ok && MayStandardise(loss) {
		return rescalable.Rescaled(center, scale)
	}
	return loss
}
