package bundle

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Subspace is the affine subspace on which the tangent planes of a bundle
// agree: the bundle's estimate of the manifold of kinks.
type Subspace struct {
	// Point is its point nearest to the centre.
	Point []float64
	// Tangents holds an orthonormal basis of its directions, one to a row. It
	// is nil if the subspace is a single point.
	Tangents *mat.Dense
}

// Active returns the subspace on which the tangent planes of f + η‖·‖²/2 at the
// samples agree, where η is the convexity added. It reports false if their
// gradients are affinely dependent.
func Active(samples []*Sample, centre *Sample, convexity float64) (Subspace, bool) {
	n, kinks := len(centre.X), len(samples)-1
	slopes, drops := make([][]float64, kinks+1), make([]float64, kinks+1)
	for j, s := range samples {
		offset := floats.SubTo(make([]float64, n), s.X, centre.X)
		drops[j] = s.Shortfall(centre) + convexity/2*floats.Dot(offset, offset)
		slopes[j] = floats.AddScaledTo(offset, s.Gradient, convexity, offset)
	}
	for j := 1; j <= kinks; j++ {
		floats.Sub(slopes[j], slopes[0])
		drops[j] -= drops[0]
	}
	subspace, ok := solutions(n, slopes[1:], drops[1:])
	if ok {
		floats.Add(subspace.Point, centre.X)
	}
	return subspace, ok
}

// solutions returns the solutions of normals·x = values in n variables, with the
// shortest as the Point. It reports false if the normals are dependent.
func solutions(n int, normals [][]float64, values []float64) (Subspace, bool) {
	subspace, kinks := Subspace{Point: make([]float64, n)}, len(normals)
	if kinks > n {
		return subspace, false
	}
	if kinks == 0 {
		subspace.Tangents = scaledIdentity(n, 1)
		return subspace, true
	}
	columns := mat.NewDense(n, kinks, nil)
	for j, normal := range normals {
		columns.SetCol(j, normal)
	}
	var qr mat.QR
	qr.Factorize(columns)
	if qr.SolveVecTo(mat.NewVecDense(n, subspace.Point), true, mat.NewVecDense(kinks, values)) != nil {
		return subspace, false
	}
	if kinks < n {
		var axes mat.Dense
		qr.QTo(&axes)
		subspace.Tangents = mat.DenseCopyOf(axes.Slice(0, n, kinks, n).T())
	}
	return subspace, true
}
