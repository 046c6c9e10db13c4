package encoding

import (
	"errors"
	"fmt"
	"math"

	"github.com/crease/crease/internal/model/cell"
)

// StyleFor returns the style in which to read words as the feature's numbers or
// dates. own is the style that the words prove by themselves; what it leaves
// open is settled as it was in training.
func StyleFor(f Feature, own cell.Style, words []string) cell.Style {
	style := own.Or(cell.Style{Decimal: f.Decimal, DateOrder: f.DateOrder})
	if f.Unit != "" && style.Unit != "" || cell.IsCurrency(f.Unit) {
		style.Unit = f.Unit
	}
	if f.Kind != Date {
		return style
	}
	// Most dates like 24/01/15 can be read with the day first too, which proves nothing.
	if f.DateOrder == cell.YearFirst && !style.OrderStated && (cell.Style{DateOrder: f.DateOrder}).ReadDates(words).Faults == nil {
		style.DateOrder = f.DateOrder
	}
	if !style.YearStated {
		style.FirstYear = f.FirstYear
	}
	style.DateForm = f.DateForm
	return style
}

// LevelOfNumber returns the value of a number in a column of categories.
func LevelOfNumber(levels Index, number float64) float64 {
	return LevelOfWord(levels, cell.FormatNumber(number+0)) // Adding zero turns -0 into 0.
}

// LevelOfWord returns the value of a cleaned text in a column of categories. A
// mark like NA is a level only if training had it as one.
func LevelOfWord(levels Index, word string) float64 {
	if i, ok := levels.Exact(word); ok {
		return float64(i)
	}
	if cell.IsMissing(word) {
		return math.NaN()
	}
	if i, ok := levels.Find(word); ok {
		return float64(i)
	}
	// Where both 01 and 1 are levels, 1.0 is the second.
	if i, ok := levels.Exact(cell.Key(word)); ok && !cell.IsCode(word) {
		if _, _, isNumber := cell.ParseEither(word); isNumber {
			return float64(i)
		}
	}
	return UnseenLevel
}

// CheckUnit refuses values that have a unit where training had none.
func CheckUnit(f Feature, column, unit string) error {
	if f.Kind == Number && f.Unit == "" && unit != "" && !cell.IsCurrency(unit) {
		return fmt.Errorf("column %s is in %s, but had no unit in training; write its values as they were then", cell.Quote(column), cell.Quote(unit))
	}
	return nil
}

// Expectation returns the advice for a cell that cannot be read as the feature.
func Expectation(f Feature) string {
	expected := string(f.Kind) + "s"
	if f.DateForm == cell.Times {
		expected = "times of day"
	}
	if f.Unit != "" {
		expected += " in " + f.Unit
	}
	return "the model expects " + expected + " there, so correct it or mark it with ReadOptions.Missing"
}

// ErrExposure is the fault of an exposure that is missing or not above 0.
var ErrExposure = errors.New("is not an exposure, which must be a number above 0")

// DateOfNumber returns the value of a number in a column of dates, which is NaN
// unless it spells a date, as 20160308 does.
func DateOfNumber(f Feature, number float64) float64 {
	if days, ok := cell.CompactDate(number); ok && f.DateForm != cell.Times {
		return days
	}
	return math.NaN()
}

// DateFault returns the fault of a number that spells no date.
func DateFault(f Feature) error {
	if f.DateForm == cell.Times {
		return cell.ErrNotTime
	}
	return cell.ErrNotDate
}
