package subgradient

import (
	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/optim/internal/core"
)

// BeginPlain starts gradient descent. A rate of 0 is searched for.
func BeginPlain(r *core.Run, rate float64) (func() error, error) {
	return begin(r, plainRule{}, rate, 0.1)
}

type plainRule struct{}

func (plainRule) reset() {}

func (plainRule) move(x, subgradient []float64, rate float64) {
	floats.AddScaled(x, -rate, subgradient)
}
