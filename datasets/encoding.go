package datasets

import "github.com/crease/crease/internal/model/encoding"

// Scaling says what is standardised to mean 0 and population standard deviation 1.
type Scaling = encoding.Scaling

// The scalings.
const (
	ScaleAll      = encoding.ScaleAll // The inputs and a numeric target.
	ScaleFeatures = encoding.ScaleFeatures
	ScaleNone     = encoding.ScaleNone
)

// An Encoding turns rows of a table into the numbers that a model takes. It is
// plain data that survives JSON exactly, and its methods are safe for
// concurrent use. Call Validate on one that was not made by Dataset.Learn.
//
// Its main fields are Features, the columns used; Inputs, the numbers made of
// them; Target; and Scaling. docs/model-format.md lists all the fields, of this
// type and of those below, under their names in JSON.
type Encoding encoding.Encoding

// A Feature is a column, with its Name, its Kind, any Levels, and the way its
// values are spelled. A number is one input, and so is a date, in days since
// 1970-01-01. Two levels are one input that is 1 for the second, and more levels
// are an input each.
type Feature = encoding.Feature

// An Input is one number that a model takes: (value − Center) / Scale, where a
// missing cell has the value Fill. It has a Name, and belongs to the Column at
// the index Feature of Encoding.Features. If it has a Level, its value is 1 for
// that level and 0 for the others. See [Dataset.WithDerivedInputs] for Derived.
type Input = encoding.Input

// A Target is the Feature to predict, and its Task. For classification its Levels
// are the classes, and it is encoded as their index. For regression it is encoded
// as (value − Center) / Scale.
type Target = encoding.Target

func (e *Encoding) plain() *encoding.Encoding { return (*encoding.Encoding)(e) }

// Validate returns an error if the encoding is incomplete or contradicts itself.
func (e *Encoding) Validate() error { return e.plain().Validate() }
