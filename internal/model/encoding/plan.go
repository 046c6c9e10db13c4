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
	// The input is 1 where the value's Aspect is LevelIndex, of Levels in all, and
	// 0 elsewhere. If LevelIndex is -1, it is the value itself.
	LevelIndex, Levels int32
	categorical        bool // The feature has levels.
}

// NewPlan validates an encoding and returns the plan for the inputs at the
// given indices; nil means all. The plan refers to e.Inputs.
func NewPlan(e *Encoding, inputs []int) (Plan, error) {
	if err := e.Validate(); err != nil {
		return nil, err
	}
	all := PlanOf(e.Features, e.Inputs)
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

// PlanOf returns the plan for all the inputs of features, which must be valid.
func PlanOf(features []Feature, inputs []Input) Plan {
	all := make(Plan, 0, len(inputs))
	for _, f := range features {
		for level := len(f.Levels) - Width(f); level < len(f.Levels); level++ {
			all = append(all, Step{&inputs[len(all)], int32(level), int32(len(f.Levels)), HasLevels(f)})
		}
	}
	for k := len(all); k < len(inputs); k++ {
		in := &inputs[k]
		step := Step{in, 1, 2, HasLevels(features[in.Feature])}
		if levels := partLevels[in.Derived]; levels != nil {
			step.LevelIndex, step.Levels = int32(slices.Index(levels, in.Level)), int32(len(levels))
		}
		all = append(all, step)
	}
	return all
}

// Encode returns the input for a value of its feature.
func (s *Step) Encode(value float64) float64 {
	if s.LevelIndex >= 0 {
		value = s.Aspect(value)
	}
	return s.EncodeAspect(value)
}

// Aspect returns what the input looks at in a value of its feature: the value,
// whether it is missing, or a part of its date. It is NaN if that is unknown.
func (s *Step) Aspect(value float64) float64 {
	switch {
	case s.categorical && value == UnseenLevel:
		return math.NaN()
	case s.Derived == IsMissing:
		return indicator(math.IsNaN(value))
	case s.Derived == "" || math.IsNaN(value):
		return value
	}
	return float64(PartOf(s.Derived, value))
}

// EncodeAspect returns the input for an aspect.
func (s *Step) EncodeAspect(aspect float64) float64 {
	if math.IsNaN(aspect) {
		aspect = s.Fill
	} else if s.LevelIndex >= 0 {
		aspect = indicator(int32(aspect) == s.LevelIndex)
	}
	return s.Standardise(aspect)
}

// Standardise centres and scales a value of the input.
func (s *Step) Standardise(value float64) float64 { return (value - s.Center) / s.Scale }

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
