package nn

import (
	"math"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/crease/crease/piecewise"
)

// A lambdaLaw says how a penalty follows λ. Building it anew takes longer than several steps.
type lambdaLaw int

const (
	unknownLaw   lambdaLaw = iota
	proportional           // as most are
	stretching             // r times the λ gives r²·p(x/r), as for MCP and SCAD
	lawless
)

// findLaw compares a penalty of so many variables at its own λ with those at two others.
func findLaw(penalty piecewise.Function, size int, lambda float64, build func(lambda float64) (piecewise.Function, error)) lambdaLaw {
	// The entries span many sizes on both sides of λ, where a penalty may bend.
	probe := func(scale float64) []float64 {
		x := make([]float64, size)
		for i := range x {
			x[i] = scale * lambda * math.Pow(1.7, float64((i*7+3)%19)-3) * float64(1-i%2*2)
		}
		return x
	}
	isProportional, isStretching := true, true
	for _, ratio := range []float64{0.003, 170} {
		other, err := build(ratio * lambda)
		if err != nil {
			return lawless
		}
		value := other.Value(probe(ratio))
		isProportional = isProportional && scalar.EqualWithinRel(value, ratio*penalty.Value(probe(ratio)), 1e-9)
		isStretching = isStretching && scalar.EqualWithinRel(value, ratio*ratio*penalty.Value(probe(1)), 1e-9)
	}
	switch {
	case isProportional:
		return proportional
	case isStretching:
		return stretching
	}
	return lawless
}
