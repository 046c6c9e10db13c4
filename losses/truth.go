package losses

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/internal/numeric/finite"
)

// Truth is what some rows' outputs are measured against.
type Truth struct {
	// Targets holds each row's value or time, or the index of its class from 0.
	Targets []float64
	// MoreTargets holds the other targets of several, or whether each time ended
	// in an event (1) or not (0).
	MoreTargets [][]float64
	// Weights, unless nil, holds a weight ≥ 0 for each row.
	Weights []float64
	// Offsets, unless nil, is added to each row's outputs.
	Offsets []float64
}

func (t Truth) columns() [][]float64 { return append([][]float64{t.Targets}, t.MoreTargets...) }

// TotalWeight checks the weights and returns their sum.
func (t Truth) TotalWeight() (float64, error) {
	rows := len(t.Targets)
	switch {
	case rows == 0:
		return 0, errors.New("the data has no rows")
	case t.Weights == nil:
		return float64(rows), nil
	case len(t.Weights) != rows:
		return 0, fmt.Errorf("there are %d row weights for %d rows; give none or one each", len(t.Weights), rows)
	}
	for row, weight := range t.Weights {
		if weight < 0 || finite.Not(weight) {
			return 0, fmt.Errorf("the weight of row %d is %g; it must be finite and not negative", row, weight)
		}
	}
	sum := floats.SumCompensated(t.Weights)
	if finite.Not(sum) || math.IsInf(1/sum, 0) {
		return 0, errors.New("the row weights must have a positive, finite sum; rescale them")
	}
	return sum, nil
}

// A TargetError is a target that a loss cannot take.
type TargetError struct {
	// Row counts from 0. Column is 0 for Targets, and k+1 for MoreTargets[k].
	Row, Column int
	Value       float64
	// Err says what the value must be, as in "it must not be negative".
	Err error
}

func (e *TargetError) Error() string {
	if e.Column > 0 {
		return fmt.Sprintf("target %d of row %d is %g; %v", e.Column, e.Row, e.Value, e.Err)
	}
	return fmt.Sprintf("the target of row %d is %g; %v", e.Row, e.Value, e.Err)
}

func (e *TargetError) Unwrap() error { return e.Err }

// Check reports a loss's bad parameter, or a number of outputs or a truth that
// does not suit it. The first row with a bad target gives a [*TargetError].
func Check(loss Loss, outputs int, truth Truth) error {
	if loss == nil {
		return errors.New("the loss is nil; choose one, such as losses.Squared{}")
	}
	traits, err := TraitsOf(loss), validate(loss)
	if err == nil {
		err = checkShape(loss, traits, outputs, truth)
	}
	for k, column := range truth.columns() {
		if err == nil {
			err = checkColumn(column, k, targetRule(loss, traits.Kind, outputs, k))
		}
	}
	if err != nil {
		return fmt.Errorf("%s loss: %w", loss.Name(), err)
	}
	return nil
}

// CheckLearnable is [Check] for a whole training set. It also refuses one from
// which the loss can learn nothing.
func CheckLearnable(loss Loss, outputs int, truth Truth) error {
	if err := Check(loss, outputs, truth); err != nil {
		return err
	}
	_, absent := loss.(*Absent)
	switch traits := TraitsOf(loss); {
	case absent:
		return fmt.Errorf("%s loss: a model file does not hold the code of a custom loss; give it again in Options.Loss", loss.Name())
	case traits.Kind == Survival && mean(truth.MoreTargets[0], truth.Weights) == 0:
		return fmt.Errorf("%s loss: no row has an event, so there is nothing to learn from; an event is marked 1 or yes", loss.Name())
	case traits.shows(Deviance) && mean(truth.Targets, truth.Weights) == 0:
		return fmt.Errorf("%s loss: every target is 0, so there is nothing to learn from", loss.Name())
	}
	return nil
}

