package training

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/crease/crease/internal/kernel"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

// condensed returns a few rows that stand in for the Data, if there are such: a
// linear model's squared loss depends only on the means and covariances.
func (t *Trainer) condensed() (nn.Data, bool) {
	const leastSaving, mostInputs = 8, 1000
	inputs := len(t.Data.Inputs)
	if !losses.IsQuadratic(t.Loss) || t.Data.Offsets != nil || t.Data.Sparse != nil || t.Network.Layers() > 1 || inputs > mostInputs || len(t.Data.Targets) < leastSaving*(inputs+2) {
		return nn.Data{}, false
	}
	if t.summary.Targets == nil {
		columns := withMoments(moments(slices.Concat(t.Data.Inputs, [][]float64{t.Data.Targets}, t.Data.MoreTargets), t.Data.Weights))
		t.summary = nn.Data{Inputs: columns[:inputs], Targets: columns[inputs], MoreTargets: columns[inputs+1:]}
	}
	// Squares that overflow are for the real rows to report.
	return t.summary, !floats.HasNaN(t.summary.Targets)
}

// moments returns the weighted means of the columns and their covariance matrix.
func moments(columns [][]float64, weights []float64) (means, covariance []float64) {
	const tileRows, bandRows = 256, 24
	n, rows := len(columns), len(columns[0])
	total := float64(rows)
	if weights != nil {
		total = floats.Sum(weights)
	}
	for _, column := range columns {
		if weights == nil {
			means = append(means, floats.Sum(column)/total)
		} else {
			means = append(means, floats.Dot(column, weights)/total)
		}
	}
	// Band k holds the products of its columns with those up to its last: the
	// lower triangle, and a little more.
	var bands [][]float64
	for first := 0; first < n; first += bandRows {
		end := min(first+bandRows, n)
		bands = append(bands, make([]float64, (end-first)*end))
	}
	var tile kernel.Matrix
	for first := 0; first < rows; first += tileRows {
		centreTile(&tile, columns, means, weights, first, min(first+tileRows, rows))
		for k, band := range bands {
			top := tile.Top(min((k+1)*bandRows, n))
			own := kernel.Matrix{Data: top.Data[k*bandRows*top.Cols:], Rows: top.Rows - k*bandRows, Cols: top.Cols}
			kernel.AddDots(band, own, top)
		}
	}
	covariance = make([]float64, n*n)
	for i := range n {
		width := min((i/bandRows+1)*bandRows, n)
		for j, product := range bands[i/bandRows][i%bandRows*width:][:i+1] {
			covariance[i*n+j], covariance[j*n+i] = product/total, product/total
		}
	}
	return means, covariance
}

// centreTile fills the tile with some rows' deviations from the means, times the
// roots of their weights.
func centreTile(tile *kernel.Matrix, columns [][]float64, means, weights []float64, first, end int) {
	tile.Resize(len(columns)+1, kernel.Pad(end-first))
	roots := tile.Row(len(columns))
	for i := 0; weights != nil && i < end-first; i++ {
		roots[i] = math.Sqrt(weights[first+i])
	}
	for j, column := range columns {
		row := tile.Row(j)
		if len(row) == end-first {
			kernel.Fill(row, means[j])
			kernel.Sub(row, column[first:end], row)
		} else {
			clear(row[copy(row, column[first:end]):])
			floats.AddConst(-means[j], row[:end-first])
		}
		if weights != nil {
			kernel.Mul(row, row, roots)
		}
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
