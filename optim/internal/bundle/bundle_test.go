package bundle

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// cone samples piece j of maxⱼ (gⱼᵀx + ‖x‖²), whose k slopes add up to zero, at a
// random point about that far from its minimiser 0.
func cone(random *rand.Rand, n, k, j int, distance float64) *Sample {
	s := &Sample{X: make([]float64, n), Gradient: make([]float64, n)}
	for i := range n {
		s.X[i] = distance * random.NormFloat64()
		if i < k {
			s.Gradient[i] = -1 / float64(k)
		}
	}
	s.Gradient[j]++
	s.Value = floats.Dot(s.Gradient, s.X) + floats.Dot(s.X, s.X)
	floats.AddScaled(s.Gradient, 2, s.X)
	return s
}

func coneSamples(random *rand.Rand, n, k, count int, distance float64) []*Sample {
	samples := make([]*Sample, count)
	for j := range samples {
		samples[j] = cone(random, n, k, j%k, distance)
	}
	return samples
}

func TestInitialTakesOneSampleOfEachPieceAndNewtonSquaresTheError(t *testing.T) {
	const n, distance = 12, 1e-4
	for k := 2; k <= n; k++ {
		c := Initial(coneSamples(rand.New(rand.NewPCG(1, uint64(k))), n, k, 3*k, distance), distance)
		if len(c.Samples) != k || c.Theta() > 20*distance {
			t.Fatalf("k = %d: chose %d samples with Θ = %g", k, len(c.Samples), c.Theta())
		}
		model, err := c.SecondOrder(func([]float64) (*mat.SymDense, error) {
			return mat.NewSymDense(n, scaledIdentity(n, 2).RawMatrix().Data), nil
		})
		subspace, ok := Active(c.Samples, c.Samples[0], 0.5)
		if err != nil || !ok {
			t.Fatal(err, ok)
		}
		for _, l := range []*Lagrangian{model, c.FirstOrder(2)} {
			if off := floats.Norm(l.Newton(subspace), 2); off > 100*distance*distance {
				t.Errorf("k = %d: the Newton point is %g from the minimiser", k, off)
			}
		}
	}
}

func TestExchangeMatchesTryingEverySample(t *testing.T) {
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 2))
		k := 1 + random.IntN(12)
		c, entering := Certify(coneSamples(random, 14, k, k, 1e-3)...), cone(random, 14, k, random.IntN(k), 1e-4)
		least := math.Inf(1)
		for j := range k {
			least = min(least, Certify(slices.Replace(slices.Clone(c.Samples), j, j+1, entering)...).Theta())
		}
		if got := c.Exchange(entering); math.Abs(got.Theta()-least) > 1e-14 || !slices.Contains(got.Samples, entering) {
			t.Errorf("seed %d: Θ = %g, want %g", seed, got.Theta(), least)
		}
	}
}

func TestTightestPrefersNearSamplesToCancellingOnes(t *testing.T) {
	centre := &Sample{X: []float64{0}, Gradient: []float64{0.01}}
	far, near := &Sample{X: []float64{-3}, Gradient: []float64{-1}}, &Sample{X: []float64{-1e-5}, Gradient: []float64{-1}}
	if got := Tightest([]*Sample{far}, centre).Measure(centre); got != 0.01 {
		t.Errorf("with the far sample the measure is %g", got)
	}
	if got := Tightest([]*Sample{far, near}, centre).Measure(centre); math.Abs(got-1e-5) > 1e-15 {
		t.Errorf("with the near sample the measure is %g", got)
	}
}

func TestBlendMixesTangentPlanes(t *testing.T) {
	samples := coneSamples(rand.New(rand.NewPCG(3, 3)), 4, 3, 3, 1)
	a, b, at := samples[0], samples[1], samples[2]
	if got, want := Blend(a, b, 0.3).Shortfall(at), 0.3*a.Shortfall(at)+0.7*b.Shortfall(at); math.Abs(got-want) > 1e-13 {
		t.Errorf("got %g, want %g", got, want)
	}
}

func TestNonconvexityOfAParabola(t *testing.T) {
	for curvature, want := range map[float64]float64{-3: 3, 0: 0, 2: 0} {
		at := func(x float64) *Sample {
			return &Sample{X: []float64{x}, Gradient: []float64{curvature * x}, Value: curvature * x * x / 2}
		}
		if got := Nonconvexity([]*Sample{at(1), at(2)}, at(2)); math.Abs(got-want) > 1e-9 {
			t.Errorf("curvature %g: got %g, want %g", curvature, got, want)
		}
	}
}
