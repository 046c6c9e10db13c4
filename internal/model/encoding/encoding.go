// Package encoding holds the record of how a row becomes a model's inputs, and
// the code that follows that record. Package datasets learns the record and
// applies it to tables; package inference applies it to single rows. It links
// no file reader, so that a program that only predicts stays small.
//
// Package datasets publishes these types under its own name. What only the
// library needs of them is therefore a function here, and not a method.
package encoding

import "github.com/crease/crease/internal/model/layers"

// Scaling says what is standardised to mean 0 and population standard deviation 1.
type Scaling string

// The scalings.
const (
	ScaleAll      Scaling = "all" // The inputs and a numeric target.
	ScaleFeatures Scaling = "features"
	ScaleNone     Scaling = "none"
)

// Kind is what a column holds.
type Kind string

// The kinds of column.
const (
	Number   Kind = "number"
	Boolean  Kind = "boolean"
	Date     Kind = "date"
	Category Kind = "category"
	// Presence is a column that has one value or none in each row, like a box
	// that is ticked or left empty. Its only input says that the cell is missing.
	Presence Kind = "presence"
)

// Task is the kind of prediction.
type Task string

// The tasks.
const (
	Regression     Task = "regression"
	Classification Task = "classification"
)

// An Encoding turns rows of a table into the numbers that a model takes. It is
// plain data that survives JSON exactly.
type Encoding struct {
	Scaling Scaling `json:"scaling"`
	// Features holds the columns used, and Inputs the numbers made of them: first
	// the columns' values, in the same order, and then any derived inputs.
	Features []Feature `json:"features"`
	Inputs   []Input   `json:"inputs"`
	Target   Target    `json:"target"`
	// MoreTargets holds the targets after the first, if there are several.
	MoreTargets []Target `json:"more_targets,omitempty"`
	// Exposure is the column, if any, to which a prediction is proportional.
	Exposure *Feature `json:"exposure,omitempty"`
	// Event names the column, if any, that says whether a survival time ended in an event.
	Event string `json:"event,omitempty"`
	// Weights names the column of row weights, if there was one.
	Weights string `json:"weights,omitempty"`
	// FoldBy and OrderBy name the columns, if any, by which rows were held out.
	// Balanced is set if the classes were weighted equally. Predictions need none of them.
	FoldBy   string `json:"fold_by,omitempty"`
	OrderBy  string `json:"order_by,omitempty"`
	Balanced bool   `json:"balanced,omitempty"`
	// Image, unless nil, says that the features are the pixels of an image of this shape,
	// and share one centre and scale. Predictions do not need it.
	Image *layers.Shape `json:"image,omitempty"`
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
	// DateForm is "day" for dates, with or without a time, and "time" for times
	// of day alone. If it is empty, both are accepted.
	DateForm string `json:"date_form,omitempty"`
	// FirstYear starts the hundred years in which a year of two digits lies. 0 means 1969.
	FirstYear int `json:"first_year,omitempty"`
}

// An Input is one number that a model takes: (value − Center) / Scale.
type Input struct {
	// Name is the column's name or, for a category, "column=level". Derived
	// inputs have names like "column is missing" and "column weekday=Monday".
	Name string `json:"name"`
	// Feature is the index of its column in Encoding.Features, and Column is its name.
	Feature int    `json:"feature"`
	Column  string `json:"column"`
	// Derived, if not empty, says what the input tells about the cell, in place of its value.
	Derived Derivation `json:"derived,omitempty"`
	// Level, if not empty, is the level for which the value is 1; for the others it is 0.
	Level string `json:"level,omitempty"`
	// Fill is the value of a missing cell or an unseen category: the training mean.
	Fill   float64 `json:"fill"`
	Center float64 `json:"center"`
	Scale  float64 `json:"scale"`
	// Min and Max bound the training values of a number or a date, if Min < Max.
	Min float64 `json:"min,omitempty"`
	Max float64 `json:"max,omitempty"`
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

// HasLevels reports whether the feature's values are the indices of its levels.
func HasLevels(f Feature) bool { return f.Kind == Category || f.Kind == Boolean }

// Width returns the number of inputs that hold the feature's value.
func Width(f Feature) int {
	switch {
	case f.Kind == Presence:
		return 0
	case len(f.Levels) > 2:
		return len(f.Levels)
	}
	return 1
}

// AppendValueInputs appends the unscaled inputs that hold the value of the feature at an index.
func AppendValueInputs(inputs []Input, f Feature, index int) []Input {
	for level := len(f.Levels) - Width(f); level < len(f.Levels); level++ {
		in := Input{Name: f.Name, Feature: index, Column: f.Name, Scale: 1}
		if HasLevels(f) {
			in.Level = f.Levels[level]
		}
		if f.Kind == Category {
			in.Name += "=" + in.Level
		}
		inputs = append(inputs, in)
	}
	return inputs
}
