package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestKinksOfAnyLength(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		draw := func(n int, from ...float64) (values []float64) {
			for range n {
				values = append(values, from[random.IntN(len(from))])
			}
			return values
		}
		same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
		for n := range 11 * Lanes {
			v, x := draw(n+margin, -3, -1, 0, 0.5, 2, math.NaN()), draw(n, -2, math.Copysign(0, -1), 0, 5e-324, 1)
			sizes := draw(n, 0, 1, 2.5, math.Inf(1))
			sloped, shrunk, stopped := slices.Clone(v), slices.Clone(v), slices.Clone(v)
			wantSloped, wantShrunk, wantStopped := slices.Clone(v), slices.Clone(v), slices.Clone(v)
			for i := range x {
				if x[i] == 0 {
					wantShrunk[i] = math.Copysign(max(math.Abs(v[i])-sizes[i], 0), v[i])
					continue
				}
				wantSloped[i] += math.Copysign(sizes[i], x[i])
				if sizes[i] > 0 && math.Signbit(v[i]) != (x[i] < 0) {
					wantStopped[i] = 0
				}
			}
			AddAbsSlopes(sloped[:n], v[:n], x, sizes)
			ShrinkAtKinks(shrunk[:n], x, sizes)
			StopAtKinks(stopped[:n], x, sizes)
			got, want := slices.Concat(sloped, shrunk, stopped), slices.Concat(wantSloped, wantShrunk, wantStopped)
			if !slices.EqualFunc(got, want, same) {
				t.Fatalf("for v = %v, x = %v and sizes %v, got\n%v, want\n%v", v, x, sizes, got, want)
			}
		}
	})
}

func TestAdamStepsOfAnyLength(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for n := range 11 * Lanes {
			draw := func() (values []float64) {
				for range n {
					values = append(values, random.ExpFloat64()*float64(random.IntN(3)))
				}
				return values
			}
			x, mean, long, squares, rates, floors := draw(), draw(), draw(), draw(), draw(), slices.Repeat([]float64{0.1}, n)
			want, slopes, sizes := slices.Clone(x), make([]float64, n), make([]float64, n)
			for i := range x {
				want[i] -= float64(rates[i] / (math.Sqrt(squares[i]) + 0.1) * map[bool]float64{true: long[i], false: mean[i]}[x[i] == 0])
			}
			blended, blendedSquares := slices.Clone(x), slices.Clone(x)
			Blend(blended, mean, floors)
			BlendSquares(blendedSquares, mean, floors)
			for i, v := range mean {
				if math.Abs(blended[i]-0.9*x[i]-0.1*v)+math.Abs(blendedSquares[i]-0.9*x[i]-0.1*v*v) > 1e-13 {
					t.Fatalf("blending %v into %v gives %v, and its square %v", v, x[i], blended[i], blendedSquares[i])
				}
			}
			AdamSizes(sizes, squares, floors, rates)
			ReplaceAtKinks(slopes, mean, x, long)
			if StepAgainst(x, slopes, sizes); !slices.Equal(x, want) {
				t.Fatalf("got %v, want %v", x, want)
			}
		}
	})
}
