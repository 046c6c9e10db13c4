package crease

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

// A scorecard holds a model's outputs beside the truth, in the target's own units.
type scorecard struct {
	loss             nn.Loss
	outputs          [][]float64
	targets, weights []float64
}

// scorecard predicts the rows of a matrix that has the columns of m.inputs, and
// leaves out those whose target is NaN.
func (m *Model) scorecard(matrix *datasets.Matrix) (scorecard, error) {
	outputs := m.core.Outputs(inputsOf(matrix, len(matrix.Targets)))
	known := func(column []float64) []float64 {
		if column == nil {
			return nil
		}
		kept := make([]float64, 0, len(column))
		for i, v := range column {
			if !math.IsNaN(matrix.Targets[i]) {
				kept = append(kept, v)
			}
		}
		return kept
	}
	for k := range outputs {
		outputs[k] = known(outputs[k])
	}
	card := scorecard{m.loss, outputs, known(matrix.Targets), known(matrix.Weights)}
	toTargetUnits(card.targets, m.encoding)
	return card, nil
}

// scorecardOfAll is scorecard for a matrix of all the encoded inputs.
func (m *Model) scorecardOfAll(matrix *datasets.Matrix) (scorecard, error) {
	used := datasets.Matrix{Targets: matrix.Targets, Weights: matrix.Weights}
	for _, input := range m.inputs {
		used.Inputs = append(used.Inputs, matrix.Inputs[input])
	}
	return m.scorecard(&used)
}

// pooled joins scorecards of one kind.
func pooled(cards []scorecard) scorecard {
	all := scorecard{loss: cards[0].loss, outputs: make([][]float64, len(cards[0].outputs))}
	for _, card := range cards {
		for k, column := range card.outputs {
			all.outputs[k] = append(all.outputs[k], column...)
		}
		all.targets, all.weights = append(all.targets, card.targets...), append(all.weights, card.weights...)
	}
	return all
}

// slice returns the rows from first up to end.
func (c scorecard) slice(first, end int) scorecard {
	c.targets, c.outputs = c.targets[first:end], slices.Clone(c.outputs)
	for k, column := range c.outputs {
		c.outputs[k] = column[first:end]
	}
	if c.weights != nil {
		c.weights = c.weights[first:end]
	}
	return c
}

// predicted returns each row's value, or the index of its likeliest class.
func (c scorecard) predicted() []float64 { return losses.Predicted(c.loss, c.outputs, nil)[0] }

var errNothingToScore = errors.New("no row has both a known target and a positive weight")

func (c scorecard) truth() (losses.Truth, error) {
	if len(c.targets) == 0 || c.weights != nil && floats.Sum(c.weights) == 0 {
		return losses.Truth{}, errNothingToScore
	}
	return losses.Truth{Targets: c.targets, Weights: c.weights}, nil
}

func (c scorecard) meanLoss() (float64, error) {
	truth, err := c.truth()
	if err != nil {
		return 0, err
	}
	return losses.Mean(c.loss, c.outputs, truth)
}

func (c scorecard) metrics() (Metrics, error) {
	truth, err := c.truth()
	if err != nil {
		return Metrics{}, err
	}
	return losses.Measure(c.loss, c.outputs, truth)
}

// targetUnits returns what an encoded target is scaled by and then shifted by.
func targetUnits(e *datasets.Encoding) (center, scale float64) {
	if e.Target.Task == datasets.Classification {
		return 0, 1
	}
	return e.Target.Center, e.Target.Scale
}

func toTargetUnits(values []float64, e *datasets.Encoding) {
	center, scale := targetUnits(e)
	floats.Scale(scale, values)
	floats.AddConst(center, values)
}
