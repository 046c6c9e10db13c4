package interpolate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func sample(x []float64) Point {
	return Point{x, []float64{math.Sin(x[0]) * x[1], math.Exp(x[2]) - x[0]*x[0]}}
}

func TestModelInterpolatesItsPoints(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		centre, radius := sample([]float64{1, 2, 0}), math.Pow(10, -3*random.Float64())
		near := func() Point {
			return sample(floats.AddScaledTo(make([]float64, 3), centre.X, radius, []float64{random.Float64(), random.Float64(), random.Float64()}))
		}
		set, points := NewSet(centre, radius), []Point{near()}
		set.Offer(points[0])
		set.Offer(points[0])
		set.Offer(sample([]float64{9, 9, 9}))
		for _, x := range set.Missing(-1) {
			points = append(points, sample(x))
			set.Offer(sample(x))
		}
		if len(points) != 3 || !set.Complete() {
			t.Fatalf("%d points, complete: %t", len(points), set.Complete())
		}
		points = append(points, near(), near())
		model, ok := set.Fit(slices.Values(points))
		if !ok || model.Curvature == nil {
			t.Fatal("no quadratic model")
		}
		for _, p := range points {
			step := floats.SubTo(make([]float64, 3), p.X, centre.X)
			for i, weights := range [][]float64{{1, 0}, {0, 1}} {
				got := centre.F[i] + floats.Dot(model.Jacobian.RawRowView(i), step) + floats.Dot(model.Curvature.Hessian(weights)(step), step)/2
				if math.Abs(got-p.F[i]) > 1e-9*radius {
					t.Fatalf("radius %g: the model gives %v at %v, want %v", radius, got, p.X, p.F[i])
				}
			}
		}
	}
}

func TestTrustRegionStep(t *testing.T) {
	for _, c := range []struct{ diagonal, gradient, want []float64 }{
		{[]float64{2, 10}, []float64{2, -5}, []float64{-1, 0.5}},
		{[]float64{0, 0}, []float64{6, -8}, []float64{-3, 4}},
		{[]float64{-1, 1}, []float64{1, 0}, []float64{-5, 0}},
	} {
		hessian := func(v []float64) []float64 { return floats.MulTo(make([]float64, 2), c.diagonal, v) }
		if got := TrustRegionStep(c.gradient, hessian, 5); !floats.EqualApprox(got, c.want, 1e-12) {
			t.Errorf("%v: got %v", c, got)
		}
	}
}
