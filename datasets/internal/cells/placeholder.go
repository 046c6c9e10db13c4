package cells

import (
	"math"
	"slices"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// Placeholder returns the number that seems to stand for a missing value among
// the values, or NaN. It is the least or the greatest, and either
//
//   - recurs, and lies three times as far from all the others as they are wide; or
//   - is written with nines, like -999 or 99.9, and lies half as far as they are
//     wide, or is the only negative one. A single 99 is not enough.
func Placeholder(values []float64) float64 {
	for _, sign := range []float64{-1, 1} {
		if mark, ok := extremePlaceholder(values, sign); ok {
			return mark
		}
	}
	return math.NaN()
}

// extremePlaceholder judges the greatest value, or with a sign of -1 the least.
func extremePlaceholder(values []float64, sign float64) (mark float64, ok bool) {
	const (
		recurring = 3
		// With fewer other values than these, a gap between values is ordinary.
		fewestBesideNines, fewestBesideAny = 2, 8
	)
	top, second, bottom, uses := math.Inf(-1), math.Inf(-1), math.Inf(1), 0
	var distinct []float64
	for _, v := range values {
		if v *= sign; v > top {
			top, second, uses = v, top, 1
		} else if v == top {
			uses++
		} else if v > second {
			second = v
		}
		if v < bottom {
			bottom = v
		}
		if len(distinct) <= fewestBesideAny && !math.IsNaN(v) && !slices.Contains(distinct, v) {
			distinct = append(distinct, v)
		}
	}
	mark = sign*top + 0 // Adding zero turns -0 into 0.
	gap, width, others := top-second, second-bottom, len(distinct)-1
	if isNines(mark) && others >= fewestBesideNines && (uses > 1 || mark != 99) {
		return mark, 2*gap > width || sign < 0 && mark < 0 && second <= 0
	}
	// Zero beside large values is as often a true "none".
	return mark, mark != 0 && uses >= recurring && others >= fewestBesideAny && gap > 3*width
}

// isNines reports whether a number is written with nines alone: two or more, or one after a minus.
func isNines(v float64) bool {
	text := strings.Replace(cell.FormatNumber(v), ".", "", 1)
	return len(text) > 1 && strings.Trim(text, "-9") == ""
}
