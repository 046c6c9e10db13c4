package datasets

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/crease/crease/internal/model/cell"
)

// splitByTime returns splits that each train on the rows before a cut, and hold
// out those from there to the next. A cut lies near its share of the rows, where
// the time changes, so that rows of one time stay together.
func (d *Dataset) splitByTime(rows []int, shares []float64) ([]Split, error) {
	rows = slices.Clone(rows)
	slices.SortFunc(rows, func(a, b int) int { return cmp.Compare(d.times[a], d.times[b]) })
	var changes []int
	for i := 1; i < len(rows); i++ {
		if d.times[rows[i]] != d.times[rows[i-1]] {
			changes = append(changes, i)
		}
	}
	if len(changes) < len(shares) {
		return nil, fmt.Errorf("too few times: the rows have %s of %s, and holding out %s of later rows needs %d; ask for fewer Options.Folds, or name another column with Roles.OrderBy",
			cell.Count(len(changes)+1, "value"), cell.Quote(d.OrderBy), cell.Count(len(shares), "set"), len(shares)+1)
	}
	var cuts []int
	for k, share := range shares {
		due := share * float64(len(rows))
		open := changes[:len(changes)-(len(shares)-1-k)] // The later cuts need a change each.
		i, _ := slices.BinarySearch(open, int(math.Ceil(due)))
		if i == len(open) || i > 0 && due-float64(open[i-1]) < float64(open[i])-due {
			i--
		}
		cuts, changes = append(cuts, open[i]), changes[i+1:]
	}
	cuts = append(cuts, len(rows))
	splits := make([]Split, len(shares))
	for k := range splits {
		splits[k] = Split{sorted(rows[:cuts[k]]), sorted(rows[cuts[k]:cuts[k+1]])}
	}
	return splits, nil
}

func sorted(rows []int) []int { return slices.Sorted(slices.Values(rows)) }
