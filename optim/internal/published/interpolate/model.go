package interpolate

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// curvatureReach is how many radii away a point may be to give curvature.
	curvatureReach = 10
	// mostCurvaturePoints keeps a large model as cheap as a linear one.
	mostCurvaturePoints = 20
)

// A Model of F is, for output i and a step s from the centre,
//
//	Jacobian[i]·s + Σₖ sizes[k, i]·(offsets[k]·s/radius)².
type Model struct {
	// Jacobian has one row for each output.
	Jacobian *mat.Dense
	// Curvature is nil if the model is linear.
	Curvature *Curvature
}

// Curvature is the second-order part of a Model.
type Curvature struct {
	radius         float64
	offsets, sizes *mat.Dense
}

// Fit returns the model that interpolates a complete set and up to n of the
// extra points, with Hessians of least Frobenius norm. With no extra points it
// is linear. Fit reports false if the arithmetic overflows. It uses up the set.
func (s *Set) Fit(extra iter.Seq[Point]) (Model, bool) {
	n := len(s.centre.X)
	wanted := min(n, mostCurvaturePoints)
	for p := range extra {
		offset := s.offsetWithin(p, max(curvatureReach, math.Sqrt(float64(n))))
		if offset != nil && !slices.ContainsFunc(s.offsets, func(v []float64) bool { return slices.Equal(v, offset) }) {
			s.add(offset, p)
		}
		if len(s.offsets) == n+2*wanted {
			break
		}
	}
	offsets, changes := stack(s.offsets), stack(s.changes)
	var inverse mat.Dense
	if inverse.Inverse(offsets.Slice(0, n, 0, n)) != nil {
		return Model{}, false
	}
	model, linear := Model{Jacobian: new(mat.Dense)}, stack(s.changes[:n])
	if len(s.offsets) > n {
		var kernel, sizes, curved mat.Dense
		kernel.Mul(offsets, offsets.T())
		kernel.MulElem(&kernel, &kernel)
		if probes := s.curvatureProbes(&kernel, &inverse, wanted); probes != nil {
			sizes.Product(probes.T(), probes, changes)
			curved.Mul(kernel.Slice(0, n, 0, len(s.offsets)), &sizes)
			linear.Sub(linear, &curved)
			model.Curvature = &Curvature{s.radius, offsets, &sizes}
		}
	}
	inverse.Scale(1/s.radius, &inverse)
	model.Jacobian.Mul(mat.DenseCopyOf(linear.T()), inverse.T()) // gonum is slow with two transposes
	sum := mat.Sum(model.Jacobian)
	return model, !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

// curvatureProbes returns combinations of the points that cancel on every
// linear function, and so measure curvature alone: one for each extra point
// that adds enough. They are orthonormal under the kernel (yᵀy′)², which is the
// Frobenius product of the Hessians that they measure.
func (s *Set) curvatureProbes(kernel, inverse *mat.Dense, wanted int) *mat.Dense {
	n := len(s.centre.X)
	var probes, images [][]float64
	for k := n; k < len(s.offsets) && len(probes) < wanted; k++ {
		probe := append(times(inverse.T(), s.offsets[k]), make([]float64, len(s.offsets)-n)...)
		probe[k] = -1
		for j, earlier := range probes {
			floats.AddScaled(probe, -floats.Dot(images[j], probe), earlier)
		}
		image := times(kernel, probe)
		length := math.Sqrt(floats.Dot(probe, image))
		if length >= leastPivot*floats.Norm(probe, 2) {
			floats.Scale(1/length, probe)
			floats.Scale(1/length, image)
			probes, images = append(probes, probe), append(images, image)
		}
	}
	if probes == nil {
		return nil
	}
	return stack(probes)
}

// Hessian returns the product with the Hessian of Σᵢ weightsᵢ·Fᵢ.
func (c *Curvature) Hessian(weights []float64) func(v []float64) []float64 {
	sizes := times(c.sizes, weights)
	floats.Scale(2/(c.radius*c.radius), sizes)
	return func(v []float64) []float64 {
		along := times(c.offsets, v)
		floats.Mul(along, sizes)
		return times(c.offsets.T(), along)
	}
}

func stack(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

func times(m mat.Matrix, v []float64) []float64 {
	var product mat.VecDense
	product.MulVec(m, mat.NewVecDense(len(v), v))
	return product.RawVector().Data
}
