package training

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/crease/crease/internal/numeric/finite"
	"github.com/crease/crease/internal/numeric/kernel"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

// condensed returns a few rows that stand in for the Data, if there are such: a
// linear model's squared loss depends only on the means and covariances.
func (t *Trainer) condensed() (nn.Data, bool) {
	const leastSaving, mostInputs = 8, 1000
	inputs := len(t.Data.Inputs)
	if !losses.IsQuadratic(t.Loss) || t.Data.Offsets != nil || t.Data.Sparse != nil || !t.Network.Linear() || inputs > mostInputs || len(t.Data.Targets) < leastSaving*(inputs+2) {
		return nn.Data{}, false
	}
	if t.summary.Targets == nil && !t.overflows {
		means, covariance := t.covariance()
		// Squares that are not finite are for the real rows to report.
		if t.overflows = !finite.All(covariance); !t.overflows {
			columns := withMoments(means, covariance)
			t.summary = nn.Data{Inputs: columns[:inputs], Targets: columns[inputs], MoreTargets: columns[inputs+1:]}
		}
	}
	return t.summary, !t.overflows
}

// moments returns the weighted means of the columns and their covariance matrix.
// It reads the columns once, as deviations from the means of a sample, which are
// near enough that the correction loses no digits.
func moments(columns [][]float64, weights []float64) (means, covariance []float64) {
	const tileRows, bandRows = 480, 6
	n, rows := len(columns), len(columns[0])
	means = sampleMeans(columns, weights)
	// Band k holds the products of its rows of the tile with those up to its last:
	// the lower triangle, and a little more.
	var bands [][]float64
	for first := 0; first <= n; first += bandRows {
		end := min(first+bandRows, n+1)
		bands = append(bands, make([]float64, (end-first)*end))
	}
	var tile kernel.Matrix
	for first := 0; first < rows; first += tileRows {
		centreTile(&tile, columns, means, weights, first, min(first+tileRows, rows))
		for k, band := range bands {
			top := tile.Top(min((k+1)*bandRows, n+1))
			own := kernel.Matrix{Data: top.Data[k*bandRows*top.Cols:], Rows: top.Rows - k*bandRows, Cols: top.Cols}
			kernel.AddDots(band, own, top)
		}
	}
	products := func(i int) []float64 {
		return bands[i/bandRows][i%bandRows*min((i/bandRows+1)*bandRows, n+1):][:i+1]
	}
	total, shifts := products(n)[n], products(n)[:n]
	floats.Scale(1/total, shifts)
	floats.Add(means, shifts)
	covariance = make([]float64, n*n)
	for i := range n {
		for j, product := range products(i) {
			entry := product/total - shifts[i]*shifts[j]
			covariance[i*n+j], covariance[j*n+i] = entry, entry
		}
		covariance[i*n+i] = max(covariance[i*n+i], 0)
	}
	return means, covariance
}

// sampleMeans returns the columns' means over some evenly spaced rows. Weights could
// make any sample miss what counts, so with them it takes every row.
func sampleMeans(columns [][]float64, weights []float64) []float64 {
	const sampleRows = 32
	means := make([]float64, len(columns))
	for j, column := range columns {
		if weights != nil {
			means[j] = kernel.Dot(column, weights) / floats.Sum(weights)
			continue
		}
		for k := range sampleRows {
			means[j] += (column[k*len(column)/sampleRows] - column[0]) / sampleRows
		}
		means[j] += column[0]
	}
	return means
}

// centreTile fills the tile with some rows' deviations from the means, times the
// roots of their weights, and then with those roots.
func centreTile(tile *kernel.Matrix, columns [][]float64, means, weights []float64, first, end int) {
	tile.Resize(len(columns)+1, kernel.Pad(end-first))
	roots, count := tile.Row(len(columns)), end-first
	kernel.Fill(roots[:count], 1)
	clear(roots[count:])
	for j, column := range columns {
		kernel.AddScaledTo(tile.Row(j)[:count], column[first:end], -means[j], roots[:count])
		clear(tile.Row(j)[count:])
	}
	if weights == nil {
		return
	}
	for i, weight := range weights[first:end] {
		roots[i] = math.Sqrt(weight)
	}
	for j := range columns {
		kernel.Mul(tile.Row(j), tile.Row(j), roots)
	}
}

// withMoments returns columns that have the given means and covariance matrix,
// in one more row than its rank. It overwrites the matrix.
func withMoments(means, covariance []float64) [][]float64 {
	n := len(means)
	// As correlations, columns of any magnitude count alike towards the rank.
	deviations := make([]float64, n)
	for j := range n {
		deviations[j] = cmp.Or(math.Sqrt(covariance[j*n+j]), 1)
	}
	for k := range covariance {
		covariance[k] /= deviations[k/n] * deviations[k%n]
	}
	order := make([]int, n)
	matrix := blas64.Symmetric{N: n, Stride: n, Uplo: blas.Upper, Data: covariance}
	factor, rank, _ := lapack64.Pstrf(matrix, order, -1, make([]float64, 2*n))

	// Each column of the factor is reflected into the plane of zero sums, which
	// keeps all inner products.
	root := math.Sqrt(float64(rank + 1))
	columns := make([][]float64, n)
	for place, j := range order {
		column := make([]float64, rank+1)
		for i := range min(place+1, rank) {
			column[i] = factor.Data[i*n+place]
		}
		sum := floats.Sum(column)
		floats.AddConst(-sum*(1-1/root)/float64(max(rank, 1)), column)
		column[rank] = -sum / root
		floats.Scale(root*deviations[j], column)
		floats.AddConst(means[j], column)
		columns[j] = column
	}
	return columns
}
