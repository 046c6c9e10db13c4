package regularizers

import (
	"math"
	"slices"

	"github.com/crease/crease/piecewise"
)

// A shape gives a penalty at a strength as a weight times a function of length.
type shape func(strength float64) (weight float64, profile piecewise.Profile)

// proportional is the shape of a penalty that is strength times a fixed profile.
func proportional(profile piecewise.Profile) shape {
	return func(strength float64) (float64, piecewise.Profile) { return strength, profile }
}

// eachWeight penalises every weight on its own.
func eachWeight(l Layout, lambda float64, s shape) (piecewise.Function, error) {
	if err := l.validate(lambda); err != nil {
		return nil, err
	}
	return appendSingles(nil, l, l.weights(0), lambda, s), nil
}

func appendSingles(f piecewise.Function, l Layout, indices []int, lambda float64, s shape) piecewise.Function {
	var block piecewise.Block // reused while the strength stays the same
	strength := 0.0
	f = slices.Grow(f, len(indices))
	for k, index := range indices {
		if next := lambda * l.factor(index); next != strength {
			weight, profile := s(next)
			strength, block = next, piecewise.Block{Selection: piecewise.Radial{Profile: profile}, Weight: weight}
		}
		if strength > 0 {
			block.Index = indices[k : k+1 : k+1]
			f = append(f, block)
		}
	}
	return f
}

// appendGroup penalises the norm of a group at strength λ·‖factors‖, which is
// the usual λ·√size when the factors are 1.
func appendGroup(f piecewise.Function, l Layout, indices []int, lambda float64, s shape) piecewise.Function {
	var squares float64
	for _, index := range indices {
		squares += l.factor(index) * l.factor(index)
	}
	if lambda*squares == 0 {
		return f
	}
	weight, profile := s(lambda * math.Sqrt(squares))
	return append(f, piecewise.Block{Selection: piecewise.Radial{Profile: profile}, Index: indices, Weight: weight})
}

var norm = proportional(piecewise.Norm{})
