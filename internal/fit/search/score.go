package search

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/crease/crease/datasets"
	"github.com/crease/crease/internal/fit/training"
	"github.com/crease/crease/internal/model/layers"
	"github.com/crease/crease/internal/model/trained"
	"github.com/crease/crease/losses"
	"github.com/crease/crease/nn"
)

// A Scorecard is that of package trained, but for its Loss, which the run supplies.
type Scorecard struct{ trained.Scorecard }

// newScorecard takes a network's outputs on some data, and keeps both.
func newScorecard(e *datasets.Encoding, outputs [][]float64, data nn.Data) *Scorecard {
	inOwnUnits := func(k int, values []float64) []float64 {
		if center, scale := targetUnits(e, k); center != 0 || scale != 1 {
			values = floats.ScaleTo(make([]float64, len(values)), scale, values)
			floats.AddConst(center, values)
		}
		return values
	}
	c := &Scorecard{trained.Scorecard{Outputs: slices.Clone(outputs), Truth: data.Truth()}}
	c.Targets, c.MoreTargets = inOwnUnits(0, c.Targets), slices.Clone(c.MoreTargets)
	for k := range outputs {
		c.Outputs[k] = inOwnUnits(k, outputs[k])
	}
	for k := range e.MoreTargets {
		c.MoreTargets[k] = inOwnUnits(k+1, c.MoreTargets[k])
	}
	return c
}

func scoreNetwork(e *datasets.Encoding, network *layers.Network, data nn.Data) (*Scorecard, error) {
	outputs, err := training.Outputs(network, data)
	if err != nil {
		return nil, err
	}
	return newScorecard(e, outputs, data), nil
}

func scoreConstant(e *datasets.Encoding, constant []float64, data nn.Data) *Scorecard {
	outputs := make([][]float64, len(constant))
	for k, value := range constant {
		outputs[k] = slices.Repeat([]float64{value}, len(data.Targets))
	}
	return newScorecard(e, outputs, data)
}

// transformed returns a scorecard of each column after a change.
func (c *Scorecard) transformed(change func(values []float64) []float64) *Scorecard {
	made := *c
	made.Outputs, made.MoreTargets = slices.Clone(c.Outputs), slices.Clone(c.MoreTargets)
	for _, values := range made.Columns() {
		if *values != nil {
			*values = change(*values)
		}
	}
	return &made
}

// pooled joins scorecards of one kind.
func pooled(cards []*Scorecard) *Scorecard {
	rows := 0
	for _, card := range cards {
		rows += len(card.Targets)
	}
	all := cards[0].transformed(func(values []float64) []float64 { return append(make([]float64, 0, rows), values...) })
	for _, card := range cards[1:] {
		more := card.Columns()
		for k, values := range all.Columns() {
			*values = append(*values, *more[k]...)
		}
	}
	return all
}

func (r *run) measure(c *Scorecard) (losses.Metrics, error) {
	return trained.Scorecard{Loss: r.loss, Outputs: c.Outputs, Truth: c.Truth}.Metrics()
}

// A heldLoss is the loss on held-out rows by which models are compared.
type heldLoss struct {
	mean  float64
	parts []float64
}

// heldLoss scores each fold's held-out rows in parts. Several targets count in
// their standard deviations, or the one with the largest numbers would decide.
func (r *run) heldLoss(cards []*Scorecard, e *datasets.Encoding) (h heldLoss, err error) {
	least := leastParts
	if r.Search {
		least = leastPartsInSearch
	}
	cuts := (least + len(cards) - 1) / len(cards)
	if len(cards) >= leastParts && losses.TraitsOf(r.loss).CouplesRows {
		cuts = 1 // Cutting would hide how the rows of different parts are ranked.
	}
	var weights []float64
	for _, card := range cards {
		if len(e.MoreTargets) > 0 {
			card = card.standardised(e)
		}
		for k := range cuts {
			rows := len(card.Targets)
			part := card.transformed(func(values []float64) []float64 { return values[k*rows/cuts : (k+1)*rows/cuts] })
			if part.Weight() == 0 {
				continue
			}
			loss, err := losses.Mean(r.loss, part.Outputs, part.Truth)
			if err != nil {
				return h, err
			}
			h.parts, weights = append(h.parts, loss), append(weights, part.Weight())
		}
	}
	if h.mean = stat.Mean(h.parts, weights); math.IsNaN(h.mean) {
		h.mean = math.Inf(1)
	}
	return h, nil
}

func (c *Scorecard) standardised(e *datasets.Encoding) *Scorecard {
	c = c.transformed(slices.Clone[[]float64])
	for k, targets := range append([][]float64{c.Targets}, c.MoreTargets...) {
		_, scale := targetUnits(e, k)
		floats.Scale(1/scale, targets)
		floats.Scale(1/scale, c.Outputs[k])
	}
	return c
}

// standardError returns that of the mean loss or, given another model's loss on
// the same rows, of their difference.
func (h heldLoss) standardError(other *heldLoss) float64 {
	parts := slices.Clone(h.parts)
	if other != nil {
		floats.Sub(parts, other.parts)
	}
	if len(parts) < 2 {
		return 0
	}
	return stat.StdErr(stat.StdDev(parts, nil), float64(len(parts)))
}
