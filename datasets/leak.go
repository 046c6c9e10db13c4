package datasets

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/internal/model/encoding"
	"github.com/crease/crease/internal/numeric/vec"
)

const (
	// leakingError is the share of the target's variation that a column may leave
	// unexplained and still give it away.
	leakingError = 0.01
	// A first look at few rows clears nearly every column. It asks less, since those
	// rows lie further apart.
	glanceRows, glanceError = 64, 0.25
	leakRows                = 2000
)

// leaks warns of the columns that alone predict the target almost perfectly.
func (d *Dataset) leaks() []string {
	const fewestRows = 20
	if len(d.features) < 2 || d.Len() < fewestRows {
		return nil
	}
	strata := d.strata(d.Rows())
	glance, closer := d.leakSample(strata, glanceRows), d.leakSample(strata, leakRows)
	// A column of mostly zeros cannot tell apart the rows in which it is zero.
	needed := d.Len() / 2
	if d.Task == Classification {
		needed = (d.Len() - len(strata[len(strata)-1])) / 2
	}
	leaking := make([]bool, len(d.features))
	inParallel(len(leaking), glanceRows, func(j int) {
		v, f := d.views[j], d.features[j]
		leaking[j] = len(v.column.data.Cells) >= needed && glance.unexplained(v, f) <= glanceError && closer.unexplained(v, f) <= leakingError
	})
	var notes columnNotes
	for j, f := range d.features {
		if leaking[j] {
			notes.add("the target is predicted almost perfectly by one column alone: ", f.Name,
				"; that is usually a leak, a column that is known only once the target is, so consider Roles.Drop")
		}
	}
	return notes.all()
}

// A leakSample is some rows of the table in random order, with the class of each
// or the rank of its target.
type leakSample struct {
	rows    []int
	targets []float64
	classes int // 0 for regression.
	// chance is the mean difference between the targets of two of the rows.
	chance float64
}

// leakSample takes about n rows, with the classes in equal shares as far as they go.
func (d *Dataset) leakSample(strata [][]int, n int) *leakSample {
	var rows []int
	for _, stratum := range strata {
		rows = append(rows, spread(stratum, max(n/len(strata), 4))...)
	}
	rows, _ = d.shuffled(rows, 1)
	s := &leakSample{rows: vec.Pick(d.rows, rows), targets: vec.Pick(d.targets[0].values, rows), classes: len(d.Classes)}
	ordered := slices.Sorted(slices.Values(s.targets))
	for i, target := range s.targets {
		below, _ := slices.BinarySearch(ordered, target)
		upTo, _ := slices.BinarySearch(ordered, math.Nextafter(target, math.Inf(1)))
		s.targets[i] = float64(below+upTo) / 2
		s.chance += 1 - float64(upTo-below)/float64(len(rows))
	}
	if s.chance /= float64(len(rows)); s.classes == 0 {
		s.chance = 2 * stat.PopVariance(s.targets, nil)
	}
	return s
}

// unexplained sorts the rows by a column, and returns how much the targets of
// neighbours differ, as a share of what they do by chance. The relation may have
// any shape, and being missing counts as a value.
func (s *leakSample) unexplained(v *view, f Feature) float64 {
	// Fewer differences than this, expected by chance, may all be absent by chance.
	const fewestDifferences = 8
	values, order := make([]float64, len(s.rows)), vec.UpTo(len(s.rows))
	for i, row := range s.rows {
		values[i] = v.value(row)
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(values[a], values[b]), a-b) })
	tied := func(i int) bool {
		return i > 0 && i < len(order) && cmp.Compare(values[order[i-1]], values[order[i]]) == 0
	}
	pairs, differences, forgiven := 0.0, 0.0, 0.0
	for i := 1; i < len(order); i++ {
		// Between two values that each recur, or two categories, the target may change as it likes.
		if !tied(i) && (encoding.HasLevels(f) || tied(i-1) && tied(i+1)) {
			continue
		}
		change := s.targets[order[i]] - s.targets[order[i-1]]
		if pairs++; s.classes == 0 {
			differences += change * change
		} else if change != 0 {
			if differences++; !tied(i) {
				forgiven = min(forgiven+1, float64(s.classes-1)) // Each class must start somewhere.
			}
		}
	}
	if 2*pairs < float64(len(order)) || s.classes > 0 && pairs*s.chance-forgiven < fewestDifferences || s.chance == 0 {
		return 1
	}
	return (differences - forgiven) / (pairs * s.chance)
}
