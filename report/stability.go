package report

import (
	"cmp"
	"slices"

	"github.com/crease/crease"
)

// stableShare is the share of half-samples from which a column is usually called stable.
const stableShare = 0.8

// stability shows how often each column was kept, the most often first.
type stability struct {
	Bars []bar
	// Stable counts the columns that reach the Threshold, a percentage, and Unlisted those with no bar.
	Stable, Unlisted int
	Threshold        float64
}

func newStability(shares []crease.ColumnShare) *stability {
	if len(shares) == 0 {
		return nil
	}
	s := &stability{Threshold: 100 * stableShare}
	for _, column := range slices.SortedStableFunc(slices.Values(shares), func(a, b crease.ColumnShare) int { return cmp.Compare(b.Share, a.Share) }) {
		if column.Share >= stableShare {
			s.Stable++
		}
		if len(s.Bars) < 2*mostBars {
			s.Bars = append(s.Bars, bar{column.Column, 100 * column.Share, 100 * column.Share})
		}
	}
	s.Unlisted = len(shares) - len(s.Bars)
	return s
}
