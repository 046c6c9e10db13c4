package datasets

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/crease/crease/internal/cell"
)

// A Split is two disjoint sets of a Dataset's rows, each in ascending order.
type Split struct{ Train, Test []int }

// Split holds out a fraction of the rows at random; nil rows means all. Each
// class is held out in proportion, but always keeps a row for training.
func (d *Dataset) Split(rows []int, fraction float64, seed uint64) (Split, error) {
	if !(fraction > 0 && fraction < 1) {
		return Split{}, fmt.Errorf("the fraction of rows to hold out must be between 0 and 1, not %v", fraction)
	}
	strata, total, err := d.shuffledStrata(rows, seed)
	if err != nil {
		return Split{}, err
	}
	var s Split
	seen := 0
	for _, stratum := range strata {
		// Rounding the running total keeps the errors of many small classes from adding up.
		seen += len(stratum)
		due := int(math.Round(fraction * float64(seen)))
		if seen == total {
			due = max(due, 1)
		}
		held := min(due-len(s.Test), len(stratum)-1)
		s.Test, s.Train = append(s.Test, stratum[:held]...), append(s.Train, stratum[held:]...)
	}
	if len(s.Test) == 0 {
		return Split{}, fmt.Errorf("too few rows: none of the %d can be held out", total)
	}
	slices.Sort(s.Train)
	slices.Sort(s.Test)
	return s, nil
}

// Folds returns k splits of the rows, which hold out each row once; nil rows
// means all. Their sizes differ by at most one, and so do their shares of each
// class, so a class with two rows or more is in every training set.
func (d *Dataset) Folds(rows []int, k int, seed uint64) ([]Split, error) {
	strata, total, err := d.shuffledStrata(rows, seed)
	if err != nil {
		return nil, err
	}
	if k < 2 || k > total {
		return nil, fmt.Errorf("cannot make %s of %s: there must be at least 2 folds, and a row for each", cell.Count(k, "fold"), cell.Count(total, "row"))
	}
	type dealt struct{ row, fold int }
	deal := make([]dealt, total)
	for i, row := range slices.Concat(strata...) {
		deal[i] = dealt{row, i % k}
	}
	slices.SortFunc(deal, func(a, b dealt) int { return a.row - b.row })
	folds := make([]Split, k)
	for fold := range folds {
		s := Split{make([]int, 0, total-total/k), make([]int, 0, total/k+1)}
		for _, x := range deal {
			if x.fold == fold {
				s.Test = append(s.Test, x.row)
			} else {
				s.Train = append(s.Train, x.row)
			}
		}
		folds[fold] = s
	}
	return folds, nil
}

// shuffledStrata groups the rows by class, smallest class first, each group in
// random order. For regression there is one group.
func (d *Dataset) shuffledStrata(rows []int, seed uint64) (strata [][]int, total int, err error) {
	if rows == nil {
		rows = d.Rows()
	}
	if err := checkRows(rows, d.Len()); err != nil {
		return nil, 0, err
	}
	const stream = 0x73706c6974 // Keeps splits independent of other uses of the seed.
	rows = slices.Clone(rows)
	rand.New(rand.NewPCG(seed, stream)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	strata = make([][]int, max(1, len(d.Classes)))
	for _, row := range rows {
		class := 0
		if d.Task == Classification {
			class = int(d.targets[row])
		}
		strata[class] = append(strata[class], row)
	}
	strata = slices.DeleteFunc(strata, func(s []int) bool { return len(s) == 0 })
	slices.SortStableFunc(strata, func(a, b []int) int { return len(a) - len(b) })
	return strata, len(rows), nil
}
