package interior

import (
	"iter"
	"math"
	"slices"
)

// A cholesky is a sparse symmetric matrix with room for its factor L, in the
// order of elimination. Each column holds its diagonal and then the rows below.
type cholesky struct {
	place  []int32 // of each variable in the order of elimination
	starts []int   // of each column in rows and values
	rows   []int32
	values []float64

	work       []float64
	head, link []int32 // lists of the columns whose next entry is in one row
	cursor     []int
}

// maxEntries limits a factor to 1.5 GiB.
const maxEntries = 1 << 27

// analyse orders n variables so that L stays sparse, and lays L out. Two variables
// are coupled if one of the cliques lists both. It reports false if L would be too
// large, or it was abandoned.
func (c *cholesky) analyse(n int, cliques iter.Seq[[]int], abandon func() bool) bool {
	neighbours := couplings(n, cliques)
	order, ok := eliminate(neighbours, abandon)
	if !ok {
		return false
	}
	c.place, c.starts, c.rows = make([]int32, n), append(c.starts[:0], 0), c.rows[:0]
	for k, v := range order {
		c.place[v] = int32(k)
	}
	for k, v := range order {
		c.rows = append(c.rows, int32(k))
		for _, u := range neighbours[v] {
			c.rows = append(c.rows, c.place[u])
		}
		slices.Sort(c.rows[c.starts[k]:])
		c.starts = append(c.starts, len(c.rows))
	}
	c.values, c.work = zeros(c.values, len(c.rows)), zeros(c.work, n)
	c.head, c.link, c.cursor = zeros(c.head, n), zeros(c.link, n), zeros(c.cursor, n)
	return true
}

// couplings lists the neighbours of each variable.
func couplings(n int, cliques iter.Seq[[]int]) [][]int32 {
	counts, total := make([]int, n), 0
	for clique := range cliques {
		for _, v := range clique {
			counts[v] += len(clique) - 1
		}
		total += len(clique) * (len(clique) - 1)
	}
	neighbours, storage := make([][]int32, n), make([]int32, total)
	for v, count := range counts {
		neighbours[v], storage = storage[:0:count], storage[count:]
	}
	for clique := range cliques {
		for _, v := range clique {
			for _, u := range clique {
				if u != v {
					neighbours[v] = append(neighbours[v], int32(u))
				}
			}
		}
	}
	for v, list := range neighbours {
		slices.Sort(list)
		neighbours[v] = slices.Compact(list)
	}
	return neighbours
}

// eliminate returns the order in which the variable with the fewest neighbours
// always goes next, and its neighbours then become each other's. It leaves in
// neighbours those that each had when it went, which are the rows of its column.
// The few variables that touch very many go last, and are not kept up to date.
func eliminate(neighbours [][]int32, abandon func() bool) (order []int32, ok bool) {
	n := len(neighbours)
	var last []int32
	byCount, done, seen := make([][]int32, n), make([]bool, n), make([]int, n)
	for v, list := range slices.Backward(neighbours) {
		if done[v] = len(list) > 16+10*int(math.Sqrt(float64(n))); done[v] {
			last = append(last, int32(v))
		} else {
			byCount[len(list)] = append(byCount[len(list)], int32(v))
		}
	}
	var entries, stamp int
	for fewest := 0; len(order)+len(last) < n; {
		waiting := byCount[fewest]
		if len(waiting) == 0 {
			fewest++
			continue
		}
		v := waiting[len(waiting)-1]
		if byCount[fewest] = waiting[:len(waiting)-1]; done[v] || len(neighbours[v]) != fewest {
			continue // Its count has changed since it was listed.
		}
		done[v], order, entries = true, append(order, v), entries+fewest
		if entries+fewest*fewest/2 > maxEntries || fewest > 100 && abandon() {
			return nil, false
		}
		for _, u := range neighbours[v] {
			if done[u] {
				continue
			}
			stamp++
			list := slices.DeleteFunc(neighbours[u], func(w int32) bool { seen[w] = stamp; return w == v })
			for _, w := range neighbours[v] {
				if w != u && seen[w] != stamp {
					list = append(list, w)
				}
			}
			neighbours[u], byCount[len(list)], fewest = list, append(byCount[len(list)], u), min(fewest, len(list))
		}
	}
	for k, v := range last {
		neighbours[v] = last[k+1:]
	}
	return append(order, last...), true
}

// position returns where the entry of two places is in values.
func (c *cholesky) position(row, column int32) int {
	k, _ := slices.BinarySearch(c.rows[c.starts[column]:c.starts[column+1]], row)
	return c.starts[column] + k
}

// factor overwrites the matrix with L, and keeps the reciprocal of each diagonal.
// A pivot that is lost in rounding is taken to be that rounding error.
func (c *cholesky) factor() {
	const none = -1
	for j := range c.head {
		c.head[j] = none
	}
	enlist := func(column int32, at int) {
		if c.cursor[column] = at; at < c.starts[column+1] {
			c.link[column], c.head[c.rows[at]] = c.head[c.rows[at]], column
		}
	}
	for j := range c.head {
		first, end := c.starts[j], c.starts[j+1]
		for at := first; at < end; at++ {
			c.work[c.rows[at]] = c.values[at]
		}
		for k := c.head[j]; k != none; {
			next, from := c.link[k], c.cursor[k]
			rows, values := c.rows[from:c.starts[k+1]], c.values[from:c.starts[k+1]]
			for at, row := range rows {
				c.work[row] -= values[0] * values[at]
			}
			enlist(k, from+1)
			k = next
		}
		inverse := 1 / math.Sqrt(max(c.work[j], 1e-15*c.values[first]))
		for at := first + 1; at < end; at++ {
			c.values[at] = c.work[c.rows[at]] * inverse
		}
		c.values[first] = inverse
		enlist(int32(j), first+1)
	}
}

// forward overwrites v, which is in the order of elimination, with L⁻¹v.
func (c *cholesky) forward(v []float64) {
	for j := range v {
		first := c.starts[j]
		solved := v[j] * c.values[first]
		v[j] = solved
		for at := first + 1; at < c.starts[j+1]; at++ {
			v[c.rows[at]] -= c.values[at] * solved
		}
	}
}

// backward overwrites v with L⁻ᵀv.
func (c *cholesky) backward(v []float64) {
	for j, sum := range slices.Backward(v) {
		first := c.starts[j]
		for at := first + 1; at < c.starts[j+1]; at++ {
			sum -= c.values[at] * v[c.rows[at]]
		}
		v[j] = sum * c.values[first]
	}
}

// zeros returns n zeros, in dst's storage if it is large enough.
func zeros[T any](dst []T, n int) []T { return append(dst[:0], make([]T, n)...) }
