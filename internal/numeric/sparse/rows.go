package sparse

import "github.com/crease/crease/internal/numeric/kernel"

// ByRows copies columns, which have so many rows, into a list for each row. That
// has the columns that list the row, and how far each is from its Rest there.
func ByRows(columns []*Column, rows int) kernel.Lists {
	// Each row's start is first kept one place on, where it serves as its cursor.
	starts := make([]int, rows+2)
	for _, column := range columns {
		for _, row := range column.Rows {
			starts[row+2]++
		}
	}
	for i := 2; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	places, excess := make([]int32, starts[rows+1]), make([]float64, starts[rows+1])
	for j, column := range columns {
		for k, row := range column.Rows {
			at := starts[row+1]
			places[at], excess[at], starts[row+1] = int32(j), column.Values[k]-column.Rest, at+1
		}
	}
	return kernel.Lists{Starts: starts[:rows+1], Rows: places, Factors: excess}
}
