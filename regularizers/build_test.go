package regularizers

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/piecewise"
)

// fixed is a user's regularizer that never reads the layout.
type fixed piecewise.Function

func (fixed) Name() string { return "fixed" }

func (f fixed) Penalty(_ Layout, lambda float64) (piecewise.Function, error) {
	return piecewise.Scale(lambda, piecewise.Function(f)), nil
}

// absoluteSum is |Σz|, whose proximal map moves a component that was zero.
type absoluteSum struct{}

func (absoluteSum) Value(z []float64) float64 { return math.Abs(floats.Sum(z)) }

func (absoluteSum) Pieces(int) int { return 2 }

func (absoluteSum) Piece(grad []float64, j int, z []float64) float64 {
	sign := float64(1 - 2*j)
	for k := range grad {
		grad[k] = sign
	}
	return sign * floats.Sum(z)
}

func (absoluteSum) Prox(z []float64, step float64) {
	floats.AddConst(-max(-step, min(step, floats.Sum(z)/float64(len(z)))), z)
}

func oneBlock(s piecewise.Selection, index ...int) fixed {
	return fixed{{Selection: s, Index: index, Weight: 1}}
}

func TestBuildExemptsWeightsFromAnyRegularizer(t *testing.T) {
	layout := network
	layout.Factors = []float64{1, 1, 0, 0, 1, 1, 1, 1, 1, 1} // the last bias is left out
	euclidean := piecewise.Radial{Profile: piecewise.Norm{}}
	for name, c := range map[string]struct {
		Regularizer
		formula func(w []float64) float64
	}{
		"singles":    {fixed(piecewise.L1(11)), func(w []float64) float64 { return floats.Norm(w[:2], 1) + floats.Norm(w[4:], 1) }},
		"group":      {oneBlock(euclidean, 1, 2, 3, 4), func(w []float64) float64 { return math.Hypot(w[1], w[4]) }},
		"largest":    {oneBlock(piecewise.LargestMagnitude{}, 0, 2, 5), func(w []float64) float64 { return max(math.Abs(w[0]), math.Abs(w[5])) }},
		"distances":  {Sum(oneBlock(piecewise.Distance{}, 0, 2), oneBlock(piecewise.Distance{}, 1, 5)), func(w []float64) float64 { return math.Abs(w[1] - w[5]) }},
		"own":        {oneBlock(absoluteSum{}, 0, 2, 3, 4), func(w []float64) float64 { return math.Abs(w[0] + w[4]) }},
		"all exempt": {oneBlock(absoluteSum{}, 2, 3), func([]float64) float64 { return 0 }},
		"combined":   {Scaled(OnLayers(fixed(piecewise.L1(11)), 1), 3), func(w []float64) float64 { return 3 * floats.Norm(w[8:10], 1) }},
	} {
		t.Run(name, func(t *testing.T) {
			h, err := Build(c.Regularizer, layout, strength)
			if err != nil {
				t.Fatal(err)
			}
			prox, err := piecewise.Proximal(h)
			if err != nil {
				t.Fatal(err)
			}
			formula := func(w []float64) float64 { return strength * c.formula(w) }
			random := rand.New(rand.NewPCG(1, 2))
			for range 4 {
				checkValue(t, h, formula, draw(random, 0.2))
				checkPieceGradients(t, h, draw(random, 0))
				checkProx(t, random, prox, formula, draw(random, 0.1), math.Exp(random.NormFloat64()))
			}
			checkSolversAgree(t, random, h)
		})
	}
}

func TestBuildClaimsNoProximalMapThatASelectionLacks(t *testing.T) {
	h, err := Build(oneBlock(struct{ piecewise.Selection }{absoluteSum{}}, 0, 1), Layout{Widths: []int{2, 1}, Factors: []float64{0, 1}}, 1)
	if err != nil || h.Value([]float64{5, -2, 0}) != 2 {
		t.Fatalf("penalty %v, error %v", h, err)
	}
	if _, err := piecewise.Proximal(h); err == nil {
		t.Error("it has a proximal map")
	}
}

func TestBuildLeavesTheBuiltInPenaltiesAsTheyAre(t *testing.T) {
	layout := network
	layout.Factors = factors
	for _, r := range named(Parameters{}) {
		want, _ := r.Penalty(layout, strength)
		if got, err := Build(r, layout, strength); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v and %v, want %v", r.Name(), got, err, want)
		}
	}
}

func TestBuildNamesARegularizerThatDoesNotFit(t *testing.T) {
	_, err := Build(fixed(piecewise.L1(12)), network, 1)
	if err == nil || !strings.Contains(err.Error(), `"fixed": block 11 uses component 11`) {
		t.Errorf("error %v", err)
	}
}

// BenchmarkBuild shows what Build adds to Penalty, on half a million weights.
func BenchmarkBuild(b *testing.B) {
	layout := Layout{Widths: []int{50_000, 10, 1}}
	layout.Factors = slices.Repeat([]float64{1}, layout.Size())
	clear(layout.Factors[:10])
	for name, penalty := range map[string]func(Regularizer, Layout, float64) (piecewise.Function, error){"Penalty": Regularizer.Penalty, "Build": Build} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := penalty(L1{}, layout, 1); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
