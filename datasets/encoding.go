package datasets

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/cell"
)

// Scaling says what is standardised to mean 0 and population standard deviation 1.
type Scaling string

// The scalings.
const (
	ScaleAll      Scaling = "all" // The inputs and a numeric target.
	ScaleFeatures Scaling = "features"
	ScaleNone     Scaling = "none"
)

// An Encoding turns rows of a table into the numbers that a model takes. It is
// plain data that survives JSON exactly, and its methods are safe for
// concurrent use. Call Validate on one that was not made by Dataset.Learn.
type Encoding struct {
	Scaling Scaling `json:"scaling"`
	// Features holds the columns used, and Inputs the numbers made of them, in the same order.
	Features []Feature `json:"features"`
	Inputs   []Input   `json:"inputs"`
	Target   Target    `json:"target"`
	// Weights names the column of row weights, if there was one.
	Weights string `json:"weights,omitempty"`
	// Columns names all the columns of the training table, with "" for an empty
	// one at its edge, so that a file with no header can be matched by position.
	Columns []string `json:"columns"`
	// Headerless is set if the training file had no header.
	Headerless bool `json:"headerless,omitempty"`
	// Missing lists the user's own marks of a missing value.
	Missing []string `json:"missing,omitempty"`
}

// A Feature is a column and the way it is read. A number is one input, and so is
// a date, in days since 1970-01-01. Two levels are one input that is 1 for the
// second, and more levels are an input each.
type Feature struct {
	Name string `json:"name"`
	Kind Kind   `json:"kind"`
	// Levels holds the categories, or the words for false and true.
	Levels []string `json:"levels,omitempty"`
	// Decimal ("." or ","), Unit and DateOrder record how the training file spelled
	// its values. They settle what another file leaves ambiguous.
	Decimal   string `json:"decimal,omitempty"`
	Unit      string `json:"unit,omitempty"`
	DateOrder string `json:"date_order,omitempty"`
}

// An Input is one number that a model takes: (value − Center) / Scale.
type Input struct {
	// Name is the column's name or, for a category, "column=level".
	Name string `json:"name"`
	// Feature is the index of its column in Encoding.Features, and Column is its name.
	Feature int    `json:"feature"`
	Column  string `json:"column"`
	// Level, if not empty, is the level for which the value is 1; for the others it is 0.
	Level string `json:"level,omitempty"`
	// Fill is the value of a missing cell or an unseen category: the training mean.
	Fill   float64 `json:"fill"`
	Center float64 `json:"center"`
	Scale  float64 `json:"scale"`
}

// A Target is the column to predict. For classification its Levels are the
// classes, and it is encoded as their index. For regression it is encoded as
// (value − Center) / Scale.
type Target struct {
	Feature
	Task   Task    `json:"task"`
	Center float64 `json:"center"`
	Scale  float64 `json:"scale"`
}

func (f Feature) hasLevels() bool { return f.Kind == Category || f.Kind == Boolean }

// width returns the number of inputs that the feature makes.
func (f Feature) width() int {
	if len(f.Levels) > 2 {
		return len(f.Levels)
	}
	return 1
}

// inputs returns the unscaled inputs of the feature at an index.
func (f Feature) inputs(index int) []Input {
	if !f.hasLevels() {
		return []Input{{Name: f.Name, Feature: index, Column: f.Name, Scale: 1}}
	}
	var inputs []Input
	for _, level := range f.Levels[len(f.Levels)-f.width():] {
		in := Input{Name: f.Name + "=" + level, Feature: index, Column: f.Name, Level: level, Scale: 1}
		if f.Kind == Boolean {
			in.Name = f.Name
		}
		inputs = append(inputs, in)
	}
	return inputs
}

// levelIndex finds the feature's levels in any spelling that fits only one.
func (f Feature) levelIndex() nameIndex {
	if f.Kind == Boolean || slices.Equal(f.Levels, []string{"0", "1"}) {
		return newIndex(f.Levels, truthKey)
	}
	return newIndex(f.Levels, cell.Key)
}

// Validate returns an error if the encoding is incomplete or contradicts itself.
func (e *Encoding) Validate() error {
	if e == nil || len(e.Features) == 0 {
		return errors.New("the encoding has no features")
	}
	if !slices.Contains([]Scaling{ScaleAll, ScaleFeatures, ScaleNone}, e.Scaling) {
		return fmt.Errorf("the encoding has the unknown scaling %s", cell.Quote(string(e.Scaling)))
	}
	unclaimed := map[string]bool{}
	for _, name := range e.Columns {
		unclaimed[name] = name != ""
	}
	for _, f := range append(slices.Clip(e.Features), e.Target.Feature) {
		if !unclaimed[f.Name] {
			return fmt.Errorf("the encoding uses column %s twice, or does not list it", cell.Quote(f.Name))
		}
		unclaimed[f.Name] = false
		if err := f.validate(); err != nil {
			return fmt.Errorf("the encoding of column %s %w", cell.Quote(f.Name), err)
		}
	}
	t := e.Target
	if !(t.Task == Regression && t.Kind == Number || t.Task == Classification && t.hasLevels()) || !isAffine(t.Center, t.Scale) {
		return errors.New("the encoding of the target has a wrong task, centre or scale")
	}
	return e.validateInputs()
}

func (f Feature) validate() error {
	switch n := len(f.Levels); {
	case !f.hasLevels() && f.Kind != Number && f.Kind != Date:
		return fmt.Errorf("has the unknown kind %s", cell.Quote(string(f.Kind)))
	case f.hasLevels() && (n < 2 || n > maxLevels), !f.hasLevels() && n > 0, f.Kind == Boolean && n != 2:
		return fmt.Errorf("has %s", cell.Count(n, "level"))
	case slices.Contains(f.Levels, "") || len(slices.Compact(slices.Sorted(slices.Values(f.Levels)))) < n:
		return errors.New("has an empty or repeated level")
	case !slices.Contains([]string{"", cell.Point, cell.Comma}, f.Decimal):
		return errors.New("has an unknown decimal mark")
	case !slices.Contains([]string{"", cell.DayFirst, cell.MonthFirst, cell.YearFirst}, f.DateOrder):
		return errors.New("has an unknown date order")
	}
	return nil
}

func (e *Encoding) validateInputs() error {
	rest := e.Inputs
	for j, f := range e.Features {
		for _, want := range f.inputs(j) {
			if len(rest) == 0 || rest[0].Feature != j || rest[0].Column != f.Name || rest[0].Level != want.Level {
				return fmt.Errorf("the encoding lacks the input %s, or has it out of place", cell.Quote(want.Name))
			}
			if in := rest[0]; !isAffine(in.Center, in.Scale) || !isFinite(in.Fill) {
				return fmt.Errorf("the input %s needs a finite fill and centre, and a scale above 0", cell.Quote(want.Name))
			}
			rest = rest[1:]
		}
	}
	if len(rest) > 0 {
		return fmt.Errorf("the input %s belongs to no column", cell.Quote(rest[0].Name))
	}
	return nil
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func isAffine(center, scale float64) bool { return isFinite(center) && isFinite(scale) && scale > 0 }
