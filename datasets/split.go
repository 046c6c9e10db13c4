package datasets

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/crease/crease/internal/model/cell"
)

// A Split is two disjoint sets of a Dataset's rows, each in ascending order.
type Split struct{ Train, Test []int }

// Split holds out a fraction of the rows at random; nil rows means all. Each
// class is held out in proportion, but always keeps a row for training.
//
// With Roles.FoldBy it holds out whole groups, and with Roles.OrderBy the latest
// rows. The fraction and the classes' shares are then met only as far as those allow.
func (d *Dataset) Split(rows []int, fraction float64, seed uint64) (Split, error) {
	if !(fraction > 0 && fraction < 1) {
		return Split{}, fmt.Errorf("the fraction of rows to hold out must be between 0 and 1, not %v", fraction)
	}
	rows, err := d.shuffled(rows, seed)
	if err != nil {
		return Split{}, err
	}
	if d.times == nil {
		return d.splitAtRandom(rows, fraction)
	}
	splits, err := d.splitByTime(rows, []float64{1 - fraction})
	if err != nil {
		return Split{}, err
	}
	return splits[0], nil
}

// HalfSample returns about half of the rows at random, in ascending order; nil
// rows means all. It takes half of each class, or whole groups of Roles.FoldBy,
// and pays no heed to Roles.OrderBy.
func (d *Dataset) HalfSample(rows []int, seed uint64) ([]int, error) {
	rows, err := d.shuffled(rows, seed)
	if err != nil {
		return nil, err
	}
	split, err := d.splitAtRandom(rows, 0.5)
	return split.Train, err
}

func (d *Dataset) splitAtRandom(shuffled []int, fraction float64) (Split, error) {
	if d.groups != nil {
		parts, err := d.dealGroups(shuffled, []float64{1 - fraction, fraction})
		if err != nil {
			return Split{}, err
		}
		return Split{sorted(parts[0]), sorted(parts[1])}, nil
	}
	strata, total := d.strata(shuffled), len(shuffled)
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
//
// With Roles.FoldBy each fold holds out whole groups, and is as even as they
// allow. With Roles.OrderBy the later half of the rows is cut into k spans of
// time, and each split holds out one and trains on all the rows before it; the
// earlier half is never held out. In both cases a training set may lack a class.
func (d *Dataset) Folds(rows []int, k int, seed uint64) ([]Split, error) {
	rows, err := d.shuffled(rows, seed)
	if err != nil {
		return nil, err
	}
	if k < 2 || k > len(rows) {
		return nil, fmt.Errorf("cannot make %s of %s: there must be at least 2 folds, and a row for each", cell.Count(k, "fold"), cell.Count(len(rows), "row"))
	}
	if d.times != nil {
		cuts := make([]float64, k)
		for i := range cuts {
			cuts[i] = float64(k+i) / float64(2*k)
		}
		return d.splitByTime(rows, cuts)
	}
	parts := make([][]int, k)
	if d.groups == nil {
		for i, row := range slices.Concat(d.strata(rows)...) {
			parts[i%k] = append(parts[i%k], row)
		}
	} else if parts, err = d.dealGroups(rows, slices.Repeat([]float64{1 / float64(k)}, k)); err != nil {
		return nil, err
	}
	return holdOutEach(parts), nil
}

// holdOutEach returns a split for each part, which trains on all the others.
func holdOutEach(parts [][]int) []Split {
	type dealt struct{ row, part int }
	var deal []dealt
	for k, part := range parts {
		for _, row := range part {
			deal = append(deal, dealt{row, k})
		}
	}
	slices.SortFunc(deal, func(a, b dealt) int { return a.row - b.row })
	folds := make([]Split, len(parts))
	for k, part := range parts {
		s := Split{make([]int, 0, len(deal)-len(part)), make([]int, 0, len(part))}
		for _, x := range deal {
			if x.part == k {
				s.Test = append(s.Test, x.row)
			} else {
				s.Train = append(s.Train, x.row)
			}
		}
		folds[k] = s
	}
	return folds
}

// shuffled returns a copy of the rows in random order; nil means all.
func (d *Dataset) shuffled(rows []int, seed uint64) ([]int, error) {
	if rows == nil {
		rows = d.Rows()
	}
	if err := checkRows(rows, d.Len()); err != nil {
		return nil, err
	}
	const stream = 0x73706c6974 // Keeps splits independent of other uses of the seed.
	rows = slices.Clone(rows)
	rand.New(rand.NewPCG(seed, stream)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	return rows, nil
}

// class returns the index of a row's class, which is 0 for regression.
func (d *Dataset) class(row int) int {
	if d.Task == Classification {
		return int(d.targets[0].values[row])
	}
	return 0
}

// strata parts the rows by class, smallest class first.
func (d *Dataset) strata(rows []int) [][]int {
	strata := make([][]int, max(1, len(d.Classes)))
	for _, row := range rows {
		strata[d.class(row)] = append(strata[d.class(row)], row)
	}
	strata = slices.DeleteFunc(strata, func(s []int) bool { return len(s) == 0 })
	slices.SortStableFunc(strata, func(a, b []int) int { return len(a) - len(b) })
	return strata
}
