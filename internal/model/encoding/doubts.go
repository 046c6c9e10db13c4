package encoding

import (
	"fmt"

	"github.com/crease/crease/internal/model/cell"
)

// Doubts holds the reasons to distrust a prediction that are found in encoding its row.
type Doubts struct {
	Unseen  []Unseen
	Outside []Outside
}

// Unseen reports the categories of a column that training did not have. Each
// input of the column takes its training mean.
type Unseen struct {
	Column string
	// Values holds the first few such categories, and Rows counts the rows with any.
	Values []string
	Rows   int
}

// String returns the report as a warning for a person.
func (u Unseen) String() string {
	quoted := make([]string, len(u.Values))
	for i, value := range u.Values {
		quoted[i] = cell.Quote(value)
	}
	return fmt.Sprintf("column %s has %s with a category not seen in training: %s", cell.Quote(u.Column), cell.Count(u.Rows, "row"), cell.List(quoted))
}

// Outside reports the values of a column that lie far outside those of training:
// further from their range than the range is wide.
type Outside struct {
	Column string
	// Value is the first such value, Min and Max bound those of training, and Rows
	// counts the rows with any.
	Value, Min, Max string
	Rows            int
}

// String returns the report as a warning for a person.
func (o Outside) String() string {
	return fmt.Sprintf("column %s has %s far outside the training range of %s to %s, such as %s; a prediction there is a guess",
		cell.Quote(o.Column), cell.Count(o.Rows, "row"), o.Min, o.Max, o.Value)
}

// FarOutside reports whether a value of the step's feature lies far outside those of training.
func (s *Step) FarOutside(value float64) bool { return FarOutside(s.Input, value) }

// FarOutside reports whether a value of an input lies far outside those of training.
func FarOutside(in *Input, value float64) bool {
	width := in.Max - in.Min
	return width > 0 && (value > in.Max+width || value < in.Min-width)
}

// NewOutside returns the report of one value for which FarOutside holds.
func NewOutside(f Feature, in *Input, value float64) Outside {
	return Outside{Column: f.Name, Value: Format(f, value), Min: Format(f, in.Min), Max: Format(f, in.Max), Rows: 1}
}

// Format returns a value of a feature of numbers or dates as text.
func Format(f Feature, value float64) string {
	switch {
	case f.DateForm == cell.Times:
		return cell.FormatTime(value)
	case f.Kind == Date:
		return cell.FormatDate(value)
	}
	return cell.FormatNumber(value)
}
