package datasets

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/crease/crease/internal/model/cell"
	"github.com/crease/crease/internal/model/encoding"
)

// spellings holds the decimal mark and the order of dates with which each column
// has been read so far, where a table comes in several files or batches. Parts
// that were read in different ways would give one text two meanings.
type spellings struct{ marks, orders []provenance }

// A provenance is a mark or an order, and the part of the table that showed it.
type provenance struct{ value, source string }

// agree returns an error if the next part, named by source, contradicts those before it.
// Given the encoding of a model, it passes over the columns that the model never had.
func (s *spellings) agree(columns []*Column, source string, trained *Encoding) error {
	if s.marks == nil {
		s.marks, s.orders = make([]provenance, len(columns)), make([]provenance, len(columns))
	}
	for j, c := range columns {
		var known *provenance
		var value, what, advice string
		switch c.kind {
		case Number:
			known, value, what, advice = &s.marks[j], c.style.Decimal, "the decimal mark", "ReadOptions.Decimal"
			if value == "" && c.style.PointsAreDecimal && c.hasWordWith(cell.Point) {
				value = cell.Point
			}
		case Date:
			known, value, what, advice = &s.orders[j], c.style.DateOrder, "dates in the order", "ReadOptions.DateOrder"
		}
		switch {
		case value == "", value == known.value:
		case c.kind == Number && !c.hasWordWith(".,") && !c.hasFraction(): // The mark is another column's.
		case known.value == "":
			*known = provenance{value, source}
		case trained == nil || c.name == "" || findFeature(trained, c.name) != nil:
			return fmt.Errorf("column %s has %s %q in %s, but %q in %s; write them alike, or say which is meant with %s",
				cell.Quote(cmp.Or(c.name, positionalName(j+1))), what, value, source, known.value, known.source, advice)
		}
	}
	return nil
}

// carryOver settles what a batch leaves open as the batches before it did. Where
// they did not, the encoding will, and later batches must agree with that.
func (s *spellings) carryOver(columns []*Column, trained *Encoding) {
	const source = "training, which the rows above followed"
	for j, c := range columns {
		openMark := c.kind == Number && c.style.Decimal == "" && c.hasWordWith(".,")
		openOrder := c.kind == Date && c.style.DateOrder == "" && slices.Contains(c.reading.Faults, cell.ErrDateOrder)
		if !openMark && !openOrder {
			continue
		}
		settled := openMark && s.marks[j].value != "" || openOrder && s.orders[j].value != ""
		if trained != nil && !settled {
			if f := findFeature(trained, c.name); f != nil && openMark {
				s.marks[j] = provenance{c.style.Or(cell.Style{Decimal: f.Decimal}).Decimal, source}
			} else if f != nil {
				s.orders[j] = provenance{f.DateOrder, source}
			}
		}
		c.style.Decimal, c.style.DateOrder = cmp.Or(c.style.Decimal, s.marks[j].value), cmp.Or(c.style.DateOrder, s.orders[j].value)
		columns[j] = c.retyped(c.data)
	}
}

// findFeature returns the feature or the target that a column stands for, or nil.
func findFeature(trained *Encoding, column string) *Feature {
	name := encoding.NameIndex([]string{column})
	for j := range trained.Features {
		if _, ok := name.Find(trained.Features[j].Name); ok {
			return &trained.Features[j]
		}
	}
	if _, ok := name.Find(trained.Target.Name); ok {
		return &trained.Target.Feature
	}
	return nil
}

func (c *Column) hasWordWith(marks string) bool {
	return slices.ContainsFunc(c.data.Words, func(word string) bool { return strings.ContainsAny(word, marks) && !cell.IsMissing(word) })
}

func (c *Column) hasFraction() bool {
	return slices.ContainsFunc(c.data.Cells, func(x cell.Cell) bool { return x.IsNumber() && x.Number() != math.Trunc(x.Number()) })
}
