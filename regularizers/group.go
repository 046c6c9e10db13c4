package regularizers

import (
	"fmt"

	"github.com/crease/crease/piecewise"
)

// Group removes whole columns and whole filters. The first-layer weights that leave a
// column form a group, which costs λ·√size·‖w‖₂ (Yuan and Lin 2006), and so do the
// weights of a convolution's filter. Later dense layers get L1.
type Group struct{}

// Name implements Regularizer.
func (Group) Name() string { return "group" }

// Penalty implements Regularizer.
func (Group) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	return EachColumn(layout, lambda, norm)
}

// GroupLq is Group with ‖w‖₂^Q for the norm. It shrinks the columns that it
// keeps less, and so tells them better from noise.
type GroupLq struct {
	// Q is strictly between 0 and 1. The default is 0.5.
	Q float64
}

// Name implements Regularizer.
func (r GroupLq) Name() string { return fmt.Sprintf("group-lq (q %g)", exponent(r.Q)) }

// Penalty implements Regularizer.
func (r GroupLq) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	s, err := power("GroupLq.Q", r.Q)
	if err != nil {
		return nil, err
	}
	return EachColumn(layout, lambda, s)
}

// EachColumn returns the penalty that charges the first-layer weights of each column,
// and those of each filter, as one group at strength λ·√size, and the rest by L1, as Group does.
func EachColumn(l Layout, lambda float64, s Shape) (piecewise.Function, error) {
	if err := l.validate(lambda); err != nil {
		return nil, err
	}
	var groups [][]int
	groupOf := map[int]int{}
	for _, m := range l.Matrices() {
		for row, column := range m.Columns {
			if _, seen := groupOf[column]; !seen {
				groupOf[column] = len(groups)
				groups = append(groups, nil)
			}
			groups[groupOf[column]] = l.appendOutgoing(groups[groupOf[column]], m, row)
		}
		for filter := 0; m.Filters && filter < m.Units; filter++ {
			groups = append(groups, l.incoming(m, filter))
		}
	}
	var f piecewise.Function
	for _, group := range groups {
		f = appendGroup(f, l, group, lambda, s)
	}
	return appendSingles(f, l, l.weights(func(m Matrix) bool { return !readsColumns(m) && !m.Filters }), lambda, norm), nil
}
