package optim_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim"
	"github.com/crease/crease/piecewise"
)

// A plantedProblem is convex, and built around a point whose multipliers are
// chosen first, so that its minimum is known without solving anything.
type plantedProblem struct {
	optim.Problem
	rng       *rand.Rand
	minimiser []float64
	// subgradient is that of all but φ, whose linear part cancels it.
	subgradient []float64
}

// coarseNumbers are few, so that zeros, ties and dependent rows are common.
func coarseNumbers(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = float64(rng.IntN(5)-2) * float64(rng.IntN(2)) * 0.7
	}
	return v
}

func plantProblem(seed uint64) *plantedProblem {
	rng := rand.New(rand.NewPCG(seed, 2))
	n := 1 + rng.IntN(12)
	p := &plantedProblem{rng: rng, minimiser: coarseNumbers(rng, n), subgradient: make([]float64, n)}
	p.Penalty = p.plantBlocks(p.subgradient, p.minimiser, rng.IntN(2*n))
	if seed%4 == 1 {
		p.plantFusedLasso()
	}
	outputs := 1 + rng.IntN(3*n)
	z, weights := coarseNumbers(rng, outputs), make([]float64, outputs)
	p.H = p.plantBlocks(weights, z, 1+rng.IntN(outputs))
	rows, targets := make([][]float64, outputs), make([]float64, outputs)
	for i := range rows {
		rows[i] = coarseNumbers(rng, n)
		targets[i] = floats.Dot(rows[i], p.minimiser) - z[i]
		floats.AddScaled(p.subgradient, weights[i], rows[i])
	}
	p.F = affineMap(rows, targets)
	if seed%3 == 0 {
		p.plantBounds()
	}
	p.Phi = func(grad, x []float64) (value float64, _ error) {
		for i := range x {
			shift := x[i] - p.minimiser[i]
			value += shift*shift*(0.1+shift*shift) - p.subgradient[i]*shift
			grad[i] = shift*(0.2+4*shift*shift) - p.subgradient[i]
		}
		return value, nil
	}
	return p
}

// plantBlocks returns random blocks, and adds to subgradient one from the
// relative interior of each one's subdifferential at z.
func (p *plantedProblem) plantBlocks(subgradient, z []float64, count int) (f piecewise.Function) {
	norm := piecewise.Radial{Profile: piecewise.Norm{}}
	for range count {
		size := 1 + p.rng.IntN(min(len(z), 4))
		b := piecewise.Block{Index: p.rng.Perm(len(z))[:size], Weight: 0.1 + p.rng.Float64()}
		b.Selection = []piecewise.Selection{norm, norm, piecewise.Largest{}, piecewise.LargestMagnitude{}}[p.rng.IntN(4)]
		if size == 2 && p.rng.IntN(2) == 0 {
			b.Selection = piecewise.Distance{}
		}
		f = append(f, b)
		if b.Selection == norm && floats.Norm(b.Gather(nil, z), 2) == 0 {
			for _, i := range b.Index {
				subgradient[i] += b.Weight * 0.9 * (p.rng.Float64() - 0.5)
			}
			continue
		}
		piecewise.Function{b}.AddSubgradient(subgradient, z)
	}
	return f
}

// plantFusedLasso replaces the Penalty by ties that form a tree, mostly a chain,
// and absolute values of most variables.
func (p *plantedProblem) plantFusedLasso() {
	p.Penalty = nil
	clear(p.subgradient)
	slope := func(z float64) float64 {
		if z == 0 {
			return 1.8*p.rng.Float64() - 0.9
		}
		return math.Copysign(1, z)
	}
	for i := range p.minimiser {
		if j := max(i-1-p.rng.IntN(5)/4, 0); j != i {
			if p.rng.IntN(3) > 0 {
				p.minimiser[i] = p.minimiser[j]
			}
			flow := slope(p.minimiser[i] - p.minimiser[j])
			p.subgradient[i], p.subgradient[j] = p.subgradient[i]+flow, p.subgradient[j]-flow
			p.Penalty = append(p.Penalty, piecewise.Block{Selection: piecewise.Distance{}, Index: []int{i, j}, Weight: 1})
		}
		if p.rng.IntN(4) > 0 {
			p.subgradient[i] += slope(p.minimiser[i]) / 2
			p.Penalty = append(p.Penalty, piecewise.Block{Selection: piecewise.Radial{Profile: piecewise.Norm{}}, Index: []int{i}, Weight: 0.5})
		}
	}
}

func (p *plantedProblem) plantBounds() {
	p.Lower, p.Upper = slices.Clone(p.minimiser), slices.Clone(p.minimiser)
	for i := range p.minimiser {
		switch p.rng.IntN(5) {
		case 0: // fixed
		case 1:
			p.Upper[i], p.subgradient[i] = math.Inf(1), p.subgradient[i]-1
		case 2:
			p.Lower[i], p.subgradient[i] = p.Lower[i]-2, p.subgradient[i]+1
		default:
			p.Lower[i], p.Upper[i] = p.Lower[i]-1, p.Upper[i]+3
		}
	}
}

func TestModelRouteConvergesOnCurvedKinks(t *testing.T) {
	for seed := range uint64(400) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p := plantProblem(seed)
			// F of x + sin(x)/2 is no longer affine, nor f convex.
			affine, n := *p.F, len(p.minimiser)
			p.F.Eval = func(ctx context.Context, z, x []float64) error {
				bent := slices.Clone(x)
				for i := range bent {
					bent[i] += math.Sin(x[i]) / 2
				}
				return affine.Eval(ctx, z, bent)
			}
			p.F.Jacobian = func(values, x []float64) error {
				err := affine.Jacobian(values, x)
				for k := range values {
					values[k] *= 1 + math.Cos(x[k%n])/2
				}
				return err
			}
			got := convergeByMS(t, p.Problem, coarseNumbers(p.rng, n), 0)
			for range 20 {
				x := floats.AddScaledTo(make([]float64, n), got.X, 1e-7, coarseNumbers(p.rng, n))
				for i := range p.Lower {
					x[i] = min(max(x[i], p.Lower[i]), p.Upper[i])
				}
				if fall := got.Objective - objectiveByHand(t, p.Problem, x); fall > 1e-11 {
					t.Fatalf("f is lower by %g within 1e-7 of the end", fall)
				}
			}
		})
	}
}

func TestModelRouteFindsPlantedMinima(t *testing.T) {
	for seed := range uint64(400) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p := plantProblem(seed)
			phi := p.Phi
			p.Phi = func(grad, x []float64) (float64, error) {
				for i := range p.Lower {
					if x[i] < p.Lower[i] || x[i] > p.Upper[i] {
						t.Fatalf("x[%d] = %v is outside [%v, %v]", i, x[i], p.Lower[i], p.Upper[i])
					}
				}
				return phi(grad, x)
			}
			got := convergeByMS(t, p.Problem, coarseNumbers(p.rng, len(p.minimiser)), 0)
			if want := objectiveByHand(t, p.Problem, p.minimiser); math.Abs(got.Objective-want) > 1e-9*max(1, math.Abs(want)) {
				t.Errorf("f = %v, want %v", got.Objective, want)
			}
			for _, b := range p.Penalty {
				_, radial := b.Selection.(piecewise.Radial)
				_, fused := b.Selection.(piecewise.Distance)
				value := b.Selection.Value(b.Gather(nil, got.X))
				if (radial || fused) && b.Selection.Value(b.Gather(nil, p.minimiser)) == 0 && value != 0 {
					t.Errorf("a %T block of %v is %g, want exactly 0", b.Selection, b.Index, value)
				}
			}
		})
	}
}
