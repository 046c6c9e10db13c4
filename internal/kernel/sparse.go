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
	x[0] = SparseDot(table, rows, factors)
}

// SparseDot returns the sum of the listed entries of v, each times its factor.
func SparseDot(v []float64, rows []int32, factors []float64) float64 {
	var even, odd float64 // two sums hide the latency of each addition
	factors = factors[:len(rows)]
	for k := 1; k < len(rows); k += 2 {
		even += factors[k-1] * v[rows[k-1]]
		odd += factors[k] * v[rows[k]]
	}
	if last := len(rows) - 1; last%2 == 0 {
		even += factors[last] * v[rows[last]]
	}
	return even + odd
}

// Scatter is the transpose of Gather: it adds to each listed row its factor times x.
func Scatter(table, x []float64, rows []int32, factors []float64) {
	require(len(x) == TableWidth(len(x)) && len(rows) == len(factors))
	if len(x) != 1 {
		active.scatter(x, table, rows, factors)
		return
	}
	SparseAdd(table, x[0], rows, factors)
}

// SparseAdd adds to each listed entry of v its factor times x.
func SparseAdd(v []float64, x float64, rows []int32, factors []float64) {
	for k, factor := range factors[:len(rows)] {
		v[rows[k]] += factor * x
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
