package encoding

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/layers"
)

// MaxLevels is the most categories that a column can have.
const MaxLevels = 10_000

// Validate returns an error if the encoding is incomplete or contradicts itself.
func (e *Encoding) Validate() error {
	if e == nil || len(e.Features) == 0 {
		return errors.New("the encoding has no features")
	}
	if err := e.validateColumns(); err != nil {
		return err
	}
	return ValidateLearned(e)
}

// ValidateLearned is Validate for an encoding whose features are known to be
// valid.
func ValidateLearned(e *Encoding) error {
	if !slices.Contains([]Scaling{ScaleAll, ScaleFeatures, ScaleNone}, e.Scaling) {
		return fmt.Errorf("the encoding has the unknown scaling %s", cell.Quote(string(e.Scaling)))
	}
	for _, t := range e.Targets() {
		numeric := t.Task == Regression && t.Kind == Number
		classes := t.Task == Classification && HasLevels(t.Feature) && len(e.MoreTargets) == 0
		if !numeric && !classes || !isAffine(t.Center, t.Scale) {
			return errors.New("the encoding of the target has a wrong task, centre or scale")
		}
	}
	if e.Exposure != nil && e.Exposure.Kind != Number {
		return errors.New("the encoding has an exposure that is not a number")
	}
	if e.Event != "" && (e.Target.Task != Regression || len(e.MoreTargets) > 0) {
		return errors.New("the encoding has an event, but not one survival time to go with it")
	}
	if e.Image != nil && (layers.CheckShape(*e.Image) != nil || e.Image.Height == 0 || e.Image.Size() != len(e.Inputs)) {
		return fmt.Errorf("the encoding has %s, which are not an image of %v", cell.Count(len(e.Inputs), "input"), *e.Image)
	}
	return e.validateInputs()
}

// Targets returns Target and then MoreTargets.
func (e *Encoding) Targets() []Target { return append([]Target{e.Target}, e.MoreTargets...) }

func (e *Encoding) validateColumns() error {
	unclaimed := make(map[string]bool, len(e.Columns))
	for _, name := range e.Columns {
		unclaimed[name] = name != ""
	}
	var others []Feature
	for _, t := range e.Targets() {
		others = append(others, t.Feature)
	}
	if e.Exposure != nil {
		others = append(others, *e.Exposure)
	}
	if e.Event != "" {
		others = append(others, Feature{Name: e.Event, Kind: Number})
	}
	for _, features := range [][]Feature{e.Features, others} {
		for _, f := range features {
			if !unclaimed[f.Name] {
				return fmt.Errorf("the encoding uses column %s twice, or does not list it", cell.Quote(f.Name))
			}
			unclaimed[f.Name] = false
			if err := f.validate(); err != nil {
				return fmt.Errorf("the encoding of column %s %w", cell.Quote(f.Name), err)
			}
		}
	}
	return nil
}

func (f Feature) validate() error {
	switch n := len(f.Levels); {
	case !HasLevels(f) && f.Kind != Number && f.Kind != Date && f.Kind != Presence:
		return fmt.Errorf("has the unknown kind %s", cell.Quote(string(f.Kind)))
	case HasLevels(f) && (n < 2 || n > MaxLevels), !HasLevels(f) && n > 0, f.Kind == Boolean && n != 2:
		return fmt.Errorf("has %s", cell.Count(n, "level"))
	case n > 0 && (slices.Contains(f.Levels, "") || len(slices.Compact(slices.Sorted(slices.Values(f.Levels)))) < n):
		return errors.New("has an empty or repeated level")
	case !slices.Contains([]string{"", cell.Point, cell.Comma}, f.Decimal):
		return errors.New("has an unknown decimal mark")
	case !slices.Contains([]string{"", cell.DayFirst, cell.MonthFirst, cell.YearFirst}, f.DateOrder):
		return errors.New("has an unknown date order")
	case !slices.Contains([]string{"", cell.Days, cell.Times}, f.DateForm) || f.FirstYear < 0 || f.FirstYear > cell.LastFirstYear:
		return errors.New("has an unknown form of date or first year")
	}
	return nil
}

func (e *Encoding) validateInputs() error {
	rest := e.Inputs
	var wanted []Input
	for j, f := range e.Features {
		wanted = AppendValueInputs(wanted[:0], f, j)
		for _, want := range wanted {
			if len(rest) == 0 || rest[0].Feature != j || rest[0].Column != f.Name || rest[0].Level != want.Level || rest[0].Derived != "" {
				return fmt.Errorf("the encoding lacks the input %s, or has it out of place", cell.Quote(want.Name))
			}
			rest = rest[1:]
		}
	}
	for _, in := range rest {
		if in.Derived == "" || in.Feature < 0 || in.Feature >= len(e.Features) || in.Column != e.Features[in.Feature].Name {
			return fmt.Errorf("the input %s belongs to no column", cell.Quote(in.Name))
		}
		ofDate := HasPart(e.Features[in.Feature], in.Derived) && slices.Contains(partLevels[in.Derived], in.Level)
		if !ofDate && (in.Derived != IsMissing || in.Level != "") {
			return fmt.Errorf("the input %s cannot be derived from its column", cell.Quote(in.Name))
		}
	}
	if len(e.Inputs) == 0 {
		return errors.New("the encoding has no inputs")
	}
	for k := range e.Inputs {
		if in := &e.Inputs[k]; !isAffine(in.Center, in.Scale) || !isFinite(in.Fill) {
			return fmt.Errorf("the input %s needs a finite fill and centre, and a scale above 0", cell.Quote(in.Name))
		}
	}
	return nil
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func isAffine(center, scale float64) bool { return isFinite(center) && isFinite(scale) && scale > 0 }
