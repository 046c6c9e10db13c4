package totals

import (
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	// slack is how far, as a share of itself, a total may be from the sum of rows that were rounded.
	slack = 5e-3
	// foot is the number of rows at the end of a table where totals are expected.
	foot = 5
	// deepest is the most levels of subtotals.
	deepest = 4
)

// The blocks of rows that a labelled row may be the total of.
const (
	groupAbove  = iota // Back to the last total.
	nestedAbove        // Back to the last total of its own level.
	groupBelow
	nestedBelow
	allAbove
	allOthers
	blocks
)

// A candidate is a labelled row and what speaks for its being a total.
type candidate struct {
	labelledRow
	// total is set while the row is taken for a total, and so is not a case.
	total bool
	// edges holds, for the first four blocks, the candidate at which it ends, or -1 if none does.
	edges    [allAbove]int
	numbers  int
	evidence [blocks]evidence
}

// evidence counts the columns in which a row agrees with a block.
type evidence struct {
	sums, means int32
	// decisive is set if one sum is exact and has too many terms to be so by chance,
	// and rough if any sum or mean agrees to within the slack.
	decisive, rough bool
}

// findLabelled checks the labelled rows twice: as if all were totals, and then
// with those that failed as cases, since a brand named Total is part of the grand total.
func (f *Finder) findLabelled(columns []Column, rows int, last bool) (found []int) {
	labelled := findLabels(columns, rows)
	candidates := make([]candidate, len(labelled))
	for k, l := range labelled {
		candidates[k] = candidate{labelledRow: l, total: true}
	}
	matched := make([]bool, len(candidates))
	for pass := 0; pass < 2 && slices.Contains(matched, false); pass++ {
		f.gatherEvidence(candidates, columns, rows, last)
		uses, matches := map[string]int{}, map[string]int{}
		for _, c := range candidates {
			uses[c.label]++
		}
		for k, c := range candidates {
			if matched[k] = matched[k] || c.matches(last && c.row >= max(2, rows-foot) && uses[c.label] == 1); matched[k] {
				matches[c.label]++
			}
		}
		// A label that recurs is a category, unless most of its rows are totals.
		for k, c := range candidates {
			matched[k] = matched[k] && 2*matches[c.label] > uses[c.label]
			candidates[k].total = matched[k]
		}
	}
	for _, c := range candidates {
		if c.total {
			found = append(found, c.row)
		}
	}
	return found
}

// matches reports whether the row is the total of some block. Less is asked of a
// row that is expected to be one.
func (c *candidate) matches(expected bool) bool {
	for block, e := range c.evidence {
		agreeing := int(e.sums + e.means)
		if e.decisive || e.sums > 0 && 2*agreeing >= c.numbers || agreeing > 0 && agreeing == c.numbers || expected && block == allAbove && e.rough {
			return true
		}
	}
	return false
}

func (f *Finder) gatherEvidence(candidates []candidate, columns []Column, rows int, last bool) {
	for k := range candidates {
		candidates[k].numbers, candidates[k].evidence = 0, [blocks]evidence{}
	}
	findEdges(candidates, slices.All(candidates), groupAbove, nestedAbove)
	findEdges(candidates, slices.Backward(candidates), groupBelow, nestedBelow)
	// For one column, the tally of the cases before each candidate, and up to and with it.
	before, through := make([]tally, len(candidates)), make([]tally, len(candidates))
	for j, column := range columns {
		if column.Numbers == nil {
			continue
		}
		cells, whole, next := column.Cells.Dense().Cells[:rows], f.seen[j], 0
		for row, x := range cells {
			if next == len(candidates) || candidates[next].row != row {
				whole.add(column.Numbers.Value(x))
				continue
			}
			if before[next] = whole; !candidates[next].total {
				whole.add(column.Numbers.Value(x))
			}
			through[next], next = whole, next+1
		}
		edge := func(k int, otherwise tally) tally {
			if k < 0 {
				return otherwise
			}
			return before[k]
		}
		for k := range candidates {
			c := &candidates[k]
			claimed := column.Numbers.Value(cells[c.row])
			if math.IsNaN(claimed) {
				continue
			}
			tallies := [blocks]tally{
				groupAbove:  before[k].since(edge(c.edges[groupAbove], f.closed[j])),
				nestedAbove: before[k].since(edge(c.edges[nestedAbove], tally{})),
				groupBelow:  edge(c.edges[groupBelow], whole).since(through[k]),
				nestedBelow: edge(c.edges[nestedBelow], whole).since(through[k]),
				allAbove:    before[k],
			}
			if last {
				tallies[allOthers] = whole.since(through[k].since(before[k]))
			}
			c.numbers++
			for block, t := range tallies {
				c.evidence[block].weigh(claimed, t)
			}
		}
	}
}

// findEdges finds where each candidate's blocks end, on the side from which the
// order comes. Totals in adjacent rows form a run, in which each is of a level
// above the one before; its block ends at the last run that reached that level.
func findEdges(candidates []candidate, order iter.Seq2[int, candidate], group, nested int) {
	var reached [deepest]int
	for level := range reached {
		reached[level] = -1
	}
	previous, run := -1, 0
	for k, c := range order {
		if previous >= 0 && c.row != candidates[previous].row+1 && c.row != candidates[previous].row-1 {
			for level := range min(run, deepest) {
				reached[level] = previous
			}
			previous, run = -1, 0
		}
		candidates[k].edges[group], candidates[k].edges[nested] = reached[0], reached[min(run, deepest-1)]
		if c.total {
			previous, run = k, run+1
		}
	}
}

func (e *evidence) weigh(claimed float64, t tally) {
	const decisiveTerms = 5
	if t.nonzero == 0 || math.IsInf(t.size, 0) {
		return
	}
	within := func(v, tolerance float64) bool { return math.Abs(claimed-v) <= tolerance }
	near := func(v float64) bool { return v != 0 && within(v, slack*math.Abs(v)) }
	mean := t.sum / float64(t.rows)
	switch {
	case t.nonzero > 1 && near(t.sum):
		e.sums++
		// Values of both signs can cancel to anything.
		e.decisive = e.decisive || t.nonzero >= decisiveTerms && t.addsUpTo(claimed) && math.Abs(claimed) > t.size/2
	case within(mean, 1e-9*math.Abs(mean)) || near(mean) && within(mean, lastPlace(claimed)/2):
		e.means++
	}
	e.rough = e.rough || near(t.sum) || near(mean) || near(t.sum/float64(t.nonzero))
}

// lastPlace returns the value of a number's last decimal place, which is 1 for a whole number.
func lastPlace(v float64) float64 {
	_, decimals, _ := strings.Cut(strconv.FormatFloat(v, 'f', -1, 64), ".")
	return math.Pow10(-len(decimals))
}
