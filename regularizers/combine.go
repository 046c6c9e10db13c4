package regularizers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crease/crease/piecewise"
)

// Sum adds regularizers, all at the same λ. Sum(L1{}, Group{}) is the sparse
// group lasso.
func Sum(terms ...Regularizer) Regularizer { return sum(slices.Clone(terms)) }

// Scaled is r at factor times λ, for use within a Sum.
func Scaled(r Regularizer, factor float64) Regularizer { return scaled{r, factor} }

// Weighted is r with λ multiplied by a factor for each parameter, in the order
// of Layout. A factor of 0 leaves a weight unpenalised. A group's √size becomes
// the Euclidean norm of its factors.
func Weighted(r Regularizer, factors []float64) Regularizer {
	factors = slices.Clone(factors)
	return adjusted{r, "weighted", func(Layout) ([]float64, error) { return slices.Clone(factors), nil }}
}

// OnLayers is r on the weights of the listed layers alone. Only those with weights
// count, and layer 0 takes the inputs.
func OnLayers(r Regularizer, layers ...int) Regularizer {
	layers = slices.Clone(layers)
	return adjusted{r, fmt.Sprint("on layers ", layers), func(l Layout) ([]float64, error) {
		factors, matrices := make([]float64, l.Size()), l.Matrices()
		for _, layer := range layers {
			if layer < 0 || layer >= len(matrices) {
				return nil, fmt.Errorf("there is no layer %d; the network has layers 0 to %d", layer, len(matrices)-1)
			}
			m := matrices[layer]
			for index := m.First; index < m.First+m.Rows*m.Units; index++ {
				factors[index] = 1
			}
		}
		return factors, nil
	}}
}

// buildTerm is Build for a regularizer within a combination, which would lose its gates.
func buildTerm(r Regularizer, layout Layout, lambda float64) (piecewise.Function, error) {
	if _, gated := r.(Gated); gated {
		return nil, fmt.Errorf("the regularizer %q has gates, so it cannot be part of a combination; use it alone", r.Name())
	}
	return Build(r, layout, lambda)
}

func nameOf(r Regularizer) string {
	if r == nil {
		return "nil"
	}
	return r.Name()
}

type sum []Regularizer

func (s sum) Name() string {
	names := make([]string, len(s))
	for k, term := range s {
		names[k] = nameOf(term)
	}
	return strings.Join(names, " + ")
}

func (s sum) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	var total piecewise.Function
	for _, term := range s {
		f, err := buildTerm(term, layout, lambda)
		if err != nil {
			return nil, err
		}
		total = append(total, f...)
	}
	return total, nil
}

type scaled struct {
	inner  Regularizer
	factor float64
}

func (s scaled) Name() string { return fmt.Sprintf("%s times %g", nameOf(s.inner), s.factor) }

func (s scaled) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	if !usableFactor(s.factor) {
		return nil, fmt.Errorf("the factor of Scaled is %g; it must be finite and not negative", s.factor)
	}
	if err := layout.validate(lambda); err != nil {
		return nil, err
	}
	return buildTerm(s.inner, layout, s.factor*lambda)
}

// adjusted applies a regularizer to a layout with further factors.
type adjusted struct {
	inner   Regularizer
	how     string
	factors func(Layout) ([]float64, error)
}

func (a adjusted) Name() string { return nameOf(a.inner) + " " + a.how }

func (a adjusted) Penalty(layout Layout, lambda float64) (piecewise.Function, error) {
	if err := layout.validate(lambda); err != nil {
		return nil, err
	}
	factors, err := a.factors(layout)
	if err == nil {
		err = layout.validateFactors(factors)
	}
	if err != nil {
		return nil, err
	}
	for index := range min(len(factors), len(layout.Factors)) {
		factors[index] *= layout.Factors[index]
	}
	layout.Factors = factors
	return buildTerm(a.inner, layout, lambda)
}