func validate(loss Loss) error {
	if validator, ok := loss.(Validator); ok {
		if err := validator.Validate(); err != nil {
			return err
		}
	}
	switch traits := TraitsOf(loss); {
	case !slices.Contains([]Kind{Numbers, Classes, Survival}, traits.Kind):
		return fmt.Errorf("the kind %q is unknown", traits.Kind)
	case !slices.Contains([]Link{Identity, Log, Logit}, traits.Link):
		return fmt.Errorf("the link %q is unknown", traits.Link)
	case traits.VariancePower != 0 && traits.Link == Identity:
		return errors.New("a variance power needs a link that keeps predictions positive")
	case traits.CouplesRows && !IsSmooth(loss):
		return errors.New("a loss with kinks cannot couple rows")
	}
	return nil
}

func checkShape(loss Loss, traits Traits, outputs int, truth Truth) error {
	rows, targets := len(truth.Targets), 1+len(truth.MoreTargets)
	switch {
	case outputs < 1:
		return errors.New("there are no outputs")
	case traits.Kind == Survival && targets != 2:
		return errors.New("MoreTargets must have one column, which says whether each time ended in an event")
	case traits.Kind != Survival && targets > 1 && !traits.SeveralTargets:
		return fmt.Errorf("it takes one target, not %d", targets)
	case traits.Kind == Numbers && targets > 1 && outputs != targets:
		return fmt.Errorf("the network must have an output for each of the %d targets, but has %d", targets, outputs)
	case outputs != 1 && (traits.Kind == Survival || traits.Kind == Numbers && targets == 1):
		return fmt.Errorf("the network must have one output, not %d", outputs)
	case slices.ContainsFunc(truth.MoreTargets, func(column []float64) bool { return len(column) != rows }):
		return fmt.Errorf("each column of MoreTargets must have %d rows, as Targets has", rows)
	case truth.Offsets != nil && len(truth.Offsets) != rows:
		return fmt.Errorf("there are %d offsets for %d rows; give none or one each", len(truth.Offsets), rows)
	case truth.Weights != nil && len(truth.Weights) != rows:
		return fmt.Errorf("there are %d row weights for %d rows; give none or one each", len(truth.Weights), rows)
	}
	if row := slices.IndexFunc(truth.Offsets, finite.Not); row >= 0 {
		return fmt.Errorf("the offset of row %d is %g; it must be finite", row, truth.Offsets[row])
	}
	if checker, ok := loss.(ShapeChecker); ok {
		return checker.CheckShape(outputs, targets)
	}
	return nil
}

// targetRule returns the check of a column's values, or nil if any finite one will do.
func targetRule(loss Loss, kind Kind, outputs, column int) func(float64) error {
	switch checker, checks := loss.(TargetChecker); {
	case kind == Classes:
		return func(class float64) error {
			if last := max(outputs, 2) - 1; class < 0 || class > float64(last) || class != math.Trunc(class) {
				return fmt.Errorf("it must be a class from 0 to %d", last)
			}
			return nil
		}
	case kind == Survival && column == 1:
		return func(event float64) error {
			if event != 0 && event != 1 {
				return errors.New("an event must be 1 or 0")
			}
			return nil
		}
	case checks:
		return checker.CheckTarget
	}
	return nil
}

func checkColumn(values []float64, column int, rule func(float64) error) error {
	for row, value := range values {
		var err error
		if finite.Not(value) {
			err = errors.New("it must be finite")
		} else if rule != nil {
			err = rule(value)
		}
		if err != nil {
			return &TargetError{row, column, value, err}
		}
	}
	return nil
}

func weightOf(weights []float64, row int) float64 {
	if weights == nil {
		return 1
	}
	return weights[row]
}

func mean(values, weights []float64) float64 {
	if weights == nil {
		return floats.Sum(values) / float64(len(values))
	}
	return floats.Dot(values, weights) / floats.Sum(weights)
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
