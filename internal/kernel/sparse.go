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
	var even, odd float64 // two sums hide the latency of each addition
	for ; len(rows) >= 2 && len(factors) >= 2; rows, factors = rows[2:], factors[2:] {
		even += factors[0] * table[rows[0]]
		odd += factors[1] * table[rows[1]]
	}
	if len(rows) == 1 {
		even += factors[0] * table[rows[0]]
	}
	x[0] = even + odd
}

// Scatter is the transpose of Gather: it adds to each listed row its factor times x.
func Scatter(table, x []float64, rows []int32, factors []float64) {
	require(len(x) == TableWidth(len(x)) && len(rows) == len(factors))
	if len(x) != 1 {
		active.scatter(x, table, rows, factors)
		return
	}
	only := x[0]
	for k, factor := range factors[:len(rows)] {
		table[rows[k]] += factor * only
	}
}

func gatherPortable(x, table []float64, rows []int32, factors []float64) {
	clear(x)
	for k, row := range rows {
		addScaled(x, factors[k], table[int(row)*len(x):])
	}
}

func scatterPortable(x, table []float64, rows []int32, factors []float64) {
	for k, row := range rows {
		addScaled(table[int(row)*len(x):][:len(x)], factors[k], x)
	}
}

func addScaled(dst []float64, factor float64, x []float64) {
	for j, v := range x[:len(dst)] {
		dst[j] += factor * v
	}
}
