package regularizers

import (
	"math"
	"slices"

	"github.com/crease/crease/piecewise"
)

// A Shape says what a weight or a group costs at a strength, which is λ times its
// factor: weight times the profile of its length.
type Shape func(strength float64) (weight float64, profile piecewise.Profile)

// Proportional is the Shape that costs strength times a fixed profile, as most
// penalties do.
func Proportional(profile piecewise.Profile) Shape {
	return func(strength float64) (float64, piecewise.Profile) { return strength, profile }
}

// EachWeight returns the penalty that charges every weight on its own, as L1 does.
// It is all that the Penalty method of such a regularizer need call.
func EachWeight(l Layout, lambda float64, s Shape) (piecewise.Function, error) {
	if err := l.validate(lambda); err != nil {
		return nil, err
	}
	return appendSingles(nil, l, l.weights(everyMatrix), lambda, s), nil
}

func appendSingles(f piecewise.Function, l Layout, indices []int, lambda float64, s Shape) piecewise.Function {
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
func appendGroup(f piecewise.Function, l Layout, indices []int, lambda float64, s Shape) piecewise.Function {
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

var norm = Proportional(piecewise.Norm{})
