package cells

import (
	"cmp"
	"math"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// SpellsDates reports whether every value of a column of numbers is a date with no
// marks between its figures, like 20240131, and all have the same length. Without
// the day, as in 202401, they must run through several months and years, which
// amounts seldom do by chance.
func SpellsDates(c *cell.Column) bool {
	const fewestMonths = 6
	digits, months, years := 0, map[int]bool{}, map[int]bool{}
	for x := range c.Runs {
		text := c.TextOf(x)
		if cell.IsGap(text) {
			continue
		}
		number, length := cell.ScanPlain([]byte(text), '.')
		days, ok := cell.CompactDate(number.Number())
		whole := strings.TrimSuffix(text, ".0")
		if digits = cmp.Or(digits, len(whole)); !ok || length < len(text) || len(whole) != digits {
			return false
		}
		date := cell.TimeOf(days)
		months[int(date.Month())], years[date.Year()] = true, true
	}
	if digits == len("202401") {
		return len(months) >= fewestMonths && len(years) > 1
	}
	return digits > 0
}

// SpellsCodes reports whether a column of numbers holds codes: whole numbers with
// the same number of digits, of which some start with a zero, like 02139 and 10001.
func SpellsCodes(c *cell.Column) bool {
	digits, padded := 0, false
	for _, word := range c.Words {
		if cell.IsGap(word) {
			continue
		}
		if digits = cmp.Or(digits, len(word)); len(word) != digits || strings.Trim(word, "0123456789") != "" {
			return false
		}
		padded = padded || digits > 1 && word[0] == '0'
	}
	if !padded {
		return false
	}
	least := math.Pow10(digits - 1)
	for x := range c.Runs {
		if v := x.Number(); x.IsNumber() && (v < least || v >= 10*least || v != math.Trunc(v)) {
			return false
		}
	}
	return true
}
