package nn

import (
	"fmt"
	"slices"

	"github.com/crease/crease/internal/numeric/minibatch"
	"github.com/crease/crease/internal/numeric/vec"
)

// batch returns φ on some rows, or on all if those are nil.
func (o *objective[T]) batch() minibatch.Phi {
	gradient := o.differentiate(o.meanLoss)
	return func(grad, x []float64, samples []int) (float64, error) {
		if samples != nil {
			if err := checkSamples(samples, len(o.data.Targets)); err != nil {
				return 0, err
			}
		}
		return o.run(gradient, call{params: x, sum: grad, samples: samples}, sized{"the gradient", grad, o.size})
	}
}

// only is optim.Batches' Only. It computes just the inputs, units and filters that the
// variables touch, and takes a layer that has few of them as a list.
func (o *objective[T]) only(variables []int) (minibatch.Phi, error) {
	marked := o.whole.With(make([]float64, o.size))
	for k, place := range variables {
		if place < 0 || place >= o.size || k > 0 && place <= variables[k-1] {
			return nil, fmt.Errorf("variable %d is out of place; they must rise, from 0 to at most %d", place, o.size-1)
		}
		marked.Params[place] = 1
	}
	part := marked.Living()
	network, places, data := part.Outline(), part.Places(), o.given
	if o.sparse == nil { // Sparse inputs need their layer's whole matrix.
		var held []int
		network, held = network.Listed(vec.Nonzeros(vec.Pick(marked.Params, places)))
		places, data = vec.Pick(places, held), o.data
	}
	// The bias of a unit without weights is in no part, and has no slope.
	var outer, inner []int
	for k, place := range variables {
		if at, found := slices.BinarySearch(places, place); found {
			outer, inner = append(outer, k), append(inner, at)
		}
	}
	phi, count := newObjective[T](network, data.Select(part.Inputs()), o.loss, o.threads).batch(), len(variables)
	params, slopes := make([]float64, len(places)), make([]float64, len(places))
	return func(grad, x []float64, samples []int) (float64, error) {
		if len(x) != count || len(grad) != count {
			return 0, fmt.Errorf("the point has %d entries and the gradient %d, but there are %d variables", len(x), len(grad), count)
		}
		o.turn.Lock()
		defer o.turn.Unlock()
		for k, at := range inner {
			params[at] = x[outer[k]]
		}
		value, err := phi(slopes, params, samples)
		clear(grad)
		for k, at := range inner {
			grad[outer[k]] = slopes[at]
		}
		return value, err
	}, nil
}
