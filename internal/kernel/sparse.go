package kernel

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

// Gather sets x to the sum of the listed rows of a table, each times its factor.
// A row is as long as x, which is some TableWidth.
func Gather(x, table []float64, rows []int32, factors []float64) {
	require(len(x) == TableWidth(len(x)) && len(rows) == len(factors))
	if len(x) != 1 {
		active.gather(x, table, rows, factors)
		return
	}
	x[0] = SparseDot(table, rows, factors, 0)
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

// Scatter is the transpose of Gather: it adds to each listed row its factor times x.
func Scatter(table, x []float64, rows []int32, factors []float64) {
	require(len(x) == TableWidth(len(x)) && len(rows) == len(factors))
	if len(x) != 1 {
		active.scatter(x, table, rows, factors)
		return
	}
	SparseAdd(table, x[0], rows, factors, 0)
}

// SparseAdd adds to each listed entry of v its factor less rest, times x.
func SparseAdd(v []float64, x float64, rows []int32, factors []float64, rest float64) {
	for k, factor := range factors[:len(rows)] {
		v[rows[k]] += (factor - rest) * x
	}
}

func gatherPortable(x, table []float64, rows []int32, factors []float64) {
	clear(x)
	for k, row := range rows {
		addScaledPortable(x, x, table[int(row)*len(x):], factors[k])
	}
}

func scatterPortable(x, table []float64, rows []int32, factors []float64) {
	for k, row := range rows {
		entries := table[int(row)*len(x):][:len(x)]
		addScaledPortable(entries, entries, x, factors[k])
	}
}
