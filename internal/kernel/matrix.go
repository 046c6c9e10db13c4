package kernel

import "unsafe"

// A Matrix is stored row after row. Cols is a multiple of Lanes.
type Matrix struct {
	Data       []float64
	Rows, Cols int
}

// Resize gives m a new shape and unspecified contents. It allocates only to grow.
func (m *Matrix) Resize(rows, cols int) {
	size := rows * cols
	if cap(m.Data) < size {
		m.Data = Aligned(size)
	}
	m.Data, m.Rows, m.Cols = m.Data[:size], rows, cols
}

// Row returns row i, in m's storage.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Cols : (i+1)*m.Cols] }

// Top returns the first rows of m, in its storage.
func (m Matrix) Top(rows int) Matrix { return Matrix{m.Data[:rows*m.Cols], rows, m.Cols} }

func (m Matrix) valid() bool {
	return m.Rows > 0 && m.Cols > 0 && m.Cols%Lanes == 0 && len(m.Data) >= m.Rows*m.Cols
}

// Aligned returns n zeros that start on a cache line, so that no vector
// straddles two.
func Aligned(n int) []float64 {
	data := make([]float64, n+Lanes-1)
	skip := int(-uintptr(unsafe.Pointer(&data[0])) / 8 % Lanes)
	return data[skip : skip+n : skip+n]
}

// Strided is a matrix whose entry (i, k) is Data[i*RowStep+k*ColStep], which
// makes a transpose free.
type Strided struct {
	Data             []float64
	RowStep, ColStep int
}

// Multiply sets dst to a·b, where a has dst.Rows rows and b.Rows columns.
func Multiply(dst Matrix, a Strided, b Matrix) {
	requireProduct(dst, a, b)
	active.multiply(dst, a, b, false)
}

// AddProduct is like Multiply but adds the product to dst.
func AddProduct(dst Matrix, a Strided, b Matrix) {
	requireProduct(dst, a, b)
	active.multiply(dst, a, b, true)
}

func requireProduct(dst Matrix, a Strided, b Matrix) {
	require(dst.valid() && b.valid() && dst.Cols == b.Cols && a.RowStep >= 0 && a.ColStep >= 0 &&
		(dst.Rows-1)*a.RowStep+(b.Rows-1)*a.ColStep < len(a.Data))
}

// AddDots adds a·bᵀ to dst, which has a.Rows rows of b.Rows entries.
func AddDots(dst []float64, a, b Matrix) {
	require(a.valid() && b.valid() && a.Cols == b.Cols && len(dst) >= a.Rows*b.Rows)
	active.addDots(dst, a, b)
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
