// Package networks makes random networks of every kind of layer for tests, and computes
// them from the layers' definitions.
package networks

import (
	"math/rand/v2"

	"github.com/crease/crease/internal/model/layers"
)

// RandomShape returns a vector or a small image.
func RandomShape(random *rand.Rand) layers.Shape {
	if random.IntN(3) == 0 {
		return layers.Shape{Channels: 1 + random.IntN(7)}
	}
	return layers.Shape{Height: 1 + random.IntN(6), Width: 1 + random.IntN(6), Channels: 1 + random.IntN(3)}
}

// Random returns a network with random layers and parameters.
func Random(random *rand.Rand, input layers.Shape, outputs int) *layers.Network {
	list, _ := randomList(random, input, 2)
	end := []layers.Layer{layers.Dense(outputs, layers.Identity)}
	if random.IntN(4) == 0 {
		end = []layers.Layer{layers.Sum(end, []layers.Layer{layers.Dense(3, activation(random)), end[0]})}
	}
	n, err := layers.New(input, append(list, end...)...)
	if err != nil {
		panic(err)
	}
	n.Randomise(random.Uint64())
	for k := range n.Params {
		n.Params[k] += 0.2 * random.NormFloat64()
	}
	return n
}

func activation(random *rand.Rand) layers.Activation {
	return layers.Activation(random.IntN(int(layers.Identity) + 1))
}

// randomList returns up to three layers, with sums nested at most so deep, and their output.
func randomList(random *rand.Rand, shape layers.Shape, depth int) (list []layers.Layer, _ layers.Shape) {
	for range random.IntN(2 + depth) {
		layer := randomLayer(random, shape, depth)
		n, err := layers.Fragment(shape, layer)
		if err != nil {
			panic(err)
		}
		list, shape = append(list, layer), n.Chain()[0].Out
	}
	return list, shape
}

func randomLayer(random *rand.Rand, in layers.Shape, depth int) layers.Layer {
	units, image := 1+random.IntN(4), in.Height > 0
	conv := func() layers.Layer { return layers.Conv(units, 1+2*random.IntN(3), activation(random)) }
	steps := func() layers.Layer {
		fixed := make([]layers.Step, units)
		for k := range fixed {
			fixed[k] = layers.Step{Input: random.IntN(in.Size()), Slope: random.NormFloat64(), Bias: random.NormFloat64()}
		}
		return layers.Steps(activation(random), fixed)
	}
	switch kind := random.IntN(10); {
	case image && kind < 4:
		return conv()
	case image && kind < 6:
		return layers.MaxPool(1 + random.IntN(min(in.Height, in.Width, 3)))
	case image && kind == 6:
		pool := layers.MaxPool(min(in.Height, in.Width, 2))
		return layers.Sum([]layers.Layer{conv(), pool}, []layers.Layer{pool, conv(), conv()})
	case depth > 0 && kind%3 == 1:
		branches := [][]layers.Layer{{steps()}}[:random.IntN(2)]
		for range 1 + random.IntN(2) {
			list, _ := randomList(random, in, depth-1)
			branches = append(branches, append(list, layers.Dense(units, activation(random))))
		}
		return layers.Sum(branches...)
	case kind%3 == 2:
		return steps()
	}
	return layers.Dense(units, activation(random))
}

// Thin sets some of a network's weights to zero: whole units, whole channels and single ones.
func Thin(random *rand.Rand, n *layers.Network) {
	share := random.Float64() * 0.6
	for _, s := range n.Weighted() {
		deadUnit, deadChannel := random.IntN(2*s.Out.Channels), random.IntN(2*s.In.Channels)
		for row := range s.Rows() {
			for unit := range s.Out.Channels {
				if unit == deadUnit || row%s.In.Channels == deadChannel || random.Float64() < share {
					s.Row(n.Params, row)[unit] = 0
				}
			}
		}
	}
}
