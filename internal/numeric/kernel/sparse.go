package kernel

import "slices"

// tableLanes is the multiple to which the rows of a table are padded.
const tableLanes = 4

// TableWidth returns the length of a row that holds n numbers, in a table for
// Gather and Scatter.
func TableWidth(n int) int {
	if n == 1 {
		return 1
	}
	return (n + tableLanes - 1) &^ (tableLanes - 1)
}

// Lists are some lists of a table's rows, with a factor for each row. List i has
// the entries from Starts[i] up to Starts[i+1].
type Lists struct {
	Starts  []int
	Rows    []int32
	Factors []float64
}

// Part returns so many of the lists, from the numbered one.
func (l Lists) Part(first, count int) Lists {
	l.Starts = l.Starts[first : first+count+1]
	return l
}

func (l Lists) list(i int) (rows []int32, factors []float64) {
	return l.Rows[l.Starts[i]:l.Starts[i+1]], l.Factors[l.Starts[i]:l.Starts[i+1]]
}

func (l Lists) require(x []float64, width int) {
	lists := len(l.Starts) - 1
	require(lists > 0 && width == TableWidth(width) && len(x) >= lists*width && len(l.Rows) == len(l.Factors) &&
		l.Starts[0] >= 0 && slices.IsSorted(l.Starts) && l.Starts[lists] <= len(l.Rows))
}

// Gather sets row i of x to the sum of the table's rows in list i, each times its
// factor. The rows of both have the given width, which is some TableWidth.
func Gather(x, table []float64, width int, l Lists) {
	if l.require(x, width); width != 1 {
		active.gather(x, table, width, l)
		return
	}
	for i := range len(l.Starts) - 1 {
		rows, factors := l.list(i)
		x[i] = SparseDot(table, rows, factors, 0)
	}
}

// Scatter is the transpose of Gather: to each row in list i it adds its factor
// times row i of x.
func Scatter(table, x []float64, width int, l Lists) {
	if l.require(x, width); width != 1 {
		active.scatter(x, table, width, l)
		return
	}
	for i := range len(l.Starts) - 1 {
		rows, factors := l.list(i)
		SparseAdd(table, x[i], rows, factors, 0)
	}
}

// SparseDot returns the sum of the listed entries of v, each times its factor
// less rest.
func SparseDot(v []float64, rows []int32, factors []float64, rest float64) float64 {
	// Most lists are short, and unrolling would add a branch that is hard to predict.
	var sum float64
	for k, factor := range factors[:len(rows)] {
		sum += (factor - rest) * v[rows[k]]
	}
	return sum
}

// SparseAdd adds to each listed entry of v its factor less rest, times x.
func SparseAdd(v []float64, x float64, rows []int32, factors []float64, rest float64) {
	for k, factor := range factors[:len(rows)] {
		v[rows[k]] += (factor - rest) * x
	}
}

func gatherPortable(x, table []float64, width int, l Lists) {
	for i := range len(l.Starts) - 1 {
		sum := x[i*width:][:width]
		clear(sum)
		for k := l.Starts[i]; k < l.Starts[i+1]; k++ {
			addScaledPortable(sum, sum, table[int(l.Rows[k])*width:][:width], l.Factors[k])
		}
	}
}

func scatterPortable(x, table []float64, width int, l Lists) {
	for i := range len(l.Starts) - 1 {
		for k := l.Starts[i]; k < l.Starts[i+1]; k++ {
			entries := table[int(l.Rows[k])*width:][:width]
			addScaledPortable(entries, entries, x[i*width:], l.Factors[k])
		}
	}
}
