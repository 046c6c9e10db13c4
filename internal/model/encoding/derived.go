package encoding

import (
	"fmt"
	"time"

	"github.com/crease/crease/internal/model/cell"
)

// A Derivation is something that an input tells about a cell, other than its value.
type Derivation string

// The derivations. Each input of these is 1 or 0. The parts of a date are those in UTC.
const (
	IsMissing Derivation = "missing" // Has no level.
	Weekday   Derivation = "weekday" // Has the levels Monday to Sunday.
	Month     Derivation = "month"   // Has the levels January to December.
	Hour      Derivation = "hour"    // Has the levels 00 to 23.
)

// DateParts lists the derivations of a date, in the order of their inputs.
var DateParts = []Derivation{Weekday, Month, Hour}

var partLevels = map[Derivation][]string{
	Weekday: names(7, func(i int) string { return time.Weekday((i + 1) % 7).String() }),
	Month:   names(12, func(i int) string { return time.Month(i + 1).String() }),
	Hour:    names(24, func(i int) string { return fmt.Sprintf("%02d", i) }),
}

func names(n int, name func(int) string) []string {
	all := make([]string, n)
	for i := range all {
		all[i] = name(i)
	}
	return all
}

// PartLevels returns the levels of a part of a date. They must not be changed.
func PartLevels(part Derivation) []string { return partLevels[part] }

// HasPart reports whether a feature's values have a part. A time of day has only its hour.
func HasPart(f Feature, part Derivation) bool {
	return f.Kind == Date && (f.DateForm != cell.Times || part == Hour)
}

// PartOf returns the index of a date's level, for a date in days since 1970-01-01.
func PartOf(part Derivation, days float64) int {
	t := cell.TimeOf(days)
	switch part {
	case Weekday:
		return (int(t.Weekday()) + 6) % 7
	case Month:
		return int(t.Month()) - 1
	}
	return t.Hour()
}

// DerivedInput returns an unscaled derived input of the feature at an index.
func DerivedInput(f Feature, index int, derivation Derivation, level string) Input {
	name := f.Name + " " + string(derivation) + "=" + level
	if derivation == IsMissing {
		name = f.Name + " is missing"
	}
	return Input{Name: name, Feature: index, Column: f.Name, Derived: derivation, Level: level, Scale: 1}
}
