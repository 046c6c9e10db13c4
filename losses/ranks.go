package losses

import (
	"cmp"
	"iter"
	"slices"
)

// descending returns the indices of the values, the largest first. Equal values
// keep their order.
func descending(values []float64) []int {
	type entry struct {
		value float64
		index int
	}
	entries := make([]entry, len(values))
	for i, v := range values {
		entries[i] = entry{v, i}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		switch {
		case a.value > b.value:
			return -1
		case a.value < b.value:
			return 1
		}
		return cmp.Compare(a.index, b.index)
	})
	order := make([]int, len(values))
	for k, e := range entries {
		order[k] = e.index
	}
	return order
}

// runs yields the parts of a sorted order whose values are equal.
func runs(order []int, values []float64) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		for first, end := 0, 1; first < len(order); end++ {
			if end < len(order) && values[order[end]] == values[order[first]] {
				continue
			}
			if !yield(order[first:end]) {
				return
			}
			first = end
		}
	}
}

// areaUnderROC returns the chance that a row of class 1 has a higher output than
// one of class 0, with ties as a half. It is NaN if either class is absent.
func areaUnderROC(outputs []float64, truth Truth) float64 {
	var positives, negatives, area float64
	for rows := range runs(descending(outputs), outputs) {
		var weights [2]float64
		for _, i := range rows {
			weights[int(truth.Targets[i])] += weightOf(truth.Weights, i)
		}
		area += weights[0] * (positives + weights[1]/2)
		negatives, positives = negatives+weights[0], positives+weights[1]
	}
	return area / positives / negatives
}

// concordance returns Harrell's index: of the pairs in which one row is known to
// have outlasted the other's event, the share in which it has the lower output.
// Equal outputs count a half. It is NaN if there is no such pair.
func concordance(outputs []float64, truth Truth) float64 {
	ranks, count := make([]int, len(outputs)), 0
	for rows := range runs(descending(outputs), outputs) {
		count++
		for _, i := range rows {
			ranks[i] = count
		}
	}
	// A Fenwick tree holds the weight, by rank, of the rows that lasted longer.
	tree, events := make([]float64, count+1), truth.MoreTargets[0]
	upTo := func(rank int) (sum float64) {
		for ; rank > 0; rank -= rank & -rank {
			sum += tree[rank]
		}
		return sum
	}
	var later, pairs, discordant float64
	add := func(rows []int, event float64) {
		for _, i := range rows {
			if events[i] != event {
				continue
			}
			weight := weightOf(truth.Weights, i)
			later += weight
			for rank := ranks[i]; rank <= count; rank += rank & -rank {
				tree[rank] += weight
			}
		}
	}
	for rows := range runs(descending(truth.Targets), truth.Targets) {
		add(rows, 0)
		for _, i := range rows {
			if weight := weightOf(truth.Weights, i); events[i] == 1 {
				pairs += weight * later
				discordant += weight * (upTo(ranks[i]-1) + upTo(ranks[i])) / 2
			}
		}
		add(rows, 1)
	}
	return 1 - discordant/pairs
}
