package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSparseProducts(t *testing.T) {
	inBothTypes(t, testSparseProducts[float64], testSparseProducts[float32])
}

func testSparseProducts[T Float](t *testing.T, random *rand.Rand) {
	eachShape(LanesOf[T](), func(m, k, cols int) {
		var rowOf, colOf []int32
		for _, at := range random.Perm(m * k)[:random.IntN(m*k+1)] {
			rowOf, colOf = append(rowOf, int32(at/k)), append(colOf, int32(at%k))
		}
		// The products take the pattern's rows from first on, and leave out its last.
		first, add := random.IntN(m), random.IntN(2) == 0
		rows := max(m-first-1, 1)
		p, a := NewPattern(m, rowOf, colOf).From(first), integers[T](random, len(rowOf))
		b, left := MatrixOf[T]{integers[T](random, k*cols), k, cols}, MatrixOf[T]{integers[T](random, rows*cols), rows, cols}
		product, dots := integers[T](random, rows*cols+margin), integers[float64](random, len(a)+margin)
		wantProduct, wantDots := slices.Clone(product), slices.Clone(dots)
		if !add {
			clear(wantProduct[:rows*cols])
		}
		for place, factor := range a {
			row := int(rowOf[place]) - first
			for n := 0; row >= 0 && row < rows && n < cols; n++ {
				wantProduct[row*cols+n] += factor * b.Row(int(colOf[place]))[n]
				wantDots[place] += float64(left.Row(row)[n] * b.Row(int(colOf[place]))[n])
			}
		}
		MultiplySparse(MatrixOf[T]{product, rows, cols}, p, a, b, add)
		if AddSparseDots(dots, p, left, b); !slices.Equal(product, wantProduct) || !slices.Equal(dots, wantDots) {
			t.Fatalf("%d×%d by %d columns, with %d entries: the product or the dots are wrong", m, k, cols, len(a))
		}
	})
}
