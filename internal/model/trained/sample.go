package trained

import (
	"math/rand/v2"

	"github.com/crease/crease/losses"
)

// A Sample is a few training rows, with only the inputs that a model uses, from
// which to explain the model without holding on to all the data.
type Sample struct {
	model  *Model
	inputs Inputs
	truth  losses.Truth // in the targets' own units
	seed   uint64
	// shuffles is how many are averaged: a small table needs several.
	shuffles int
}

// NewSample draws from rows that have all of the encoding's inputs.
func NewSample(m *Model, all Inputs, encoded losses.Truth, seed uint64) *Sample {
	wanted := m.affordableRows()
	// Reservoir sampling, of the rows that count.
	random, seen := rand.New(rand.NewPCG(seed, 0)), 0
	var rows []int
	for row := range all.Rows {
		if encoded.Weights != nil && encoded.Weights[row] == 0 {
			continue
		}
		if seen++; len(rows) < wanted {
			rows = append(rows, row)
		} else if k := random.IntN(seen); k < wanted {
			rows[k] = row
		}
	}
	s := &Sample{model: m, seed: seed, shuffles: wanted / max(len(rows), 1)}
	s.truth = m.Scorecard(nil, Scorecard{Truth: encoded}.Select(rows).Truth).Truth
	s.inputs = Inputs{Rows: len(rows)}
	column := make([]float64, all.Rows)
	for _, input := range m.inputs {
		all.read(column, input, 0)
		s.inputs.Dense = append(s.inputs.Dense, gather(column, rows))
	}
	return s
}

// affordableRows returns how many rows can be probed once for each input in about
// a second, and in some tens of megabytes.
func (m *Model) affordableRows() int {
	const fewestRows, mostRows, affordableProducts, affordableEntries = 64, 4096, 3e10, 1 << 21
	// These take about as long as so many products in a vector kernel.
	const perRow, perUnit = 500, 30
	products, units := m.pruned.ProbeWork()
	work := float64(perRow + perUnit*units + products)
	rows := min(affordableProducts/work/float64(m.pruned.Inputs()+1), affordableEntries/float64(m.pruned.Units()))
	return int(min(max(rows, fewestRows), mostRows))
}

// Of reports whether the sample has rows and was drawn for the model, with or without its residuals.
func (s *Sample) Of(m *Model) bool {
	return s != nil && s.inputs.Rows > 0 && !m.Empty() && s.model.pruned == m.pruned
}

// Importance returns, for each Selected feature, how much the mean loss grows
// when its values are shuffled among the rows.
func (s *Sample) Importance() ([]float64, error) {
	if len(s.model.inputs) == 0 {
		return nil, nil
	}
	probe := newProbe(s.model, s.inputs)
	loss := func(places []int, columns [][]float64) (float64, error) {
		return Scorecard{s.model.loss, probe.outputs(places, columns), s.truth}.MeanLoss()
	}
	intact, err := loss(nil, nil)
	if err != nil {
		return nil, err
	}
	// Every feature gets the same shuffles, which steadies the ranking. All its
	// inputs move together, so that a category stays a category.
	features, random := s.model.inputsByFeature(), rand.New(rand.NewPCG(s.seed, 1))
	rises := make([]float64, len(features))
	for range s.shuffles {
		order := random.Perm(s.inputs.Rows)
		for j, places := range features {
			var columns [][]float64
			for _, place := range places {
				columns = append(columns, gather(s.inputs.Dense[place], order))
			}
			shuffled, err := loss(places, columns)
			if err != nil {
				return nil, err
			}
			rises[j] += (shuffled - intact) / float64(s.shuffles)
		}
	}
	return rises, nil
}
