package surrogate

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// regress fits each column of targets to the columns of design by least squares,
// and overwrites it with its residual. The rows of spread have the coefficients'
// covariance as their inner products.
//
// The rows' weights span many orders of magnitude and the residuals are needed
// in all of them, so it orthogonalises twice. A faint ridge gives a direction
// that the design misses a coefficient of 0 and a huge variance.
func regress(design, targets *mat.Dense) (coefficients, spread *mat.Dense) {
	const ridge = 1e-12
	count, n := design.Dims()
	_, columns := targets.Dims()
	basis, triangle := mat.NewDense(n, count+n, nil), mat.NewTriDense(n, mat.Upper, nil)
	for j := range n {
		v := basis.RawRowView(j)
		mat.Col(v[:count], j, design)
		v[count+j] = ridge
		for range 2 {
			for i := range j {
				along := floats.Dot(basis.RawRowView(i), v)
				floats.AddScaled(v, -along, basis.RawRowView(i))
				triangle.SetTri(i, j, triangle.At(i, j)+along)
			}
		}
		triangle.SetTri(j, j, floats.Norm(v, 2))
		floats.Scale(1/triangle.At(j, j), v)
	}
	directions := basis.Slice(0, n, 0, count).(*mat.Dense)
	coefficients = mat.NewDense(n, columns, nil)
	var along mat.Dense
	for range 2 {
		along.Mul(directions, targets)
		blas64.Gemm(blas.Trans, blas.NoTrans, -1, directions.RawMatrix(), along.RawMatrix(), 1, targets.RawMatrix())
		coefficients.Add(coefficients, &along)
	}
	blas64.Trsm(blas.Left, blas.NoTrans, 1, triangle.RawTriangular(), coefficients.RawMatrix())
	lapack64.Trtri(triangle.RawTriangular())
	return coefficients, mat.DenseCopyOf(triangle)
}

// explain subtracts from one column of a table the share, from 0 to 1, of
// another that leaves the least, and returns that share.
func explain(table *mat.Dense, column, by int) float64 {
	count, _ := table.Dims()
	var cross, own float64
	for k := range count {
		row := table.RawRowView(k)
		cross, own = cross+row[column]*row[by], own+row[by]*row[by]
	}
	if !(cross > 0) {
		return 0
	}
	share := min(cross/own, 1)
	for k := range count {
		row := table.RawRowView(k)
		row[column] -= share * row[by]
	}
	return share
}
