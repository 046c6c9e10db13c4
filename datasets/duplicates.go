package datasets

import (
	"fmt"
	"math"

	"github.com/crease/crease/internal/encoding"
)

const (
	// nearness is how far apart near copies are at most: the root mean square, over
	// the columns, of their difference in standard deviations.
	nearness = 0.1
	// manyCopies is the share of rows with a copy, beyond chance, that earns a warning.
	manyCopies = 0.1
	// Some rows are each compared with all the others. Their number keeps the
	// comparisons near comparisonBudget, within these bounds.
	comparisonBudget, fewestProbes, mostProbes = 1 << 19, 24, 200
)

// duplicates warns if many rows have a copy, or a near one. A row that is held
// out is then as good as trained on.
func (d *Dataset) duplicates() []string {
	const fewestRows = 20
	if d.groups != nil || d.times != nil || d.Len() < fewestRows {
		return nil
	}
	probes := spread(d.Rows(), min(max(comparisonBudget/d.Len(), fewestProbes), mostProbes))
	s := d.newCopySearch(probes)
	// Rows of mostly zeros would be compared in too few of their columns.
	if 2*len(s.columns) <= len(d.features) {
		return nil
	}
	exact, near := s.shareWithCopy(func(probe, _ int) int { return probe }, true)
	if near < manyCopies {
		return nil
	}
	// Where columns are few or have few values, rows agree by chance. So do rows
	// that are put together from the cells of different ones.
	exactByChance, nearByChance := s.shareWithCopy(func(probe, column int) int { return (probe + 7*column) % len(probes) }, false)
	kind, share := "an exact duplicate", exact
	switch {
	case near-exact >= manyCopies && near-2*nearByChance >= manyCopies:
		kind, share = "a duplicate or a near copy", near
	case exact-2*exactByChance < manyCopies:
		return nil
	}
	return []string{fmt.Sprintf("about %.0f%% of the rows have %s, which flatters the validated score; "+
		"remove the copies, or name the column that says which rows belong together with Roles.FoldBy", 100*share, kind)}
}

// A copySearch looks for the copies of some rows, its probes.
type copySearch struct {
	d       *Dataset
	probes  []int
	columns []comparedColumn
	target  comparedColumn
}

// A comparedColumn is a column's values in the probes, and their deviation. That
// is 0 if values count only as equal or not.
type comparedColumn struct {
	view      *view
	values    []float64
	deviation float64
}

func (d *Dataset) newCopySearch(probes []int) *copySearch {
	compared := func(f Feature, v *view, values []float64) comparedColumn {
		if encoding.HasLevels(f) {
			return comparedColumn{v, values, 0}
		}
		return comparedColumn{v, values, momentsOf(values, nil).deviation}
	}
	s := &copySearch{d: d, probes: probes, target: compared(d.targets[0].Feature, nil, pick(d.targets[0].values, probes))}
	rows := pick(d.rows, probes)
	for j, v := range d.views {
		if !v.column.data.Sparse() {
			values := make([]float64, len(probes))
			v.gather(values, rows)
			s.columns = append(s.columns, compared(d.features[j], v, values))
		}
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

// shareWithCopy returns the shares of the probes that have an exact copy, and an
// exact or a near one. A probe takes each column's value from the probe that source names.
func (s *copySearch) shareWithCopy(source func(probe, column int) int, withTarget bool) (exact, near float64) {
	limit := nearness * nearness * float64(len(s.columns))
	first := make([]float64, s.d.Len())
	s.columns[0].view.gather(first, s.d.rows)
	least := make([]float64, len(s.probes))
	inParallel(len(s.probes), s.d.Len(), func(p int) {
		own := make([]float64, len(s.columns))
		for j, c := range s.columns {
			own[j] = c.values[source(p, j)]
		}
		best := math.Inf(1)
		for row := 0; row < len(first) && best > 0; row++ {
			sum := s.columns[0].distance(own[0], first[row])
			for j := 1; j < len(own) && sum <= limit; j++ {
				sum += s.columns[j].distance(own[j], s.columns[j].view.value(s.d.rows[row]))
			}
			if sum > limit || row == s.probes[p] {
				continue
			}
			if withTarget {
				sum += s.target.distance(s.target.values[p], s.d.targets[0].values[row])
			}
			best = min(best, sum)
		}
		least[p] = best
	})
	for _, distance := range least {
		if distance <= limit+nearness*nearness {
			near++
		}
		if distance == 0 {
			exact++
		}
	}
	return exact / float64(len(least)), near / float64(len(least))
}
