package sparse

// Rows holds some columns row after row. An entry is the amount by which a
// column differs from its Rest.
type Rows struct {
	starts  []int
	columns []int32
	excess  []float64
}

// ByRows copies columns, which have so many rows.
func ByRows(columns []*Column, rows int) Rows {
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
	r := Rows{starts[:rows+1], make([]int32, starts[rows+1]), make([]float64, starts[rows+1])}
	for j, column := range columns {
		for k, row := range column.Rows {
			at := starts[row+1]
			r.columns[at], r.excess[at], starts[row+1] = int32(j), column.Values[k]-column.Rest, at+1
		}
	}
	return r
}

// Entries returns their number, over all rows.
func (r *Rows) Entries() int { return len(r.columns) }

// Row returns the columns that list row i, and how far each is from its Rest there.
func (r *Rows) Row(i int) (columns []int32, excess []float64) {
	first, end := r.starts[i], r.starts[i+1]
	return r.columns[first:end], r.excess[first:end]
}
