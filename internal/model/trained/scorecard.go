package trained

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease/crease/losses"
)

// A Scorecard holds a model's Outputs beside the truth, in the targets' own units.
type Scorecard struct {
	Loss    losses.Loss
	Outputs [][]float64
	losses.Truth
}

// Scorecard copies the rows whose encoded targets are all known, with their Outputs.
func (m *Model) Scorecard(outputs [][]float64, encoded losses.Truth) Scorecard {
	rows := make([]int, 0, len(encoded.Targets))
	for i, target := range encoded.Targets {
		unknown := func(column []float64) bool { return math.IsNaN(column[i]) }
		if !math.IsNaN(target) && !slices.ContainsFunc(encoded.MoreTargets, unknown) {
			rows = append(rows, i)
		}
	}
	card := Scorecard{m.loss, outputs, encoded}.Select(rows)
	m.toOwnUnits(append([][]float64{card.Targets}, card.MoreTargets...))
	return card
}

// Columns returns the address of each of the card's columns. The weights and the
// offsets, which may be nil, come last.
func (c *Scorecard) Columns() (columns []*[]float64) {
	for k := range c.Outputs {
		columns = append(columns, &c.Outputs[k])
	}
	for k := range c.MoreTargets {
		columns = append(columns, &c.MoreTargets[k])
	}
	return append(columns, &c.Targets, &c.Weights, &c.Offsets)
}

// Select returns a copy of some rows.
func (c Scorecard) Select(rows []int) Scorecard {
	c.Outputs, c.MoreTargets = slices.Clone(c.Outputs), slices.Clone(c.MoreTargets)
	for _, column := range c.Columns() {
		*column = gather(*column, rows)
	}
	return c
}

func gather(column []float64, rows []int) []float64 {
	if column == nil {
		return nil
	}
	gathered := make([]float64, len(rows))
	for k, row := range rows {
		gathered[k] = column[row]
	}
	return gathered
}

// ErrNothingToScore is the error of a scorecard that has no row that counts.
var ErrNothingToScore = errors.New("no row has both a known target and a positive weight")

// Weight returns the sum of the rows' weights.
func (c Scorecard) Weight() float64 {
	if c.Weights == nil {
		return float64(len(c.Targets))
	}
	return floats.Sum(c.Weights)
}

// MeanLoss returns the weighted mean loss.
func (c Scorecard) MeanLoss() (float64, error) {
	if c.Weight() == 0 {
		return 0, ErrNothingToScore
	}
	return losses.Mean(c.Loss, c.Outputs, c.Truth)
}

// Metrics returns all the scores.
func (c Scorecard) Metrics() (losses.Metrics, error) {
	if c.Weight() == 0 {
		return losses.Metrics{}, ErrNothingToScore
	}
	return losses.Measure(c.Loss, c.Outputs, c.Truth)
}

// Predicted returns a column of predictions for each target: the values, or the
// index of each row's likeliest class.
func (c Scorecard) Predicted() [][]float64 { return losses.Predicted(c.Loss, c.Outputs, c.Offsets) }

func (c Scorecard) targetColumns() [][]float64 {
	return append([][]float64{c.Targets}, c.MoreTargets...)
}

// rowWeights returns the weights, with ones in place of nil.
func (c Scorecard) rowWeights() []float64 {
	if c.Weights == nil {
		return slices.Repeat([]float64{1}, len(c.Targets))
	}
	return c.Weights
}
