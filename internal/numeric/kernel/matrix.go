package kernel

import "unsafe"

// A MatrixOf is stored row after row. Cols is a multiple of LanesOf its type.
type MatrixOf[T Float] struct {
	Data       []T
	Rows, Cols int
}

// A Matrix holds float64 values.
type Matrix = MatrixOf[float64]

// Resize gives m a new shape and unspecified contents. It allocates only to grow.
func (m *MatrixOf[T]) Resize(rows, cols int) {
	size := rows * cols
	if cap(m.Data) < size {
		m.Data = AlignedOf[T](size)
	}
	m.Data, m.Rows, m.Cols = m.Data[:size], rows, cols
}

// Row returns row i, in m's storage.
func (m MatrixOf[T]) Row(i int) []T { return m.Data[i*m.Cols : (i+1)*m.Cols] }

// Top returns the first rows of m, in its storage.
func (m MatrixOf[T]) Top(rows int) MatrixOf[T] {
	return MatrixOf[T]{m.Data[:rows*m.Cols], rows, m.Cols}
}

func (m MatrixOf[T]) valid() bool {
	return m.Rows > 0 && m.Cols > 0 && m.Cols%LanesOf[T]() == 0 && len(m.Data) >= m.Rows*m.Cols
}

// AlignedOf returns n zeros that start on a cache line, so that no vector
// straddles two.
func AlignedOf[T Float](n int) []T {
	data := make([]T, n+LanesOf[T]()-1)
	skip := int(-uintptr(unsafe.Pointer(&data[0])) % cacheLine / unsafe.Sizeof(data[0]))
	return data[skip : skip+n : skip+n]
}

// Aligned is AlignedOf float64.
func Aligned(n int) []float64 { return AlignedOf[float64](n) }

// StridedOf is a matrix whose entry (i, k) is Data[i*RowStep+k*ColStep], which
// makes a transpose free.
type StridedOf[T Float] struct {
	Data             []T
	RowStep, ColStep int
}

// Strided holds float64 values.
type Strided = StridedOf[float64]

// Multiply sets dst to a·b, where a has dst.Rows rows and b.Rows columns.
func Multiply[T Float](dst MatrixOf[T], a StridedOf[T], b MatrixOf[T]) {
	requireProduct(dst, a, b)
	kernelsOf[T]().multiply(dst, a, b, false)
}

// AddProduct is like Multiply but adds the product to dst.
func AddProduct[T Float](dst MatrixOf[T], a StridedOf[T], b MatrixOf[T]) {
	requireProduct(dst, a, b)
	kernelsOf[T]().multiply(dst, a, b, true)
}

func requireProduct[T Float](dst MatrixOf[T], a StridedOf[T], b MatrixOf[T]) {
	require(dst.valid() && b.valid() && dst.Cols == b.Cols && a.RowStep >= 0 && a.ColStep >= 0 &&
		(dst.Rows-1)*a.RowStep+(b.Rows-1)*a.ColStep < len(a.Data))
}

// AddDots adds a·bᵀ to dst, which has a.Rows rows of b.Rows entries. Each dot
// product is formed in T, but sums of many are kept in float64.
func AddDots[T Float](dst []float64, a, b MatrixOf[T]) {
	require(a.valid() && b.valid() && a.Cols == b.Cols && len(dst) >= a.Rows*b.Rows)
	kernelsOf[T]().addDots(dst, a, b)
}

// OuterOfColumns sets dst, which has a.Rows rows of b.Rows entries, to the outer
// product of one column of a and the same column of b. It works in scratch.
func OuterOfColumns(dst []float64, a, b Matrix, column int, scratch *Matrix) {
	require(a.valid() && b.valid() && a.Cols == b.Cols && len(dst) >= a.Rows*b.Rows && column >= 0 && column < a.Cols)
	scratch.Resize(1, Pad(b.Rows))
	gathered := scratch.Data[:b.Rows]
	for j := range gathered {
		gathered[j] = b.Data[j*b.Cols+column]
	}
	active.outer(dst[:a.Rows*b.Rows], Strided{Data: a.Data[column:], RowStep: a.Cols}, gathered)
}
