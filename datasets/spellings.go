package datasets

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/crease/crease/internal/cell"
)

// spellings holds the decimal mark and the order of dates with which each column
// has been read so far, where a table comes in several files or batches. Parts
// that were read in different ways would give one text two meanings.
type spellings struct{ marks, orders []provenance }

// A provenance is a mark or an order, and the part of the table that showed it.
type provenance struct{ value, source string }

// agree returns an error if the next part, named by source, contradicts those before it.
func (s *spellings) agree(columns []*Column, source string) error {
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
		case value == "":
		case known.value == "":
			*known = provenance{value, source}
		case known.value != value:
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
		if trained != nil {
			if i := slices.IndexFunc(trained.Features, func(f Feature) bool { return f.Name == c.name }); i >= 0 {
				assumed := c.style.Or(cell.Style{Decimal: trained.Features[i].Decimal, DateOrder: trained.Features[i].DateOrder})
				if openMark && s.marks[j].value == "" {
					s.marks[j] = provenance{assumed.Decimal, source}
				} else if openOrder && s.orders[j].value == "" {
					s.orders[j] = provenance{assumed.DateOrder, source}
				}
			}
		}
		c.style.Decimal, c.style.DateOrder = cmp.Or(c.style.Decimal, s.marks[j].value), cmp.Or(c.style.DateOrder, s.orders[j].value)
		columns[j] = c.retyped(c.data)
	}
}

func (c *Column) hasWordWith(marks string) bool {
	return slices.ContainsFunc(c.data.Words, func(word string) bool { return strings.ContainsAny(word, marks) && !cell.IsMissing(word) })
}
