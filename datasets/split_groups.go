package datasets

import (
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/model/cell"
)

// groupsAmong returns the rows of each group, in the order in which the groups first occur.
func (d *Dataset) groupsAmong(rows []int) (groups [][]int) {
	position := map[int]int{}
	for _, row := range rows {
		k, known := position[d.groups[row]]
		if !known {
			k, groups = len(groups), append(groups, nil)
			position[d.groups[row]] = k
		}
		groups[k] = append(groups[k], row)
	}
	return groups
}

// dealGroups deals whole groups of rows to parts that should get the given shares
// of them, and returns each part's rows. It takes the largest groups first, and
// gives each to the part that has so far the least of its share of that group's classes.
func (d *Dataset) dealGroups(shuffled []int, shares []float64) ([][]int, error) {
	groups := d.groupsAmong(shuffled)
	if len(groups) < len(shares) {
		return nil, fmt.Errorf("too few groups: the rows have %s of %s, and %d parts need one each; ask for fewer Options.Folds, or name another column with Roles.FoldBy",
			cell.Count(len(groups), "value"), cell.Quote(d.FoldBy), len(shares))
	}
	// Sizes count only to within a factor of two, so that the seed still matters.
	magnitude := func(group []int) int { return math.Ilogb(float64(len(group))) }
	slices.SortStableFunc(groups, func(a, b []int) int { return magnitude(b) - magnitude(a) })
	totals := make([]float64, max(1, len(d.Classes)))
	for _, row := range shuffled {
		totals[d.class(row)]++
	}
	parts, filled := make([][]int, len(shares)), make([][]float64, len(shares))
	for k := range filled {
		filled[k] = make([]float64, len(totals))
	}
	for g, group := range groups {
		// A part's fullness is judged halfway through taking the group, so that a
		// small share is not overrun by a large group.
		fullness := func(k int) (sum float64) {
			for _, row := range group {
				class := d.class(row)
				sum += (filled[k][class] + float64(len(group))/2) / (shares[k] * totals[class] * totals[class])
			}
			return sum
		}
		empty := 0
		for _, part := range parts {
			if part == nil {
				empty++
			}
		}
		best, least := -1, math.Inf(1)
		for k, part := range parts {
			if part != nil && empty == len(groups)-g {
				continue // The groups that are left must go to the empty parts.
			}
			if f := fullness(k); best < 0 || f < least || f == least && len(part) < len(parts[best]) {
				best, least = k, f
			}
		}
		parts[best] = append(parts[best], group...)
		for _, row := range group {
			filled[best][d.class(row)]++
		}
	}
	return parts, nil
}
