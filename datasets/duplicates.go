package datasets

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"sync/atomic"

	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/numeric/vec"
)

const (
	// nearness is how far apart near copies are at most: the root mean square, over
	// the columns, of their difference in standard deviations.
	nearness = 0.15
	// Near copies also stand apart: the next row is apartness times as far away, or
	// pairApartness times if there is only one copy. Rows that merely lie close,
	// as they do when columns are correlated, have no such gap around them.
	apartness, pairApartness = 3, 5
	// The shares of rows, beyond chance, at which duplicates and near copies earn a warning.
	manyDuplicates, manyNearCopies = 0.1, 0.4
	// Some rows are each compared with all the others, in some of the columns. Their
	// number keeps the comparisons near comparisonBudget, within these bounds.
	comparisonBudget, fewestProbes, mostProbes = 1 << 18, 24, 100
	mostCompared                               = 24
)

// duplicates warns if many rows have a copy, or a near one. A row that is held
// out is then as good as trained on.
func (d *Dataset) duplicates() []string {
	const fewestRows = 20
	// Rows of mostly zeros would be compared in too few of their columns.
	dense := slices.DeleteFunc(vec.UpTo(len(d.views)), func(j int) bool { return d.views[j].column.data.Sparse() })
	if d.groups != nil || d.times != nil || d.Len() < fewestRows || 2*len(dense) <= len(d.views) {
		return nil
	}
	probes := spread(d.Rows(), min(max(comparisonBudget/d.Len(), fewestProbes), mostProbes))
	s := d.newCopySearch(probes, spread(dense, mostCompared))
	exact, near := s.shareWithCopy(func(probe, _ int) int { return probe })
	if exact < manyDuplicates && near < manyNearCopies {
		return nil
	}
	// Where columns are few or have few values, rows agree by chance. So do rows
	// that are put together from the cells of different ones.
	exactByChance, nearByChance := s.shareWithCopy(func(probe, column int) int { return (probe + column*(column+7)) % len(probes) })
	kind, share := "an exact duplicate", exact
	switch {
	case near-nearByChance >= manyNearCopies:
		kind, share = "a near copy", near
	case exact-2*exactByChance < manyDuplicates:
		return nil
	}
	return []string{fmt.Sprintf("about %.0f%% of the rows have %s, and duplicates flatter the validated score; "+
		"remove them, or name the column that says which rows belong together with Roles.FoldBy", 100*share, kind)}
}

// A copySearch looks for the copies of some rows, its probes.
type copySearch struct {
	d       *Dataset
	probes  []int
	columns []comparedColumn
}

// A comparedColumn is a column's values in the probes, and their deviation. That
// is 0 if values count only as equal or not.
type comparedColumn struct {
	view      *view
	values    []float64
	deviation float64
}

func (d *Dataset) newCopySearch(probes, features []int) *copySearch {
	s, rows := &copySearch{d: d, probes: probes}, vec.Pick(d.rows, probes)
	for _, j := range features {
		c := comparedColumn{view: d.views[j], values: make([]float64, len(probes))}
		if c.view.gather(c.values, rows); !encoding.HasLevels(d.features[j]) {
			c.deviation = momentsOf(c.values, nil).deviation
		}
		s.columns = append(s.columns, c)
	}
	return s
}

// distance returns the squared distance of two values in deviations. Values that
// are merely unequal are as far apart as two random ones.
func (c *comparedColumn) distance(a, b float64) float64 {
	const unequal = 2
	if a == b || math.IsNaN(a) && math.IsNaN(b) {
		return 0
	}
	if d := (a - b) / c.deviation; c.deviation > 0 && !math.IsNaN(d) {
		return d * d
	}
	return unequal
}

// shareWithCopy returns the shares of the probes that have an exact copy, in the
// target too, and that have a near one. A probe takes each column's value, and
// then its target, from the probe that source names.
func (s *copySearch) shareWithCopy(source func(probe, column int) int) (exact, near float64) {
	var exacts, nears atomic.Int64
	targets := s.d.targets[0].values
	inParallel(len(s.probes), s.d.Len(), func(p int) {
		own := make([]float64, len(s.columns))
		for j, c := range s.columns {
			own[j] = c.values[source(p, j)]
		}
		target := targets[s.probes[source(p, len(own))]]
		distances, copied := []float64(nil), false
		for row, distance := range s.neighbours(own) {
			if row != s.probes[p] && distance > 0 {
				distances = append(distances, distance)
			} else if row != s.probes[p] && targets[row] == target {
				copied = true
			}
		}
		if copied {
			exacts.Add(1)
		}
		if standApart(distances) {
			nears.Add(1)
		}
	})
	return float64(exacts.Load()) / float64(len(s.probes)), float64(nears.Load()) / float64(len(s.probes))
}

// horizon is the distance up to which rows are looked at.
const horizon = apartness * nearness

// neighbours yields the rows within the horizon of some values, and their distances.
func (s *copySearch) neighbours(values []float64) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		count := float64(len(values))
		for row, tableRow := range s.d.rows {
			sum, limit := 0.0, horizon*horizon*count
			for j := 0; j < len(values) && sum <= limit; j++ {
				sum += s.columns[j].distance(values[j], s.columns[j].view.value(tableRow))
			}
			if sum <= limit && !yield(row, math.Sqrt(sum/count)) {
				return
			}
		}
	}
}

// standApart reports whether the least of a row's distances to its neighbours are those of near copies.
func standApart(distances []float64) bool {
	slices.Sort(distances)
	for i, distance := range distances {
		if distance > nearness {
			break
		}
		gap := float64(apartness)
		if i == 0 {
			gap = pairApartness
		}
		if i+1 == len(distances) || distances[i+1] >= gap*distance {
			return true
		}
	}
	return false
}
