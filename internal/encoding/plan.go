package encoding

import (
	"fmt"
	"math"
	"slices"
)

// UnseenLevel is the value of a category that is not among its feature's levels.
// Any other value of a feature is its number, the index of its level, or NaN
// for a missing cell.
const UnseenLevel = -1

// A Plan lists the inputs to compute.
type Plan []Step

// A Step computes one input from the value of its feature.
type Step struct {
	*Input
	// LevelIndex is the index of Input.Level among the levels of the feature or
	// of the date's part, or -1 if there is no level.
	LevelIndex int
	// categorical is set if the feature has levels.
	categorical bool
}

// NewPlan validates an encoding and returns the plan for the inputs at the
// given indices; nil means all. The plan refers to e.Inputs.
func NewPlan(e *Encoding, inputs []int) (Plan, error) {
	if err := e.Validate(); err != nil {
		return nil, err
	}
	all := make(Plan, 0, len(e.Inputs))
	for _, f := range e.Features {
		for level := len(f.Levels) - Width(f); level < len(f.Levels); level++ {
			all = append(all, Step{&e.Inputs[len(all)], level, HasLevels(f)})
		}
	}
	for k := len(all); k < len(e.Inputs); k++ {
		all = append(all, DerivedStep(e.Features[e.Inputs[k].Feature], &e.Inputs[k]))
	}
	if inputs == nil {
		return all, nil
	}
	plan := make(Plan, len(inputs))
	for i, k := range inputs {
		if k < 0 || k >= len(all) {
			return nil, fmt.Errorf("an index is out of range: the %d inputs are counted from 0", len(all))
		}
		plan[i] = all[k]
	}
	return plan, nil
}

// DerivedStep returns the step for a derived input of a feature.
func DerivedStep(f Feature, in *Input) Step {
	return Step{in, slices.Index(partLevels[in.Derived], in.Level), HasLevels(f)}
}

// Unscaled returns the input before it is filled in and scaled: NaN if the
// feature's value does not tell it.
func (s *Step) Unscaled(value float64) float64 {
	switch {
	case s.categorical && value == UnseenLevel:
		return math.NaN()
	case s.Derived == IsMissing:
		return indicator(math.IsNaN(value))
	case s.LevelIndex < 0 || math.IsNaN(value):
		return value
	case s.categorical:
		return indicator(int(value) == s.LevelIndex)
	}
	return indicator(PartOf(s.Derived, value) == s.LevelIndex)
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// Encode returns the input for a value of its feature.
func (s *Step) Encode(value float64) float64 {
	if s.categorical || s.Derived != "" {
		value = s.Unscaled(value)
	}
	return s.Standardise(value)
}

// Standardise fills in and scales what Unscaled returns.
func (s *Step) Standardise(unscaled float64) float64 {
	if math.IsNaN(unscaled) {
		unscaled = s.Fill
	}
	return (unscaled - s.Center) / s.Scale
}
