package kernel

// A Pattern says where a sparse matrix has its entries, row by row. The entries
// themselves are in a slice of their own, so a matrix and its transpose can share one.
type Pattern struct {
	starts  []int32 // row i has the entries from starts[i] up to starts[i+1]
	entries []patternEntry
	cols    int // one more than the last column in use
}

// The assembly reads these two fields.
type patternEntry struct{ col, place int32 }

// NewPattern returns that of a matrix of so many rows, whose entry k is in row rowOf[k]
// and column colOf[k].
func NewPattern(rows int, rowOf, colOf []int32) Pattern {
	require(len(rowOf) == len(colOf))
	// Each row's start is first kept one place on, where it serves as its cursor.
	starts := make([]int32, rows+2)
	for _, row := range rowOf {
		require(row >= 0)
		starts[row+2]++
	}
	for i := 2; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	// A spare entry gives even an empty pattern an address.
	p := Pattern{starts: starts[:rows+1], entries: make([]patternEntry, len(rowOf)+1)}
	for k, row := range rowOf {
		require(colOf[k] >= 0)
		p.entries[starts[row+1]], p.cols = patternEntry{colOf[k], int32(k)}, max(p.cols, int(colOf[k])+1)
		starts[row+1]++
	}
	return p
}

// Len counts the entries.
func (p Pattern) Len() int { return len(p.entries) - 1 }

// From returns the pattern without so many of its first rows.
func (p Pattern) From(row int) Pattern {
	p.starts = p.starts[row:]
	return p
}

func (p Pattern) row(i int) []patternEntry { return p.entries[p.starts[i]:p.starts[i+1]] }

// SparseShare is the share of a matrix's entries below which the sparse products are
// faster than the dense ones.
func SparseShare() float64 { return active.sparseShare }

// MultiplySparse sets dst to a·b, or adds that to it, where a has the pattern's first
// dst.Rows rows. It adds the same terms in the same order as Multiply.
func MultiplySparse[T Float](dst MatrixOf[T], p Pattern, a []T, b MatrixOf[T], add bool) {
	require(dst.valid() && b.valid() && dst.Cols == b.Cols && dst.Rows < len(p.starts) && p.cols <= b.Rows && p.Len() <= len(a))
	kernelsOf[T]().multiplySparse(dst, p, a, b, add)
}

// AddSparseDots is AddDots for the entries in the pattern's first a.Rows rows alone.
func AddSparseDots[T Float](dst []float64, p Pattern, a, b MatrixOf[T]) {
	require(a.valid() && b.valid() && a.Cols == b.Cols && a.Rows < len(p.starts) && p.cols <= b.Rows && p.Len() <= len(dst))
	kernelsOf[T]().addSparseDots(dst, p, a, b)
}

func multiplySparsePortable[T Float](dst MatrixOf[T], p Pattern, a []T, b MatrixOf[T], add bool) {
	for i := range dst.Rows {
		sum := dst.Row(i)
		if !add {
			clear(sum)
		}
		for _, e := range p.row(i) {
			factor := a[e.place]
			for n, v := range b.Row(int(e.col))[:len(sum)] {
				sum[n] += factor * v
			}
		}
	}
}

func addSparseDotsPortable[T Float](dst []float64, p Pattern, a, b MatrixOf[T]) {
	for i := range a.Rows {
		for _, e := range p.row(i) {
			dst[e.place] += float64(dot(a.Row(i), b.Row(int(e.col))))
		}
	}
}
