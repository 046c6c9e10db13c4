package losses

import (
	"iter"
	"math"
)

// descending returns the indices of the values, the largest first. Equal values
// keep their order. It is a radix sort, since a path ranks its rows at every λ and
// comparisons take several times as long.
func descending(values []float64) []int {
	const digits, base = 8, 256
	var counts [digits][base]int
	keys, order, next := make([]uint64, len(values)), make([]int, len(values)), make([]int, len(values))
	for i, v := range values {
		// Adding 0 turns −0 into 0. Only the bits of negative numbers rise as these fall.
		key := math.Float64bits(v + 0)
		if key>>63 == 0 {
			key ^= math.MaxInt64
		}
		keys[i], order[i] = key, i
		for d := range digits {
			counts[d][byte(key>>(8*d))]++
		}
	}
	for d := range digits {
		places, place := &counts[d], 0
		for digit, count := range places {
			places[digit], place = place, place+count
		}
		for _, i := range order {
			digit := byte(keys[i] >> (8 * d))
			next[places[digit]] = i
			places[digit]++
		}
		order, next = next, order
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
